package planner

import (
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
	"github.com/gql2dql/gql2dql/rewriter/internal/bind"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// This file plans the fields that a rule shows on only some nodes. DQL cannot leave a field out by a condition
// on its node. So a var block marks the nodes that pass the rule, and shape reads the field only beside a mark.
//
//	var(func: eq(Member.login, "bob")) { shown1 as math(1) }
//	queryMember(func: type(Member)) { uid Member.salary shown.2: val(shown1) Member.login }

// gate adds to a row what tells whether its node passes shown, and returns that test. It returns nil if shown is.
func (r *request) gate(t *model.Type, shown filter.Node, nodes set, row *layout) *plan.Check {
	if shown == nil {
		return nil
	}
	// Dgraph would drop a node that has nothing to report.
	if !slices.Contains(row.keys, "uid") {
		row.add("uid", dql.Field{Source: dql.UID{}})
	}
	if filter.Is(shown, filter.False) {
		return &plan.Check{Any: []plan.Check{}}
	}
	passing := r.flat(r.passingRule(t, shown, nodes))
	mark := r.define("shown", func(v dql.Var) dql.Block {
		block := passing.block()
		block.Fields = []dql.Field{{Var: v, Source: dql.Constant(1)}}
		return block
	})
	slot := slices.IndexFunc(row.fields, func(have dql.Field) bool {
		v, isVar := have.Source.(dql.Var)
		return isVar && v == mark
	})
	if slot < 0 {
		slot = row.alias("shown", dql.Field{Source: mark})
	}
	marked := plan.Check{Passes: scalar.Everything, Column: plan.Column{Path: []string{row.keys[slot]}, Scalar: model.Float}}
	// As for a rule on nodes, the mark may come from an index of another moment than the values.
	if again := row.check(shown); again != nil {
		return &plan.Check{All: []plan.Check{marked, *again}}
	}
	return &marked
}

// isMarked reports whether a field's rule needs a block that starts from the nodes which have the field.
func isMarked(f *bind.Field) bool { return f.Shown != nil && !filter.Is(f.Shown, filter.False) }

// passingRule returns a set that holds those of the nodes that pass a rule, and none that fail it.
func (r *request) passingRule(t *model.Type, rule filter.Node, nodes set) set {
	if r.findCost(t, rule) < nodes.size && r.bestStart(t, filter.Terms(rule)) >= 0 {
		return r.find(t, rule)
	}
	_, passing := r.conjunction(t, filter.Terms(rule), nodes)
	return passing
}

// column adds to a row the fields that read a column, and those of the rule on the field or edge that it reads first.
func (r *request) column(c bind.Column, rows set, row *layout) plan.Column {
	// A field that is hidden on every node need not be read.
	column := plan.Column{Path: []string{"uid"}, Scalar: c.Scalar()}
	if !c.Own() || !filter.Is(c.Shown, filter.False) {
		column = r.ungatedColumn(c, rows, row)
	}
	first, shown := c.Field, c.Shown
	var otherwise scalar.Value
	switch {
	case len(c.Path) > 0:
		first, shown = c.Path[0].Edge, c.Path[0].From
	case c.Over != nil:
		first, shown = c.Over.Edge, c.Over.From
		if c.Measure == model.Count {
			otherwise = scalar.OfInt(0)
		}
	}
	if check := r.gate(first.Owner, shown, rows, row); check != nil {
		column.Gates = append(column.Gates, plan.Gate{KeysLeft: len(column.Path), Check: check, Otherwise: otherwise})
	}
	return column
}

// totalParts splits totals into parts that each range over the same nodes. One has those that no rule narrows,
// and each other has the totals of one field, with its rule in Again. It returns nil if no rule narrows any.
func totalParts(totals *bind.Totals) []*bind.Totals {
	if !slices.ContainsFunc(totals.Fields, func(total bind.Total) bool { return total.Shown != nil }) {
		return nil
	}
	var parts []*bind.Totals
	byField := map[*model.Field]*bind.Totals{}
	for _, total := range totals.Fields {
		var narrowedBy *model.Field
		shown := filter.Node(filter.True)
		if total.Shown != nil {
			narrowedBy, shown = total.Measure.Field, total.Shown
		}
		if byField[narrowedBy] == nil {
			byField[narrowedBy] = &bind.Totals{Hop: totals.Hop, Type: totals.Type, Again: filter.All(totals.Again, shown)}
			parts = append(parts, byField[narrowedBy])
		}
		total.Shown = nil
		byField[narrowedBy].Fields = append(byField[narrowedBy].Fields, total)
	}
	return parts
}

// joinParts plans each part, and returns one object with their fields in the order in which they were selected.
func joinParts(totals *bind.Totals, parts []*bind.Totals, planPart func(*bind.Totals) *plan.Object) *plan.Object {
	fields := make([]plan.Field, len(totals.Fields))
	for _, part := range parts {
		for _, planned := range planPart(part).Variants[0].Fields {
			i := slices.IndexFunc(totals.Fields, func(total bind.Total) bool { return total.Out.Name == planned.Name })
			fields[i] = planned
		}
	}
	return &plan.Object{Variants: []plan.Variant{{Fields: fields}}}
}
