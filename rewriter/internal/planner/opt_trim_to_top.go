package planner

import (
	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/bind"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// TrimToTop
//
// When: a first page of very many rows is sorted by a count over their own edge, which every row has.
//
//	before: q(func: type(Author)) { uid count(Author.posts) }
//	after:  var(func: type(Author)) { n as count(Author.posts) }  top as var(func: uid(n), orderdesc: val(n), first: 20) ...
//	        q(func: uid(top, tied)) { uid count(Author.posts) }
//
// Why: the rows that cannot reach the page need not be sent. Dgraph finds the count at the end of the page. Rows
// beyond it go, and if no other key can tell the rows with just that count apart, so do all but the first of those.

// leastTrimmed is the number of rows whose sending costs as much as the blocks that spare it.
const leastTrimmed = 5000

func (r *request) trimToTop(rows *bind.Rows, nodes set) set {
	if !r.on(plan.TrimToTop) || !rows.FromStart() || len(rows.Order) == 0 {
		return nodes
	}
	key, wanted := rows.Order[0], rows.Wanted()
	if len(key.Path) > 0 || key.Over == nil || key.Measure != model.Count || key.Gated() ||
		nodes.size < max(float64(wanted)*4, leastTrimmed) || filter.Is(key.Over.Where, filter.False) {
		return nodes
	}
	r.used |= plan.TrimToTop
	r.notef("%s: TrimToTop has Dgraph drop the rows whose count is past the first %d", key.Over.Edge, wanted)
	_, totals := r.measure(*key.Over, []model.Measure{model.Count}, nodes)
	count, top, onPage, last := r.newVar("count"), r.newVar("top"), r.newVar("count"), r.newVar("last")
	counts := nodes.block()
	counts.Fields = []dql.Field{{Var: count, Source: totals[0]}}
	end := "max"
	if key.Desc {
		end = "min"
	}
	r.query.Blocks = append(r.query.Blocks, counts,
		dql.Block{
			Var: top, Func: dql.InVars(count), Page: dql.Page{Order: []dql.Order{{By: count, Desc: key.Desc}}, First: wanted},
			Fields: []dql.Field{{Var: onPage, Source: totals[0]}},
		},
		dql.Block{Fields: []dql.Field{{Var: last, Source: dql.Aggregate{Func: end, Of: onPage}}}})
	gap := r.newVar("gap")
	tied := dql.Block{Var: r.newVar("tied"), Func: dql.InVars(count), Filter: dql.Compare(dql.Eq, gap, dql.Int(0))}
	if len(rows.Order) == 1 {
		tied.Page.First = wanted
	}
	r.query.Blocks = append(r.query.Blocks,
		dql.Block{Func: dql.InVars(count), Fields: []dql.Field{{Var: gap, Source: dql.Difference{From: count, Take: last}}}}, tied)
	return set{root: dql.InVars(top, tied.Var), size: float64(2 * wanted), proof: nodes.proof}
}
