package api

import (
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/model"
)

const (
	textFilter = "TextFilter"
	ignoreCase = "ignoreCase"
)

// textConditions generates TFilter.sText for each String field s, and TOrder.ignoreCase.
func (g *generator) textConditions() {
	tried := false
	for _, t := range g.stored {
		for _, f := range t.Fields {
			if !f.Stored() || f.Scalar != model.String || f.SeveralLanguages() {
				continue
			}
			if !tried {
				g.claimTextFilter(f)
				tried = true
			}
			if g.added[textFilter] != nil {
				g.extendFilter(f, model.ByText, "Text", textFilter, "Conditions on the text of "+f.Name+".")
			}
		}
		order := g.added[t.Name+"Order"]
		switch {
		case order == nil:
		case order.Fields.ForName(ignoreCase) != nil:
			g.Warnf(g.Defs[t.Name].Position, "%s.%s is left out, since that name is taken", order.Name, ignoreCase)
		default:
			order.Fields = append(order.Fields, described(field(ignoreCase, "Boolean"), "Compare this key's text without regard to case."))
		}
	}
}

// claimTextFilter generates TextFilter. If the name is taken, the warning gives f as its example.
func (g *generator) claimTextFilter(f *model.Field) {
	def := g.claim(f.Owner, ast.InputObject, textFilter, "each text condition, such as "+f.Owner.Name+"Filter."+f.Name+"Text,")
	if def == nil {
		return
	}
	def.Description = "Conditions on plain text, which need no index. All that are given must hold; on a list, of one element."
	def.Fields = ast.FieldList{
		field("eq", "String"), field("contains", "String"), field("startsWith", "String"), field("endsWith", "String"),
		field(ignoreCase, "Boolean"),
	}
}
