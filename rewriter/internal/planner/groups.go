package planner

import (
	"strconv"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/bind"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// groups plans groupT. The engine groups the rows that @groupby cannot.
func (p *planner) groups(f *bind.Field) plan.Field {
	out, g, r := f.Out, f.Groups, p.request()
	grouping := g.Grouping
	for i := range g.Keys {
		grouping.Slots = append(grouping.Slots, "key"+strconv.Itoa(i+1))
	}
	for i := range g.Totals {
		grouping.Slots = append(grouping.Slots, "total"+strconv.Itoa(i+1))
	}
	rows := r.pin(r.rootSet(g.Type, g.Where))
	parents, left := p.groupingParents(g, rows), true
	switch {
	case parents != nil:
		r.notef("%s: GroupFromParents reads each key once, from about %.0f parents", out.Name, parents.size)
	case p.groupsInDgraph(g):
		r.notef("%s: GroupInDgraph groups the rows that have their keys; gql2dql groups the rest", out.Name)
		rows, left = r.groupBy(g, rows)
	default:
		r.notef("%s: grouped in memory, from keys and values alone", out.Name)
	}
	row := newRow(len(grouping.Slots))
	grouping.Keys = make([]plan.Column, len(g.Keys))
	for i, key := range g.Keys {
		if parents == nil || !grouping.OfParent[i] {
			grouping.Keys[i] = r.column(key, rows, &row)
		}
	}
	for _, total := range g.Totals {
		grouping.Totals = append(grouping.Totals, r.groupTotal(g, total, rows, &row))
	}
	grouping.Check = row.check(g.Rule)
	if parents != nil {
		rows, left = r.groupFromParents(g, *parents, rows, row)
	}
	if left {
		block := rows.block()
		block.Page, block.Fields = p.oneRowTooMany(), row.fields
		r.result(plan.RowsKey, r.joinLevels(block, unbounded))
	}
	out.Group, out.Fetch = grouping, r.fetch("the rows of "+out.Name)
	out.Object.Keys, out.Object.Unordered = grouping.Slots, true
	return out
}

func (r *request) groupTotal(g *bind.Groups, total bind.GroupTotal, rows set, row *layout) plan.Total {
	planned := plan.Total{Func: total.Measure.Func}
	if field := total.Measure.Field; field != nil {
		planned.Column = row.column(field)
	}
	if !filter.Is(total.Where, filter.True) {
		block := r.among(g.Type, total.Where, rows).block()
		block.Page, block.Fields = r.oneRowTooMany(), []dql.Field{{Source: dql.UID{}}}
		slot := r.result("among", block)
		planned.Among = r.keys[slot]
	}
	return planned
}

// checksRows reports whether the caller's rule is tested again on each row.
func checksRows(g *bind.Groups) bool {
	return g.Rule != nil && !filter.Is(filter.OnValues(g.Rule), filter.True)
}

// countsOnly reports whether all that the groups need of their rows is how many there are.
func countsOnly(g *bind.Groups) bool {
	return len(g.Totals) == 1 && g.Totals[0].Measure == model.Count && filter.Is(g.Totals[0].Where, filter.True) && !checksRows(g)
}

// countRemainder has the reply count all rows.
func (r *request) countRemainder(g *bind.Groups, rows set) {
	block := rows.block()
	block.Fields, g.Grouping.Remainder = []dql.Field{{Source: dql.Count{Of: dql.UID{}}}}, true
	r.result(plan.AllKey, block)
}
