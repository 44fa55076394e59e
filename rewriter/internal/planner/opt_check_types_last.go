package planner

import (
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// CheckTypesLast
//
// When: the rows need a type check, and their filter drops many of the candidates.
//
//	before: q(func: uid(v)) @filter(NOT has(Post.topic) AND type(Post))
//	after:  w as var(func: uid(v)) @filter(NOT has(Post.topic))  q(func: uid(w)) @filter(type(Post))
//
// Why: Dgraph tests each term of a filter on every candidate, and a type check is a read for each.

// ofType returns those of a flat set that are of type t.
func (r *request) ofType(t *model.Type, found set) set {
	if found.proof == checked || found.filter == nil || !r.on(plan.CheckTypesLast) || !r.counted(t) {
		return r.typed(found, t, checked)
	}
	if r.typeCheckCost(t, found.candidates())-r.typeCheckCost(t, found.size) > blockCost {
		r.used |= plan.CheckTypesLast
		found = r.pin(found)
	}
	return r.typed(found, t, checked)
}
