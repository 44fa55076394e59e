package planner

import (
	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// IntersectTypes
//
// When: the rows that need a type check are more than 1.5% of their type. A wrong guess would scan a large type, so it needs a sample.
//
//	before: q(func: uid(v)) @filter(type(Post))
//	after:  q(func: type(Post)) @filter(uid(v))
//
// Why: one read of the type's index then costs less than a read for each row.

// ofType returns those of a flat set that are of type t.
func (r *request) ofType(t *model.Type, found set) set {
	const typeIndexShare = 0.015
	if found.proof == checked || !r.on(plan.IntersectTypes) || !r.counted(t) || found.size <= max(typeIndexShare*r.population(t), 1) {
		return r.checkTypesLast(t, found)
	}
	r.used |= plan.IntersectTypes
	rows := r.everything(t).where(cond{expr: dql.InVars(r.bind(found))}, found.size/r.population(t))
	rows.origin = found.origin
	return rows
}
