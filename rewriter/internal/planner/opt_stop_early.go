package planner

import (
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/bind"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// StopEarly
//
// When: an unsorted first page has a nested filter that many candidates pass.
//
//	before: v as var(func: type(Post)) @cascade { ... }  q(func: uid(v), first: 20)
//	after:  w as var(func: type(Post), first: 60)  v as var(func: uid(w)) @cascade { ... }  q(func: uid(v), first: 20)
//
// Why: unsorted rows come in uid order, so a full page from the first candidates is the page that all would give.

// stopEarly takes as candidates the nodes that pass the filter's own conditions.
func (p *planner) stopEarly(rows *bind.Rows, after uint64) windowKind {
	if !p.on(plan.StopEarly) {
		return nil
	}
	t := rows.Type
	own, nested := splitNested(rows.Where)
	share := p.share(t, nested)
	first := windowSize(float64(rows.Wanted()), share)
	return func(scale float64) *windowOffer {
		size := first * scale
		if size >= min(p.count(t, own), allRows) {
			return nil
		}
		return &windowOffer{
			by: plan.StopEarly, what: firstOf(size, "candidates"),
			cost: p.findCost(t, own) + size + p.testCost(t, nested, size), passing: share,
			find: func(r *request, w *plan.Window) set {
				return r.amongFirst(w, rows, nested, r.rootSet(t, own), dql.Page{First: int64(size), After: after})
			},
		}
	}
}

// listedCost is the cost of listing one node by has().
const listedCost = 4

// stopEarlyOnEdge takes as candidates the nodes that have an edge which the filter requires.
// Dgraph reads all of a type's index even for its first few nodes, but stops early in has().
func (p *planner) stopEarlyOnEdge(rows *bind.Rows, after uint64) windowKind {
	t, terms := rows.Type, filter.Terms(rows.Where)
	i := slices.IndexFunc(terms, func(term filter.Node) bool {
		edge := edgeRequiredBy(term)
		return edge != nil && proofOf(t, edge) == owned
	})
	if !p.on(plan.StopEarly) || i < 0 || !p.counted(t) {
		return nil
	}
	edge, rest := edgeRequiredBy(terms[i]), rows.Where
	share := p.share(t, rest)
	if e, nested := terms[i].(*filter.Exists); nested {
		// Each node that has the edge has a child, so it passes at least as often as a child does.
		share *= max(p.share(edge.Target, e.Where)/p.share(t, e), 1)
	} else {
		rest = filter.All(without(terms, i)...)
		share = p.share(t, rest)
	}
	first := windowSize(float64(rows.Wanted()), share)
	return func(scale float64) *windowOffer {
		size := first * scale
		if size >= min(p.population(t), allRows) {
			return nil
		}
		return &windowOffer{
			by: plan.StopEarly, what: firstOf(size, "candidates"),
			cost: size*listedCost + p.testCost(t, rest, size), passing: share,
			find: func(r *request, w *plan.Window) set {
				return r.amongFirst(w, rows, rest, withValue(t, edge, p.population(t)), dql.Page{First: int64(size), After: after})
			},
		}
	}
}

// edgeRequiredBy returns the edge that a node must have to pass a term, or nil.
func edgeRequiredBy(term filter.Node) *model.Field {
	if e, nested := term.(*filter.Exists); nested {
		return e.Edge
	}
	if has, _ := term.(filter.Has); has.Field != nil && has.Field.Target != nil {
		return has.Field
	}
	return nil
}

// amongFirst makes one page of a flat set a window's candidates, and returns those that pass the rest of the filter.
func (r *request) amongFirst(w *plan.Window, rows *bind.Rows, rest filter.Node, nodes set, page dql.Page) set {
	candidates := r.page(nodes, page, "window")
	_, passed := r.conjunction(rows.Type, filter.Terms(rest), candidates)
	// A type check seldom fails, so a few more than the page are enough for it. But then some candidates stay untested.
	enough := min(rows.Wanted()+3, allRows)
	if passed.proof < checked && page.First-enough > blockCost {
		return r.typed(r.page(passed, dql.Page{First: enough}, "passed"), rows.Type, checked)
	}
	r.counting(w, page.First, candidates)
	return r.ofType(rows.Type, passed)
}
