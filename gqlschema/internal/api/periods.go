package api

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

const datePeriod = "DatePeriod"

// periods generates TGroupBy.per and timeZone for each type with a DateTime to group by. An edge of either name wins.
func (g *generator) periods() {
	tried := false
	for _, t := range g.stored {
		by := g.added[t.Name+"GroupBy"]
		isDate := func(f *model.Field) bool { return groupable(f) && f.Scalar == model.DateTime }
		if by == nil || !slices.ContainsFunc(t.Fields, isDate) {
			continue
		}
		if !tried {
			g.claimDatePeriod(t)
			tried = true
		}
		if g.added[datePeriod] == nil {
			return
		}
		if g.extendInput(t, by, described(field("per", datePeriod), "Group the DateTime in field by the period that holds it.")) {
			g.extendInput(t, by, described(field("timeZone", "String"), "The IANA zone of those periods, such as Europe/Berlin. The default is UTC."))
		}
	}
}

func (g *generator) claimDatePeriod(t *model.Type) {
	def := g.claim(t, ast.Enum, datePeriod, "grouping by periods, such as "+t.Name+"GroupBy.per,")
	if def != nil {
		def.Description = "A period of the calendar or the clock. A week starts on Monday."
		def.EnumValues = enumValues(scalar.PeriodUnits)
	}
}

// extendInput adds a key to one of t's inputs, or warns that the input has the name already.
func (g *generator) extendInput(t *model.Type, input *ast.Definition, key *ast.FieldDefinition) bool {
	if input.Fields.ForName(key.Name) != nil {
		g.Warnf(g.Defs[t.Name].Position, "%s.%s is left out, since that name is taken", input.Name, key.Name)
		return false
	}
	input.Fields = append(input.Fields, key)
	return true
}
