package api

import (
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/model"
)

func (g *generator) aggregateResult(t *model.Type) {
	def := g.define(t, ast.Object, t.Name+"AggregateResult", field("count", "Int"))
	t.Measures = map[string]model.Measure{"count": model.Count}
	for _, f := range t.Fields {
		if !f.Stored() || f.List || !f.Scalar.Ordered() {
			continue
		}
		suffixes := []string{"Min", "Max"}
		if f.Scalar.Numeric() {
			suffixes = append(suffixes, "Sum", "Avg")
		}
		for _, suffix := range suffixes {
			t.Measures[f.Name+suffix] = model.Measure{Func: strings.ToLower(suffix), Field: f}
			typ := f.Def.Type.Name()
			if suffix == "Avg" {
				typ = "Float"
			}
			def.Fields = append(def.Fields, field(f.Name+suffix, typ))
		}
	}
}

func (g *generator) aggregateInputs(t *model.Type) {
	name := t.Name + "Aggregate"
	var measures []string
	comparisons := ast.FieldList{field("filter", t.Name+"Filter")}
	for _, f := range g.api.Types[name+"Result"].Fields {
		if m, ok := t.Measures[f.Name]; ok {
			measures = append(measures, f.Name)
			comparisons = append(comparisons, field(f.Name, comparisonFilter(m.Scalar())))
		}
	}
	if def := g.claim(t, ast.InputObject, name+"Filter", "filtering by totals of "+t.Name); def != nil {
		def.Fields = comparisons
	}
	leftOut := "ordering by totals of " + t.Name
	if enum := name + "Orderable"; g.nameIsFree(t, enum, leftOut) && g.nameIsFree(t, name+"Order", leftOut) {
		g.claim(t, ast.Enum, enum, leftOut).EnumValues = enumValues(measures)
		g.claim(t, ast.InputObject, name+"Order", leftOut).Fields = ast.FieldList{
			field("asc", enum), field("desc", enum), field("filter", t.Name+"Filter"), field("then", name+"Order"),
		}
	}
}
