package api

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/model"
)

// filterKeys adds the keys of TFilter that look along an edge, or at the elements of a list.
func (g *generator) filterKeys(f *model.Field) {
	if f.Target == nil {
		if f.List && !f.Embedding && !f.Scalar.Geo() && !f.SeveralLanguages() {
			if name := g.listFilter(f); name != "" {
				g.extendFilter(f, model.ByElements, "List", name, "Conditions on the elements of "+f.Name+".")
			}
		}
		return
	}
	filter := f.Target.Name + "Filter"
	g.extendFilter(f, model.BySome, "", filter, "Some node along "+f.Name+" matches.")
	if !f.List {
		return
	}
	g.extendFilter(f, model.ByEvery, "Every", filter, "Every node along "+f.Name+" matches, or there is none.")
	g.extendFilter(f, model.ByNone, "None", filter, "No node along "+f.Name+" matches.")
	if name := f.Target.Name + "AggregateFilter"; g.added[name] != nil {
		g.extendFilter(f, model.ByAggregate, "Aggregate", name, "Conditions on totals over "+f.Name+".")
	}
}

// listFilter returns the input for lists of f's type, or "" if its name is taken.
func (g *generator) listFilter(f *model.Field) string {
	scalar := f.Def.Type.Name()
	name, elementName := scalar+"ListFilter", scalar+"ElementFilter"
	if g.added[name] != nil {
		return name
	}
	leftOut := f.Owner.Name + "Filter." + f.Name + "List"
	if !g.nameIsFree(f.Owner, name, leftOut) || !g.nameIsFree(f.Owner, elementName, leftOut) {
		return ""
	}
	operators := ast.FieldList{field("eq", scalar), field("in", "["+scalar+"]")}
	if f.Scalar != model.Enum {
		operators = g.api.Types[comparisonFilter(f.Scalar)].Fields
	}
	g.claim(f.Owner, ast.InputObject, elementName, leftOut).Fields = slices.Concat(operators, connectives(elementName))
	g.claim(f.Owner, ast.InputObject, name, leftOut).Fields = ast.FieldList{
		field("contains", "["+scalar+"!]"), field("isEmpty", "Boolean"), field("count", "IntFilter"),
		field("some", elementName), field("every", elementName), field("none", elementName),
	}
	return name
}

func comparisonFilter(s model.Scalar) string {
	if s == model.String {
		return "StringExactFilter"
	}
	return string(s) + "Filter"
}
