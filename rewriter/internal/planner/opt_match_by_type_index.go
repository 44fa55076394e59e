package planner

import (
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// MatchByTypeIndex
//
// When: the filter of an update or a delete may pick any number of nodes, and a sample shows that their type is not large beside them.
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
	// A range misses an index entry that its own transaction has made.
	if !r.on(plan.MatchByTypeIndex) || w.Atomic || r.Tuning.Loading || !r.indexIsQuicker(w.Type, where) {
		return r.rootSet(w.Type, where)
	}
	found := r.flat(r.find(w.Type, where))
	if found.proof == checked {
		return found
	}
	r.used |= plan.MatchByTypeIndex
	return found.where(typeRange(w.Type), 1)
}

// indexIsQuicker goes by the samples of a filter that has choices, and otherwise by the size of the type alone.
func (p *planner) indexIsQuicker(t *model.Type, where filter.Node) bool {
	if p.choosing {
		return p.intersectsType(t, p.count(t, where))
	}
	return p.count(t, where) > 1 && !filter.Contains(where, namesNodes) && p.hasSmallIndex(t)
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
