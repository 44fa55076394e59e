package api

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/model"
)

const pageInfo = "PageInfo"

// connector generates Relay's connections.
type connector struct {
	*generator
	// generated says, of each type that was tried, whether it got its connection.
	generated map[*model.Type]bool
	// pageInfoTaken means that the user has a type PageInfo, so that no connection can be generated.
	pageInfoTaken bool
}

// connections generates pageT and T.fConnection. It comes last, so that every other name is known.
func (g *generator) connections() {
	c := &connector{generator: g, generated: map[*model.Type]bool{}}
	for _, t := range g.stored {
		if g.listQueries[t] != nil {
			c.root(t)
		}
		for _, f := range t.Fields {
			if f.Stored() && f.Target != nil && f.List {
				c.edge(f)
			}
		}
	}
}

func (c *connector) root(t *model.Type) {
	name := "page" + t.Name
	if !c.queryIsFree(t, name) || !c.types(t) {
		return
	}
	page := c.field(name, t, "The rows of query"+t.Name+", a page at a time.")
	c.addRoot(c.api.Query, model.PageRoot, t, page)
	if slices.Contains(c.api.Subscription.Fields, c.listQueries[t]) {
		c.api.Subscription.Fields = append(c.api.Subscription.Fields, page)
	}
}

// edge adds the field unless the type, or one that implements it, has the name.
func (c *connector) edge(f *model.Field) {
	name := f.Name + "Connection"
	hasName := func(t *model.Type) bool { return t.ByName[name] != nil }
	if hasName(f.Owner) || slices.ContainsFunc(f.Owner.Objects, hasName) {
		c.warnFieldTaken(f.Owner.Name, name, f)
	} else if c.types(f.Target) {
		def := c.api.Types[f.Owner.Name]
		def.Fields = append(def.Fields, c.field(name, f.Target, "The nodes along "+f.Name+", a page at a time."))
	}
}

func (c *connector) field(name string, t *model.Type, description string) *ast.FieldDefinition {
	args := slices.DeleteFunc(c.listArguments(t), func(a *ast.ArgumentDefinition) bool { return a.Name == "offset" })
	args = append(args, arg("after", "String"), arg("last", "Int"), arg("before", "String"))
	return described(field(name, t.Name+"Connection!", args...), description)
}

// types generates TConnection and TEdge once, and reports whether their names were free.
func (c *connector) types(t *model.Type) bool {
	generated, tried := c.generated[t]
	if tried || c.pageInfoTaken {
		return generated
	}
	if c.added[pageInfo] == nil {
		def := c.claim(t, ast.Object, pageInfo, "each connection, such as page"+t.Name+",")
		if def == nil {
			c.pageInfoTaken = true
			return false
		}
		def.Fields = ast.FieldList{
			field("hasNextPage", "Boolean!"), field("hasPreviousPage", "Boolean!"),
			field("startCursor", "String"), field("endCursor", "String"),
		}
	}
	connection, edge, leftOut := t.Name+"Connection", t.Name+"Edge", "paging "+t.Name+" by cursor"
	c.generated[t] = c.nameIsFree(t, connection, leftOut) && c.nameIsFree(t, edge, leftOut)
	if c.generated[t] {
		c.claim(t, ast.Object, edge, leftOut).Fields = ast.FieldList{
			field("node", t.Name+"!"), described(field("cursor", "String!"), "The row's place in the order, for after and before."),
		}
		c.claim(t, ast.Object, connection, leftOut).Fields = ast.FieldList{
			described(field("totalCount", "Int!"), "How many rows match the filter, on all pages."),
			field("nodes", "["+t.Name+"!]!"), field("edges", "["+edge+"!]!"), field("pageInfo", pageInfo+"!"),
		}
	}
	return c.generated[t]
}
