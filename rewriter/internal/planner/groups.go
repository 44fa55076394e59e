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
	if p.on(plan.GroupInDgraph) && p.groupsInDgraph(g) {
		r.notef("%s: GroupInDgraph groups the rows that have their keys; the front-end groups the rest", out.Name)
		rows = r.groupBy(g, rows)
	} else {
		r.notef("%s: grouped in the front-end, from keys and values alone", out.Name)
	}
	row := newRow(len(grouping.Slots))
	for _, key := range g.Keys {
		grouping.Keys = append(grouping.Keys, r.column(key, rows, &row))
	}
	for _, total := range g.Totals {
		planned := plan.Total{Func: total.Measure.Func}
		if field := total.Measure.Field; field != nil {
			planned.Column = r.column(bind.Column{Field: field}, rows, &row)
		}
		if !filter.Is(total.Where, filter.True) {
			block := r.among(g.Type, total.Where, rows).block()
			block.Page, block.Fields = p.oneRowTooMany(), []dql.Field{{Source: dql.UID{}}}
			slot := r.result("among", block)
			planned.Among = r.keys[slot]
		}
		grouping.Totals = append(grouping.Totals, planned)
	}
	grouping.Check = row.check(g.Rule)
	block := rows.block()
	block.Page, block.Fields = p.oneRowTooMany(), row.fields
	r.result(plan.RowsKey, block)
	out.Group, out.Fetch = grouping, r.fetch("the rows of "+out.Name)
	out.Object.Keys, out.Object.Unordered = grouping.Slots, true
	return out
}

// groupsInDgraph reports whether @groupby is exact here. It takes only the
// row's own predicates, and tells floats and instants apart by their spelling.
func (p *planner) groupsInDgraph(g *bind.Groups) bool {
	usable := func(f *model.Field) bool { return f.Stored() && !f.Storage.Lang }
	// A rule is tested again on each row.
	return (g.Rule == nil || filter.Is(filter.OnValues(g.Rule), filter.True)) && !slices.ContainsFunc(g.Keys, func(key bind.Column) bool {
		return len(key.Path) > 0 || !usable(key.Field) || !p.Tuning.Live(key.Field).Equatable() ||
			key.Field.Scalar == model.Float || key.Field.Scalar == model.DateTime
	}) && !slices.ContainsFunc(g.Totals, func(total bind.GroupTotal) bool {
		// Dgraph's sums of Int64 wrap around silently.
		field := total.Measure.Field
		return !filter.Is(total.Where, filter.True) || field != nil && (!usable(field) || field.Scalar == model.Int64)
	})
}

// groupBy has Dgraph group the rows, and returns those that it would drop:
// the ones where a key is missing or empty.
func (r *request) groupBy(g *bind.Groups, rows set) set {
	var complete []dql.Expr
	var block dql.Block
	for i, key := range g.Keys {
		complete = append(complete, dql.Has(key.Field.Pred))
		if key.Field.Scalar == model.String {
			complete = append(complete, dql.Not(dql.Compare(dql.Eq, key.Field.Pred, dql.String(""))))
		}
		block.GroupBy = append(block.GroupBy, dql.Field{Alias: g.Grouping.Slots[i], Source: key.Field.Pred})
	}
	// The count is always there, since a block needs a field, and Dgraph takes it only once.
	block.Fields = []dql.Field{{Source: dql.Count{Of: dql.UID{}}}}
	for i, total := range g.Totals {
		if alias := g.Grouping.Slots[len(g.Keys)+i]; total.Measure == model.Count {
			block.Fields[0].Alias = alias
		} else {
			block.Fields = append(block.Fields, dql.Field{Alias: alias, Source: dql.Aggregate{Func: total.Measure.Func, Of: total.Measure.Field.Pred}})
		}
	}
	keyed := r.bind(rows.where(cond{expr: dql.And(complete...)}, 1))
	block.Func = dql.InVars(keyed)
	r.result(plan.GroupsKey, block)
	return rows.where(cond{expr: dql.Not(dql.InVars(keyed))}, 1)
}
