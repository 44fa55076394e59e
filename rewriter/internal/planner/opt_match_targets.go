package planner

import (
	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// MatchTargets
//
// When: a nested filter runs from many parents, and an index finds at most 100 children that match.
//
//	before: v as var(func: type(Post)) @cascade { Post.topic @filter(eq(Topic.name, "go")) { uid } }
//	after:  t as var(func: eq(Topic.name, "go"))  v as var(func: type(Post)) @filter(uid_in(Post.topic, uid(t)))
//
// Why: the links are tested as they are read, and no tree of results is built and pruned.

// matchTargets returns the variable of the parents that pass e, or "" if it does not apply.
func (r *request) matchTargets(e *filter.Exists, parents set) dql.Var {
	const mostTargets, parentsPerRead = 100, 100
	t := e.Edge.Target
	if !r.on(plan.MatchTargets) || parents.filter != nil || !e.Typed || e.Edge.Pred.Reverse || !r.counted(t) ||
		r.count(t, e.Where) > mostTargets || max(r.findCost(t, e.Where), 1)*parentsPerRead >= parents.size {
		return ""
	}
	r.used |= plan.MatchTargets
	r.noteForward(e, parents.size, "MatchTargets")
	root, targets := parents.root, r.bind(r.typed(r.find(t, e.Where), t, r.needed(e.Edge)))
	return r.define(e.Edge.Name, func(v dql.Var) dql.Block {
		return dql.Block{Var: v, Func: root, Filter: dql.LinksTo(e.Edge.Pred, targets)}
	})
}
