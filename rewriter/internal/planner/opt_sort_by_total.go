package planner

import (
	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
	"github.com/gql2dql/gql2dql/rewriter/internal/bind"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// SortByTotal
//
// When: a first page of many rows is sorted by a count, or by a total of numbers, over their own edge.
//
//	before: q(func: type(Author)) { uid count(Author.posts) }
//	after:  var(func: type(Author)) { n as count(Author.posts) }  w as var(func: uid(n), orderdesc: val(n), first: 30)
//	        q(func: uid(w)) { uid count(Author.posts) }
//
// Why: only the rows near the top are sent. Dgraph breaks ties at will, so it is asked for some more than the page.
// The largest sums are looked for among the rows with a value above zero, if an index shows those to be few.

// leastSorted is the number of rows whose sending costs as much as the blocks that spare it.
const leastSorted = 300

func (p *planner) sortByTotal(f *bind.Field) []plan.Window {
	rows, t, key := f.Rows, f.Rows.Type, f.Rows.Order[0]
	isNumber := key.Measure == model.Count || key.Measure.Field.Scalar.Numeric()
	// The lowest counts are mostly one long tie.
	fewestFirst := key.Measure == model.Count && !key.Desc
	if !p.on(plan.SortByTotal) || len(key.Path) > 0 || !isNumber || fewestFirst || filter.Is(key.Over.Where, filter.False) || !p.counted(t) {
		return nil
	}
	where, aboveZero := rows.Where, false
	if narrowed := p.withChildAboveZero(rows); narrowed != nil {
		where, aboveZero = narrowed, true
	} else if narrowed := p.withChild(rows, *key.Over); narrowed != nil {
		where = narrowed
	}
	size := min(rows.Wanted()*3/2+5, allRows)
	if !aboveZero && p.count(t, where) < max(leastSorted, 4*float64(size)) {
		return nil
	}
	return []plan.Window{p.window(f, plan.SortByTotal, firstOf(float64(size), "rows by their total"), false, func(r *request, w *plan.Window) set {
		w.Ragged = true
		// The type check comes last, on the few rows at the top.
		nodes := r.pin(r.find(t, where))
		total := r.newVar(key.Measure.Func)
		totals := nodes.block()
		edge, sources := r.measure(*key.Over, []model.Measure{key.Measure}, nodes)
		totals.Fields = append(edge, dql.Field{Var: total, Source: sources[0]})
		r.query.Blocks = append(r.query.Blocks, totals)
		top := set{root: dql.InVars(total), size: nodes.size, proof: nodes.proof}
		if aboveZero {
			// A row outside the window may have any sum up to zero.
			top.filter = dql.Compare(dql.Gt, total, dql.Int(0))
		}
		page := dql.Page{Order: []dql.Order{{By: total, Desc: key.Desc}}, First: size}
		return r.typed(r.page(top, page, "window"), t, checked)
	})}
}

// withChildAboveZero returns the filter of the rows whose sum may be above zero, or nil if those are no better a start.
func (p *planner) withChildAboveZero(rows *bind.Rows) filter.Node {
	key := rows.Order[0]
	if key.Measure.Func != "sum" || !key.Desc {
		return nil
	}
	test := scalar.Test{Op: dql.Gt, Values: []scalar.Value{scalar.OfInt(0)}}
	value := p.valueOfSome(filter.Total{Measure: key.Measure, Test: test})
	if value == nil {
		return nil
	}
	return p.withChild(rows, key.Over.With(value))
}
