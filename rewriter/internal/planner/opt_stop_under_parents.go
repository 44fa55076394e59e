package planner

import (
	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/bind"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// StopUnderParents
//
// When: an unsorted first page starts from a few linked nodes, which lead back to many rows.
//
//	before: var(func: F) { v as Topic.posts @filter(G) }  q(func: uid(v), first: 20)
//	after:  var(func: F) { v as Topic.posts(first: 60) }  w as var(func: uid(v), first: 60)  q(func: uid(w), first: 20) @filter(G)
//
// Why: the first of all those nodes are among the first of each list, so the rest of the filter is tested on them alone.

func (p *planner) stopUnderParents(rows *bind.Rows, after uint64) windowKind {
	t, terms := rows.Type, filter.Terms(rows.Where)
	i := p.bestStart(t, terms)
	if !p.on(plan.StopUnderParents) || i < 0 || !p.counted(t) {
		return nil
	}
	start, nested := terms[i].(*filter.Exists)
	if !nested {
		return nil
	}
	rest := filter.All(leftAfter(terms, i)...)
	first := windowSize(float64(rows.Wanted()), p.share(t, rest))
	links := p.matchingLinks(start)
	parents := max(p.count(start.Edge.Target, start.Where), 1)
	return func(scale float64) *windowOffer {
		size := first * scale
		if size >= min(p.count(t, start), allRows) {
			return nil
		}
		unread := max(links-parents*size, 0)
		return &windowOffer{
			by: plan.StopUnderParents, what: firstOf(size, "nodes that "+start.Edge.Name+" leads back to"),
			cost:    p.backwardCost(start) - unread*linkCost + blockCost + size + p.testCost(t, rest, size),
			passing: p.share(t, rest),
			find: func(r *request, w *plan.Window) set {
				found, page := r.start(t, start), dql.Page{First: int64(size), After: after}
				if unread > 0 {
					found = found.cutLists(page)
				}
				return r.amongFirst(w, rows, rest, r.flat(found), page)
			},
		}
	}
}
