package api

import (
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/model"
)

// orderableHere reports whether gql2dql sorts by a field that Dgraph does not: an enum, a Boolean or the ID.
func orderableHere(f *model.Field) bool {
	return f == f.Owner.ID || f.Stored() && !f.List && (f.Scalar == model.Enum || f.Scalar == model.Boolean)
}

// addOrderables adds those fields to TOrderable, and generates that enum where Dgraph has none.
func (g *generator) addOrderables() {
	for _, t := range g.stored {
		order := g.added[t.Name+"Order"]
		values := enumValues(fieldNames(t, orderableHere))
		if order == nil || len(values) == 0 {
			continue
		}
		name := t.Name + "Orderable"
		if len(fieldNames(t, orderable)) > 0 {
			enum := g.api.Types[name]
			enum.EnumValues = append(enum.EnumValues, values...)
			continue
		}
		leftOut := "ordering by the enums, Booleans and ID of " + t.Name
		if order.Fields.ForName("asc") != nil || order.Fields.ForName("desc") != nil {
			g.Warnf(g.Defs[t.Name].Position, "%s is left out, since an edge is named asc or desc", leftOut)
		} else if enum := g.claim(t, ast.Enum, name, leftOut); enum != nil {
			enum.EnumValues = values
			order.Fields = append(ast.FieldList{field("asc", name), field("desc", name)}, order.Fields...)
		}
	}
}
