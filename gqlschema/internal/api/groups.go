package api

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/model"
)

func groupable(f *model.Field) bool {
	return f == f.Owner.ID || f.Stored() && f.Target == nil && !f.List && !f.Scalar.Geo()
}

// claimGroups claims TGroupBy and TGroupKey for each type that has something to group by.
func (g *generator) claimGroups() {
	g.claimAlongToOneEdges(func(t *model.Type) bool {
		return slices.ContainsFunc(t.Fields, groupable)
	}, func(t *model.Type) bool {
		name, leftOut := t.Name+"Group", "grouping by fields of "+t.Name
		if !g.nameIsFree(t, name+"By", leftOut) || !g.nameIsFree(t, name+"Key", leftOut) || !g.nameIsFree(t, name+"Field", leftOut) {
			return false
		}
		by := g.claim(t, ast.InputObject, name+"By", leftOut)
		g.claim(t, ast.Object, name+"Key", leftOut)
		if names := fieldNames(t, groupable); len(names) > 0 {
			g.claim(t, ast.Enum, name+"Field", leftOut).EnumValues = enumValues(names)
			by.Fields = ast.FieldList{field("field", name+"Field")}
		}
		return true
	})
}

// group fills in TGroupBy and TGroupKey, and generates groupT.
func (g *generator) group(t *model.Type) {
	name, query := t.Name+"Group", "group"+t.Name
	by, key := g.added[name+"By"], g.added[name+"Key"]
	if by == nil {
		return
	}
	for _, f := range t.Fields {
		switch {
		case groupable(f):
			key.Fields = append(key.Fields, field(f.Name, f.Def.Type.Name()))
		case isToOne(f) && g.added[f.Target.Name+"GroupBy"] != nil:
			if g.extend(by, f, f.Name, f.Target.Name+"GroupBy", "Group by a value of the node along "+f.Name+".") {
				key.Fields = append(key.Fields, field(f.Name, f.Target.Name+"GroupKey!"))
			}
		}
	}
	if !g.generates(t, "query", "aggregate") || !g.queryIsFree(t, query) {
		return
	}
	group := g.claim(t, ast.Object, name, query)
	if group == nil {
		return
	}
	group.Fields = ast.FieldList{field("key", key.Name+"!"), field("aggregate", t.Name+"AggregateResult!")}
	args := ast.ArgumentDefinitionList{arg("filter", t.Name+"Filter"), arg("by", "["+by.Name+"!]!")}
	for _, optional := range []*ast.ArgumentDefinition{arg("having", t.Name+"AggregateFilter"), arg("order", t.Name+"AggregateOrder")} {
		if g.added[optional.Type.Name()] != nil {
			args = append(args, optional)
		}
	}
	args = append(args, arg("first", "Int"), arg("offset", "Int"))
	g.addRoot(g.api.Query, model.GroupRoot, t, field(query, "["+name+"!]!", args...))
}
