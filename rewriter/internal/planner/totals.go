package planner

import (
	"slices"
	"strconv"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/bind"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// This file plans the totals that a reply shows.

// picksHere reports whether gql2dql finds a least or a greatest text itself. The edge is nil at the root.
// Dgraph compares bytes, which is wrong for text with a language.
func (p *planner) picksHere(edge *model.Field, m model.Measure) bool {
	return bind.Language(m.Field) != "" || p.picksSharedText(edge, m)
}

// selectedMeasures lists, once each, the selected measures that Dgraph computes.
func (p *planner) selectedMeasures(totals *bind.Totals) []model.Measure {
	var measures []model.Measure
	for _, total := range totals.Fields {
		if total.Out.Kind == plan.Leaf && !p.picksHere(totals.Edge, total.Measure) && !slices.Contains(measures, total.Measure) {
			measures = append(measures, total.Measure)
		}
	}
	return measures
}

// totalsObject reads each selected total from the slot of its measure. One that Dgraph does not compute is left to pick.
func totalsObject(totals *bind.Totals, measures []model.Measure, slots []int, pick func(*plan.Field, model.Measure)) *plan.Object {
	fields := make([]plan.Field, len(totals.Fields))
	for i, total := range totals.Fields {
		fields[i] = total.Out
		if j := slices.Index(measures, total.Measure); j >= 0 {
			fields[i].Slot = slots[j]
		} else if total.Out.Kind == plan.Leaf {
			pick(&fields[i], total.Measure)
		}
	}
	return &plan.Object{Variants: []plan.Variant{{Fields: fields}}}
}

// texts returns the fields that read a measure's values, and the column that picks from a list of such rows.
func texts(m model.Measure) ([]dql.Field, plan.Column) {
	var row layout
	column := row.column(m.Field)
	column.Pick = m.Func
	return row.fields, column
}

// pickAlong reads the values along a hop, for gql2dql to pick the measure from.
func (r *request) pickAlong(hop filter.Hop, m model.Measure, parents set, row *layout) (column plan.Column) {
	field, _ := r.edge(hop, parents, alive)
	field.Fields, column = texts(m)
	slot := row.alias(hop.Edge.Name, field)
	column.Path = slices.Insert(column.Path, 0, row.keys[slot])
	return column
}

func measureName(m model.Measure) string {
	if m == model.Count {
		return m.Func
	}
	return m.Field.Name + "." + m.Func
}

// edgeTotals plans fAggregate in a selection.
func (r *request) edgeTotals(totals *bind.Totals, parents set, row *layout) *plan.Object {
	if parts := totalParts(totals); parts != nil {
		return joinParts(totals, parts, func(part *bind.Totals) *plan.Object { return r.edgeTotals(part, parents, row) })
	}
	measures, hop := r.selectedMeasures(totals), totals.Hop
	hop.Where = filter.All(hop.Where, totals.Again)
	slots := make([]int, len(measures))
	if len(measures) > 0 {
		edge, sources := r.measure(hop, measures, parents)
		for _, field := range edge {
			row.alias(totals.Edge.Name, field)
		}
		for i, m := range measures {
			slots[i] = row.alias(totals.Edge.Name+"."+measureName(m), dql.Field{Source: sources[i]})
		}
	}
	return totalsObject(totals, measures, slots, func(out *plan.Field, m model.Measure) {
		out.Kind, out.Extremes = plan.Picked, []plan.Extreme{{Column: r.pickAlong(hop, m, parents, row)}}
	})
}

// rootTotals plans aggregateT.
func (r *request) rootTotals(f *bind.Field) plan.Field {
	out, totals := f.Out, f.Totals
	nodes := r.rootSet(totals.Type, totals.Where)
	parts := totalParts(totals)
	var row layout
	var block dql.Block
	if parts != nil {
		nodes = r.pin(nodes)
		out.Object = joinParts(totals, parts, func(part *bind.Totals) *plan.Object {
			return r.totalsOver(part, r.testedAgain(part, nodes), &row, &out)
		})
	} else {
		nodes = r.testedAgain(totals, nodes)
		if slices.ContainsFunc(r.selectedMeasures(totals), func(m model.Measure) bool { return m != model.Count }) {
			out.Object = r.totalsOver(totals, nodes, &row, &out)
		}
	}
	block.Fields = row.fields
	// A count alone needs no variable. It also serves where Dgraph computes nothing, since a block needs a field.
	if len(row.fields) == 0 {
		block = r.flat(nodes).block()
		block.Fields = []dql.Field{{Source: dql.Count{Of: dql.UID{}}}}
		row.keys = append(row.keys, "count")
	}
	if out.Object == nil {
		out.Object = totalsObject(totals, []model.Measure{model.Count}, []int{0}, r.pickAmong(nodes, &row, &out))
	}
	out.Object.Keys, out.Object.Unordered = row.keys, true
	out.Slot = r.result(out.Part, block)
	return out
}

// testedAgain returns the nodes that also pass the rule on the values that the totals give away.
func (r *request) testedAgain(totals *bind.Totals, nodes set) set {
	if filter.Is(totals.Again, filter.True) {
		return nodes
	}
	return r.among(totals.Type, totals.Again, r.pin(nodes))
}

// totalsOver adds to the row of a root field the totals over some nodes, which a var block reads.
func (r *request) totalsOver(totals *bind.Totals, nodes set, row *layout, out *plan.Field) *plan.Object {
	measures := r.selectedMeasures(totals)
	slots := make([]int, len(measures))
	if len(measures) > 0 {
		block := r.flat(nodes).block()
		r.watchSums(block, measures)
		count := dql.Field{Source: dql.Count{Of: dql.UID{}}}
		if slices.Contains(measures, model.Count) {
			count.Var = r.newVar("count")
			block.Fields = []dql.Field{count}
		}
		reads, sources := r.values(measures, dql.Aggregate{Func: "max", Of: count.Var})
		block.Fields = append(block.Fields, reads...)
		r.query.Blocks = append(r.query.Blocks, block)
		for i, m := range measures {
			slots[i] = row.alias(measureName(m), dql.Field{Source: sources[i]})
		}
	}
	return totalsObject(totals, measures, slots, r.pickAmong(nodes, row, out))
}

// pickAmong returns how to plan a total of a root field that gql2dql picks from the values of the nodes.
func (r *request) pickAmong(nodes set, row *layout, out *plan.Field) func(*plan.Field, model.Measure) {
	return func(total *plan.Field, m model.Measure) {
		extreme := plan.Extreme{Key: "picked." + strconv.Itoa(len(row.keys))}
		values := r.flat(nodes).block()
		values.Fields, extreme.Column = texts(m)
		slot := r.result("texts", values)
		extreme.Column.Path = slices.Insert(extreme.Column.Path, 0, r.keys[slot])
		total.Slot = len(row.keys)
		row.keys = append(row.keys, extreme.Key)
		out.Extremes = append(out.Extremes, extreme)
	}
}
