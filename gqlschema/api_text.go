package gqlschema

import (
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/model"
)

// textConditions generates TFilter.sText and TOrder.ignoreCase.
func (g *generator) textConditions() {
	const name, ignoreCase = "TextFilter", "ignoreCase"
	lost := false
	for _, t := range g.stored {
		for _, f := range t.Fields {
			if lost || !f.Stored() || f.Scalar != model.String || f == t.Password || severalLanguages(f) {
				continue
			}
			if g.added[name] == nil {
				def := g.claim(t, ast.InputObject, name, "each text condition, such as "+t.Name+"Filter."+f.Name+"Text,")
				if lost = def == nil; lost {
					continue
				}
				def.Description = "Conditions on plain text, which need no index. All that are given must hold; on a list, of one element."
				def.Fields = ast.FieldList{
					field("eq", "String"), field("contains", "String"), field("startsWith", "String"), field("endsWith", "String"), field(ignoreCase, "Boolean"),
				}
			}
			if g.extend(g.api.Types[t.Name+"Filter"], f, f.Name+"Text", name, "Conditions on the text of "+f.Name+".") {
				t.Filters[f.Name+"Text"] = model.FilterKey{Kind: model.ByText, Field: f}
			}
		}
		switch order := g.added[t.Name+"Order"]; {
		case order == nil:
		case order.Fields.ForName(ignoreCase) != nil:
			g.warnf(g.defs[t.Name].Position, "%s.%s is left out, since that name is taken", order.Name, ignoreCase)
		default:
			order.Fields = append(order.Fields, described(field(ignoreCase, "Boolean"), "Compare this key's text without regard to case."))
		}
	}
}

func described(f *ast.FieldDefinition, description string) *ast.FieldDefinition {
	f.Description = description
	return f
}
