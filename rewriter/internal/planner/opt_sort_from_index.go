package planner

import (
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/bind"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// SortFromIndex
//
// When: a first page is sorted by an own field first, and has a broad nested filter, or an order that gql2dql must finish.
//
//	before: v as var(func: type(Author)) @cascade { ... }  q(func: uid(v), orderasc: Author.name, first: 20)
//	after:  w as var(func: type(Author), orderasc: Author.name, first: 80)  v as var(func: uid(w)) @cascade { ... }  q(func: uid(v))
//
// Why: Dgraph finds the first of an order in the index, so the filter is tested, and the keys are read, on those alone.

// sortFromIndex has Dgraph sort the nodes that pass the filter's own conditions.
func (p *planner) sortFromIndex(rows *bind.Rows) windowKind {
	own, nested := splitNested(rows.Where)
	if filter.Is(nested, filter.True) {
		return nil
	}
	return p.firstInOrder(rows, own, nested)
}

// sortMatches has it sort the rows themselves, which suits a narrow nested filter, or one whose rows are counted anyway.
func (p *planner) sortMatches(rows *bind.Rows) windowKind {
	if !p.sortsHere(rows) {
		return nil
	}
	return p.firstInOrder(rows, rows.Where, filter.True)
}

// firstInOrder takes as candidates the first nodes that pass one part of the filter, and tests the rest on them.
func (p *planner) firstInOrder(rows *bind.Rows, where, rest filter.Node) windowKind {
	t, key := rows.Type, rows.Order[0]
	if !p.on(plan.SortFromIndex) || !p.dgraphSorts(key) {
		return nil
	}
	allPass := filter.Is(rest, filter.True)
	candidates := p.count(t, where)
	first := raggedSize(rows, p.share(t, rest))
	return func(scale float64) *windowOffer {
		size := first * scale
		if size >= min(candidates, allRows) {
			return nil
		}
		return &windowOffer{
			by: plan.SortFromIndex, what: firstOf(size, "candidates in order"),
			cost:    p.findCost(t, where) + p.firstCost(key.Field, candidates, size) + size + p.testCost(t, rest, size),
			passing: p.share(t, rest), counts: allPass,
			find: func(r *request, w *plan.Window) set {
				w.Ragged = true
				var nodes set
				if allPass {
					nodes = r.allMatches(rows)
				} else {
					nodes = r.flat(r.find(t, where))
				}
				first := r.firstBy(key, nodes, int64(size))
				r.counting(w, int64(size), first)
				return r.among(t, rest, first)
			},
		}
	}
}

// raggedSize is [windowSize] with room for the rows that tie with the page's last, and for one after those.
func raggedSize(rows *bind.Rows, share float64) float64 {
	return 1.25 * windowSize(float64(rows.Wanted()+1), share)
}
