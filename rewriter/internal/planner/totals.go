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

// picksHere reports whether the front-end finds a least or a greatest text itself. The edge is nil at the root.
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

// pickAlong reads the values along a hop, for the front-end to pick the measure from.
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
	out, measures := f.Out, r.selectedMeasures(f.Totals)
	nodes := r.rootSet(f.Totals.Type, f.Totals.Where)
	if !filter.Is(f.Totals.Again, filter.True) {
		nodes = r.among(f.Totals.Type, f.Totals.Again, r.pin(nodes))
	}
	block := r.flat(nodes).block()
	r.watchSums(block, measures)
	count := dql.Field{Source: dql.Count{Of: dql.UID{}}}
	var row layout
	slots := make([]int, len(measures))
	if slices.ContainsFunc(measures, func(m model.Measure) bool { return m != model.Count }) {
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
		block = dql.Block{Fields: row.fields}
	} else {
		block.Fields, row.keys = []dql.Field{count}, []string{"count"}
	}
	out.Object = totalsObject(f.Totals, measures, slots, func(total *plan.Field, m model.Measure) {
		values, extreme := r.flat(nodes).block(), plan.Extreme{Key: "picked." + strconv.Itoa(len(row.keys))}
		values.Fields, extreme.Column = texts(m)
		slot := r.result("texts", values)
		extreme.Column.Path = slices.Insert(extreme.Column.Path, 0, r.keys[slot])
		total.Slot, row.keys, out.Extremes = len(row.keys), append(row.keys, extreme.Key), append(out.Extremes, extreme)
	})
	out.Object.Keys, out.Object.Unordered = row.keys, true
	out.Slot = r.result(out.Part, block)
	return out
}
