package planner

import (
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// FuseHops
//
// When: a nested filter requires a chain of edges, which are all walked the same way.
//
//	before: a as var(func: ...) { b as Comment.post }  var(func: uid(b)) { c as Post.author }
//	after:  var(func: ...) { Comment.post { c as Post.author } }
//
// Why: each block has a fixed cost, and its variable is sorted and copied.

// fusedStart returns the children from which a way back goes on.
func (r *request) fusedStart(children set) set {
	if !r.on(plan.FuseHops) {
		return r.flat(children)
	}
	if len(children.steps) > 0 {
		r.used |= plan.FuseHops
	}
	return children
}

// fusedNext picks the required edge to nest inside that of e, and returns the rest of e's filter.
func (r *request) fusedNext(e *filter.Exists, parents set) (*filter.Exists, filter.Node) {
	terms := filter.Terms(e.Where)
	for i, term := range terms {
		if next, required := term.(*filter.Exists); required && r.on(plan.FuseHops) && !r.goesBackward(next, r.reached(parents, e.Edge)) {
			r.used |= plan.FuseHops
			return next, filter.All(without(terms, i)...)
		}
	}
	return nil, nil
}
