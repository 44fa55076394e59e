package planner

import (
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// backward evaluates a nested filter from the children that match, and returns their parents.
func (r *request) backward(t *model.Type, e *filter.Exists) set {
	target := e.Edge.Target
	way, _ := r.wayBack(e)
	where := r.linkedChildren(e)
	children := r.find(target, where)
	r.notePassed(where)
	if way.field != nil {
		// A node without the predicate adds no parent, so it needs no check.
		children.proof = max(children.proof, proofOf(target, way.field))
	}
	if e.Typed {
		needed := r.needed(e.Edge)
		if !way.pred.Reverse {
			needed = max(needed, owned) // other types may have that predicate too
		}
		children = r.typed(children, target, needed)
	}
	parents := r.fusedStart(children).along(way.pred, e.Edge.Name, r.count(t, e))
	if way.pred.Reverse {
		parents.proof = proofOf(t, e.Edge)
	}
	return parents
}

// linkedChildren returns the filter of e, which can also start from the children that have a way back, if those are few.
func (p *planner) linkedChildren(e *filter.Exists) filter.Node {
	if back, _ := p.wayBack(e); back.field != nil {
		if linked, known := p.linked(back.field); known && 2*linked < p.count(e.Edge.Target, e.Where) &&
			3*linked < p.population(e.Edge.Target) {
			return filter.All(e.Where, filter.Implied{Term: filter.Has{Field: back.field}})
		}
	}
	return e.Where
}

// way is a predicate that leads from children back to their parents.
type way struct {
	pred  dql.Pred
	field *model.Field // the children's field, if the predicate is one
}

// wayBack finds one. Dgraph keeps ~predicate right, but only writers keep a @hasInverse pair so.
func (p *planner) wayBack(e *filter.Exists) (way, bool) {
	edge, db := e.Edge, p.Tuning.Database
	// A deleted child counts for the user's @cascade, and no index finds it.
	if !e.Typed && !provesAlive(e.Where) {
		return way{}, false
	}
	opposite := dql.Pred{Name: edge.Pred.Name, Reverse: !edge.Pred.Reverse}
	if edge.Pred.Reverse {
		return way{pred: opposite}, true
	}
	least := plan.InStep
	if p.Direction == Backward {
		least = plan.Unchecked
	}
	reversed := edge.Storage.Reverse
	if db != nil {
		reversed = db.HasReverse(edge.Pred.Name)
	}
	switch {
	case reversed && p.committed && !edge.Storage.Reverse:
		return way{}, false
	case reversed:
		return way{pred: opposite}, true
	// Asking about a pair starts its check, so that comes last.
	case edge.Inverse != nil && (db == nil || p.pair(edge) >= least):
		return way{edge.Inverse.Pred, edge.Inverse}, true
	}
	return way{}, false
}

// pair asks the database about an edge's pair, and notes in the plan if that awaits its check.
func (p *planner) pair(edge *model.Field) plan.PairState {
	state := p.Tuning.Database.Pair(edge)
	if state == plan.Unchecked && !slices.Contains(p.plan.Unchecked, edge) {
		p.plan.Unchecked = append(p.plan.Unchecked, edge)
	}
	return state
}

func provesAlive(where filter.Node) bool {
	return slices.ContainsFunc(filter.Terms(where), func(term filter.Node) bool {
		switch term := term.(type) {
		case filter.Has:
			return !term.Field.Pred.Reverse
		case *filter.Exists:
			return !term.Edge.Pred.Reverse
		case *filter.Compare, filter.IsType:
			return true
		}
		return false
	})
}
