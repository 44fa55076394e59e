package planner

import (
	"cmp"
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/bind"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// NarrowCandidates
//
// When: a nested filter runs from its parents, and other conditions, a page or the selection around it leave only some of them.
//
//	before: v as var(func: type(Author)) @cascade { Author.posts @filter(F) { uid } }
//	after:  v as var(func: eq(Author.name, "Ada")) @cascade { Author.posts @filter(F) { uid } }
//
// Why: a block reads every node that it starts from. Each nested filter looks only at what the terms
// before it have left: own fields first, then the edges that must exist, rarest first.

func (p *planner) narrows() bool { return p.on(plan.NarrowCandidates) }

// conjunction tests terms on the nodes in scope, and also returns those that pass.
func (r *request) conjunction(t *model.Type, terms []filter.Node, scope set) (cond, set) {
	narrow := r.narrows()
	if narrow && slices.ContainsFunc(terms, filter.Nested) {
		terms = r.inTestingOrder(t, terms)
	}
	var all cond
	candidates, pinned := scope, false
	for _, term := range terms {
		exists, required := term.(*filter.Exists)
		if narrow && required && !r.goesBackward(exists, r.asAverage(scope, exists.Edge)) {
			v := r.forward(exists, scope)
			c := cond{dql.InVars(v), proofOf(t, exists.Edge)}
			all, scope = all.and(c), scope.where(c, r.share(t, term)).held(v)
			if !pinned {
				candidates = scope
			}
			continue
		}
		// The remaining terms share their candidates, so that the request grows linearly.
		if narrow && !pinned && r.needsCandidates(term, scope) {
			scope, pinned = r.pin(scope), true
			candidates = scope
		}
		if !pinned {
			candidates = scope
		}
		c := r.test(t, term, candidates)
		all, scope = all.and(c), scope.where(c, r.share(t, term))
	}
	return all, scope
}

func (p *planner) inTestingOrder(t *model.Type, terms []filter.Node) []filter.Node {
	if len(terms) == 1 {
		return terms
	}
	rank := func(n filter.Node) float64 {
		if _, required := n.(*filter.Exists); required {
			return p.share(t, n)
		}
		if filter.Nested(n) {
			return 2
		}
		return -1
	}
	return slices.SortedStableFunc(slices.Values(terms), func(a, b filter.Node) int { return cmp.Compare(rank(a), rank(b)) })
}

// needsCandidates reports whether testing n on some nodes starts a block from them.
func (r *request) needsCandidates(n filter.Node, nodes set) bool {
	return filter.Contains(n, func(leaf filter.Node) bool {
		if exists, ok := leaf.(*filter.Exists); ok {
			return !r.goesBackward(exists, r.asAverage(nodes, exists.Edge))
		}
		if c, ok := leaf.(*filter.Compare); ok {
			return c.ByValue && r.steady == allEdges
		}
		if reaches, ok := leaf.(*filter.Reaches); ok {
			return r.readsCandidates(reaches, nodes.size)
		}
		_, isAggregate := leaf.(*filter.Aggregate)
		return isAggregate
	})
}

// candidates returns the nodes from which a block along edge starts. They stay
// inside scope, though the edge of an interface's rule has a wider owner.
func (r *request) candidates(edge *model.Field, scope set) set {
	if scope.whole != nil && scope.whole.Includes(edge.Owner) || !r.narrows() {
		return r.everything(edge.Owner)
	}
	r.used |= plan.NarrowCandidates
	return r.flat(scope)
}

// narrowSelection puts the rows of a root field in a variable, if nested filters in its selection
// will start from them. It reports whether that variable holds just their page.
func (r *request) narrowSelection(rows *bind.Rows, nodes set) (narrowed set, paged bool) {
	switch {
	case !r.narrows():
	case rows.First > 0 && selectsNested(rows.Selection):
		return r.page(nodes, r.dgraphPage(rows), "page"), true
	case rows.Similar == nil && r.walksAgain(rows.Selection):
		return r.pin(nodes), false
	}
	return nodes, false
}

// walksAgain reports whether a nested filter in the selection may need a block that starts from its rows.
func (p *planner) walksAgain(s bind.Selection) bool {
	return slices.ContainsFunc(s.Fields, func(f *bind.Field) bool {
		if f.Rows != nil {
			if required, _ := p.inPlace(f.Rows, toOne); required != nil {
				return false
			}
		}
		return selectsNested(bind.Selection{Fields: []*bind.Field{f}})
	})
}
