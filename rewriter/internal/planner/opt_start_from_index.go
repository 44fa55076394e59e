package planner

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// StartFromIndex
//
// When: a filter has an id, an indexed comparison, a nested filter with a way back or an edge
// that few nodes have, which leaves at most half of the type.
//
//	before: q(func: type(Post)) @filter(eq(Post.slug, "a") AND gt(Post.likes, 5))
//	after:  q(func: eq(Post.slug, "a")) @filter(gt(Post.likes, 5) AND type(Post))
//
// Why: the work then follows the size of the answer, and not that of the type.

// bestStart picks the term to find nodes by, or returns -1 for a scan of t.
func (p *planner) bestStart(t *model.Type, terms []filter.Node) int {
	best, least := -1, impossible
	for i, term := range terms {
		// Each node that it finds is then tested and read.
		if cost := p.startCost(t, term) + p.count(t, term); cost < least {
			best, least = i, cost
		}
	}
	// The type's own index is the better start for a broad filter, since it spares the type check.
	if best >= 0 && t.Kind != ast.Union && p.share(t, terms[best]) > 0.5 && !isIDs(terms[best]) {
		return -1
	}
	return best
}

// leftAfter returns the terms that must still be tested on the nodes that terms[i] has found.
func leftAfter(terms []filter.Node, i int) []filter.Node {
	start := terms[i]
	implied, isImplied := start.(filter.Implied)
	if isImplied {
		start = implied.Term
	}
	child, _ := start.(*filter.Exists)
	if child == nil && implied.Replaces == nil {
		return without(terms, i)
	}
	return slices.DeleteFunc(slices.Clone(without(terms, i)), func(term filter.Node) bool {
		switch term := term.(type) {
		case *filter.Compare:
			return term == implied.Replaces
		case filter.Has:
			return child != nil && term.Field == child.Edge
		case *filter.Exists:
			return child != nil && term.Edge == child.Edge && term.Typed == child.Typed && len(notAmong(term.Where, child.Where)) == 0
		}
		return false
	})
}

func isIDs(n filter.Node) bool {
	_, ok := n.(filter.IDs)
	return ok
}

// startCost estimates the cost of finding the nodes that pass n without a scan of t.
func (p *planner) startCost(t *model.Type, n filter.Node) float64 {
	byIndex := p.on(plan.StartFromIndex)
	switch n := n.(type) {
	case filter.Const, filter.IDs:
		return 0
	case filter.IsType:
		if t.Includes(n.Type) {
			return p.population(n.Type) * indexEntryCost
		}
	case *filter.Compare:
		if n.Indexed && (byIndex || n.Identifies) {
			perNode := indexEntryCost
			if n.Kind != filter.Equality {
				perNode = 0.5 // such an index has an entry for each value
			}
			if n.Operator == "regexp" {
				perNode = 2 // Dgraph reads the text of each node that has the pattern's trigrams
			}
			return p.count(t, n) * perNode
		}
	case filter.Implied:
		return p.startCost(t, n.Term)
	case filter.And:
		if p.bestStart(t, n) >= 0 {
			return p.findCost(t, n)
		}
	case filter.Has:
		if linked, known := p.linked(n.Field); byIndex && known {
			return linked
		}
	case *filter.Exists:
		if byIndex && p.goesBackward(n, p.population(t)) {
			return p.backwardCost(n)
		}
	case *filter.Reaches:
		if byIndex && p.startsFromGoals(n, p.population(t)) {
			return p.fromGoalsCost(n)
		}
	case filter.Or:
		if !byIndex && t.Kind != ast.Union {
			break
		}
		cost := 0.0
		for _, term := range n {
			least := impossible
			for _, inner := range filter.Terms(term) {
				least = min(least, p.startCost(t, inner))
			}
			cost += least
		}
		return cost
	}
	return impossible
}

// start returns exactly the nodes that pass n, without a scan. [planner.startCost] says if it can.
func (r *request) start(t *model.Type, n filter.Node) set {
	size := r.count(t, n)
	switch n := n.(type) {
	case filter.IDs:
		return set{root: dql.UIDs(n...), size: size, origin: r.originOf(n)}
	case filter.IsType:
		s := r.everything(n.Type)
		s.whole = nil
		return s
	case *filter.Compare:
		r.used |= plan.StartFromIndex
		return set{root: n.Func, size: size, proof: proofOf(t, n.Field), origin: r.originOf(n)}
	case filter.Implied:
		return r.start(t, n.Term)
	case filter.And:
		return r.find(t, n)
	case filter.Has:
		return withValue(t, n.Field, size)
	case *filter.Exists:
		r.noteBackward(n, -1)
		return r.backward(t, n)
	case *filter.Reaches:
		return r.fromGoals(n, r.population(t))
	case filter.Or:
		union := set{size: size, proof: checked}
		vars := make([]dql.Var, len(n))
		for i, term := range n {
			s := r.find(t, term)
			vars[i], union.proof = r.bind(s), min(union.proof, s.proof)
		}
		slices.Sort(vars)
		union.root = dql.InVars(slices.Compact(vars)...)
		return union
	}
	return set{root: dql.UIDs(), proof: checked} // false
}

// linkedParents narrows a whole type to the nodes that have an edge, if those are few.
func (r *request) linkedParents(edge *model.Field, parents set) set {
	if linked, known := r.linked(edge); known && parents.whole != nil && 4*linked < parents.size && r.on(plan.StartFromIndex) {
		r.used |= plan.StartFromIndex
		return r.typed(withValue(parents.whole, edge, linked), parents.whole, checked)
	}
	return parents
}
