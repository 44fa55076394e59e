package planner

import (
	"slices"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// TrustLinks
//
// When: the last check of a pair found that each link of an edge leads to a node of its type, the
// types are large, and the operation is a query. The rows that a root field returns are still checked.
//
//	before: v as var(func: uid(rows)) @cascade { Author.posts @filter(type(Post)) { uid } }  ... @filter(uid(v))
//	after:  ... @filter(has(Author.posts))
//
// Why: a check for each child costs many times what the parent does. As with the pair
// itself, a node that another client deletes without its links is counted until the next check.

// leastTrusted is the size of a type below which its checks cost too little to go without.
const leastTrusted = 2000

// trusts reports whether the nodes along an edge need no type check.
func (p *planner) trusts(edge *model.Field) bool {
	if !p.on(plan.TrustLinks) || p.writing || edge.Inverse == nil || !p.counted(edge.Target) ||
		max(p.population(edge.Target), p.population(edge.Owner)) < leastTrusted {
		return false
	}
	// A pair with @reverse is never checked, so nothing is known of its links.
	if db := p.Tuning.Database; db.HasReverse(edge.Pred.Name) || p.pair(edge) != plan.Sound {
		return false
	}
	p.used |= plan.TrustLinks
	return true
}

// countLinks is a rule for [filter.Rewrite]: it asks a node about its links, where any child will do.
func (p *planner) countLinks(n filter.Node) filter.Node {
	switch n := n.(type) {
	case *filter.Exists:
		// The links of a few hubs may be quicker to read from their side.
		if filter.Is(n.Where, filter.True) && (n.Edge.List || p.backwardCost(n) > p.population(n.Edge.Owner)/2) && p.trusts(n.Edge) {
			return filter.Has{Field: n.Edge}
		}
	case *filter.Aggregate:
		if !filter.Is(n.Where, filter.True) || !onlyCounts(n.Tests) || !p.trusts(n.Edge) {
			break
		}
		var lengths []filter.Node
		for _, term := range filter.Terms(n.Tests) {
			total, _ := term.(filter.Total)
			lengths = append(lengths, filter.Counts(n.Edge, total.Test))
		}
		return filter.All(lengths...)
	}
	return nil
}

func onlyCounts(tests filter.Node) bool {
	return !slices.ContainsFunc(filter.Terms(tests), func(term filter.Node) bool {
		total, isTotal := term.(filter.Total)
		return !isTotal || total.Measure != model.Count
	})
}
