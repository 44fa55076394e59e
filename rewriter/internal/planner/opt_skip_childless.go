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
	rows, key := f.Rows, f.Rows.Order[0]
	if len(key.Path) > 0 || key.Measure == model.Count && !key.Desc || !p.counted(rows.Type) {
		return nil
	}
	where := p.withChild(rows, *key.Over)
	if where == nil {
		return nil
	}
	return []plan.Window{p.window(f, plan.SkipChildless, "the rows that have a child", false, func(r *request, _ *plan.Window) set {
		return r.rootSet(rows.Type, where)
	})}
}

// withChild returns a filter that finds the rows from their children along a hop, or nil if those are not the best start.
func (p *planner) withChild(rows *bind.Rows, hop filter.Hop) filter.Node {
	if !p.on(plan.SkipChildless) {
		return nil
	}
	child := filter.Some(hop)
	p.improve(&child)
	where := filter.All(rows.Where, filter.Implied{Term: child})
	terms := filter.Terms(where)
	if filter.Is(child, filter.False) || filter.Is(where, filter.False) || p.bestStart(rows.Type, terms) != len(terms)-1 {
		return nil
	}
	return where
}
