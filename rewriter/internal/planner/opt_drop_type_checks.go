package planner

import (
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// DropTypeChecks
//
// When: another condition on a linked node shows that it has not been deleted.
//
//	before: Author.posts @filter(gt(Post.likes, 5) AND type(Post))
//	after:  Author.posts @filter(gt(Post.likes, 5))
//
// Why: a check reads one more predicate of each node. A forward edge leads only to its type, or
// to a node that was deleted. A reverse one leads to any type that has the predicate.

// needed returns the proof that makes a node along edge one of its type.
func (p *planner) needed(edge *model.Field) proof {
	switch {
	case !p.on(plan.DropTypeChecks):
		return checked
	case edge.Pred.Reverse:
		return owned
	}
	return alive
}

// needsCheck reports whether a node that was reached along edge, and has that proof, must have its type tested.
func (p *planner) needsCheck(edge *model.Field, has proof) bool {
	if has < p.needed(edge) {
		return !p.trusts(edge)
	}
	if has < checked {
		p.used |= plan.DropTypeChecks
	}
	return false
}
