package planner

import (
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/bind"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// SkipChildless
//
// When: a first page is sorted by a total over an edge, in which parents without a child come last, and those with one are few.
//
//	before: q(func: type(Author)) { uid count(Author.posts @filter(F)) }
//	after:  var(func: F) { a as Post.author }  q(func: uid(a)) @filter(type(Author)) { uid count(Author.posts @filter(F)) }
//
// Why: if they fill the page, the total of no other parent matters.

func (p *planner) skipChildless(f *bind.Field) []plan.Window {
	rows, t, key := f.Rows, f.Rows.Type, f.Rows.Order[0]
	if !p.on(plan.SkipChildless) || len(key.Path) > 0 || key.Measure == model.Count && !key.Desc || !p.counted(t) {
		return nil
	}
	child := filter.Some(*key.Over)
	p.improve(&child)
	where := filter.All(rows.Where, filter.Implied{Term: child})
	terms := filter.Terms(where)
	if filter.Is(child, filter.False) || filter.Is(where, filter.False) || p.bestStart(t, terms) != len(terms)-1 {
		return nil
	}
	return []plan.Window{p.window(f, plan.SkipChildless, "the rows that have a child", false, func(r *request, _ *plan.Window) set {
		return r.rootSet(t, where)
	})}
}
