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

// GroupInDgraph
//
// When: the keys and totals are own fields on which @groupby is exact, and no rule must be tested on the rows.
//
//	before: rows(func: type(Post)) { uid Post.kind Post.likes }
//	after:  groups(func: uid(keyed)) @groupby(Post.kind) { sum(Post.likes) }, and the rows without their key as before
//
// Why: the reply has an entry for each group, and not for each row. Where rows are only
// counted by a Boolean with an index, that index has the two numbers and no row is read.

// groupsInDgraph reports whether @groupby is exact here. It takes only the
// row's own predicates, and tells floats and instants apart by their spelling.
func (p *planner) groupsInDgraph(g *bind.Groups) bool {
	usable := func(f *model.Field) bool { return f.Stored() && !f.Storage.Lang }
	return p.on(plan.GroupInDgraph) && !checksRows(g) && !slices.ContainsFunc(g.Keys, func(key bind.Column) bool {
		return len(key.Path) > 0 || key.Gated() || !usable(key.Field) || !p.Tuning.Live(key.Field).Equatable() ||
			key.Field.Scalar == model.Float || key.Field.Scalar == model.DateTime
	}) && !slices.ContainsFunc(g.Totals, func(total bind.GroupTotal) bool {
		// Dgraph's sums of Int64 wrap around silently.
		field := total.Measure.Field
		return !filter.Is(total.Where, filter.True) || field != nil && (!usable(field) || field.Scalar == model.Int64)
	})
}

// groupBy has Dgraph group the rows, and returns those that it would drop:
// the ones where a key is missing or empty, if those must be read.
func (r *request) groupBy(g *bind.Groups, rows set) (left set, read bool) {
	r.used |= plan.GroupInDgraph
	// Rows that are only counted need not be asked for their one key: they are those that no group has.
	if len(g.Keys) == 1 && countsOnly(g) {
		r.countRemainder(g, rows)
		if r.Tuning.Live(g.Keys[0].Field).Indexed("bool") {
			r.countEach(g, rows, scalar.Value{Kind: model.Boolean}, scalar.Value{Kind: model.Boolean, Int: 1})
			return rows, false
		}
	}
	var complete []dql.Expr
	var block dql.Block
	for i, key := range g.Keys {
		if !g.Grouping.Remainder {
			complete = append(complete, dql.Has(key.Field.Pred))
		}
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
	if complete == nil {
		block.Func = rows.root
		r.result(plan.GroupsKey, block)
		return rows, false
	}
	keyed := r.bind(rows.where(cond{expr: dql.And(complete...)}, 1))
	block.Func = dql.InVars(keyed)
	r.result(plan.GroupsKey, block)
	return rows.where(cond{expr: dql.Not(dql.InVars(keyed))}, 1), true
}

// countEach adds a block for each value of the one key, which counts its rows.
func (r *request) countEach(g *bind.Groups, rows set, values ...scalar.Value) {
	for _, v := range values {
		block := rows.where(cond{expr: dql.Compare(dql.Eq, g.Keys[0].Field.Pred, v.DQL())}, 1).block()
		block.Fields = []dql.Field{{Source: dql.Count{Of: dql.UID{}}}}
		slot := r.result("counted", block)
		g.Grouping.Counted = append(g.Grouping.Counted, plan.Counted{Key: v, Block: r.keys[slot]})
	}
}
