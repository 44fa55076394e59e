package planner

import (
	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// MatchByTypeIndex
//
// When: the filter of an update or a delete may pick any number of nodes, and a sample shows that their type is not large.
//
//	before: rows(func: eq(Item.lot, 7)) @filter(type(Item))
//	after:  rows(func: eq(Item.lot, 7)) @filter(between(dgraph.type, "Item", "Item"))
//
// Why: type() reads each node, which takes a third of the time of a simple update. Dgraph tests a range in that way
// on fewer than ten nodes, and on more by the index. So the choice is made when the number of the nodes is known.

// mostIndexed is the size of a type whose index takes about as long to read as the types of 400 nodes.
const mostIndexed = 125_000

// matched returns the nodes that a write's filter picks.
func (r *request) matched(w *plan.Write, where filter.Node) set {
	// Samples already guide a filter that has choices. A range misses an index entry that its own transaction has made.
	if !r.on(plan.MatchByTypeIndex) || r.choosing || w.Atomic || r.Tuning.Loading {
		return r.rootSet(w.Type, where)
	}
	picksFew := r.share(w.Type, where)*r.population(w.Type) <= 1
	if picksFew || filter.Contains(where, namesNodes) || !r.hasSmallIndex(w.Type) {
		return r.rootSet(w.Type, where)
	}
	found := r.flat(r.find(w.Type, where))
	if found.proof == checked {
		return found
	}
	r.used |= plan.MatchByTypeIndex
	name := dql.String(w.Type.Dgraph)
	return found.where(cond{dql.Between(model.TypePred, name, name), checked}, 1)
}

// namesNodes reports whether a condition lists IDs, whose number is known.
func namesNodes(n filter.Node) bool {
	_, isIDs := n.(filter.IDs)
	return isIDs
}

// hasSmallIndex samples the size of a type, and nothing else of a filter that has no choices.
func (p *planner) hasSmallIndex(t *model.Type) bool {
	p.choosing = true
	defer func() { p.choosing = false }()
	return p.counted(t) && p.population(t) <= mostIndexed
}
