package gqlschema

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/model"
)

const pageInfo = "PageInfo"

// connector generates Relay's connections.
type connector struct {
	*generator
	// made says, of each type that was tried, whether it got its connection.
	made map[*model.Type]bool
	// impossible means that the user has a PageInfo.
	impossible bool
}

// connections generates pageT and T.fConnection. It comes last, so that every other name is known.
func (g *generator) connections() {
	c := &connector{generator: g, made: map[*model.Type]bool{}}
	for _, t := range g.stored {
		if g.lists[t] != nil {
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
	if c.taken["Query."+name] {
		c.warnf(c.defs[t.Name].Position, "the generated %s is left out, since that name is taken", name)
		return
	}
	if !c.types(t) {
		return
	}
	page := c.field(name, t, "The rows of query"+t.Name+", a page at a time.")
	c.addRoot(c.api.Query, model.PageRoot, t, page)
	if slices.Contains(c.api.Subscription.Fields, c.lists[t]) {
		c.api.Subscription.Fields = append(c.api.Subscription.Fields, page)
	}
}

// edge adds the field unless the type, or one that implements it, has the name.
func (c *connector) edge(f *model.Field) {
	name := f.Name + "Connection"
	if f.Owner.ByName[name] != nil || slices.ContainsFunc(f.Owner.Objects, func(t *model.Type) bool { return t.ByName[name] != nil }) {
		c.warnf(f.Def.Position, "%s.%s is left out for %s, since that name is taken", f.Owner.Name, name, f)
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
	if made, tried := c.made[t]; tried || c.impossible {
		return made
	}
	if c.added[pageInfo] == nil {
		def := c.claim(t, ast.Object, pageInfo, "each connection, such as page"+t.Name+",")
		if c.impossible = def == nil; c.impossible {
			return false
		}
		def.Fields = ast.FieldList{field("hasNextPage", "Boolean!"), field("hasPreviousPage", "Boolean!"), field("startCursor", "String"), field("endCursor", "String")}
	}
	connection, edge, leftOut := t.Name+"Connection", t.Name+"Edge", "paging "+t.Name+" by cursor"
	if c.made[t] = c.free(t, connection, leftOut) && c.free(t, edge, leftOut); c.made[t] {
		c.claim(t, ast.Object, edge, leftOut).Fields = ast.FieldList{
			field("node", t.Name+"!"), described(field("cursor", "String!"), "The row's place in the order, for after and before."),
		}
		c.claim(t, ast.Object, connection, leftOut).Fields = ast.FieldList{
			described(field("totalCount", "Int!"), "How many rows match the filter, on all pages."),
			field("nodes", "["+t.Name+"!]!"), field("edges", "["+edge+"!]!"), field("pageInfo", pageInfo+"!"),
		}
	}
	return c.made[t]
}
