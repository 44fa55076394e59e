package planner

import (
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/bind"
)

// SortFromIndex
//
// When: a first page is sorted by an own field first, and has a broad nested filter or later keys that gql2dql must sort.
//
//	before: v as var(func: type(Author)) @cascade { ... }  q(func: uid(v), orderasc: Author.name, first: 20)
//	after:  w as var(func: type(Author), orderasc: Author.name, first: 80)  v as var(func: uid(w)) @cascade { ... }  q(func: uid(v))
//
// Why: Dgraph finds the first of an order in the index, so the filter is tested on those alone.

func (p *planner) sortFromIndex(f *bind.Field) []plan.Window {
	rows, t, key := f.Rows, f.Rows.Type, f.Rows.Order[0]
	if !p.on(plan.SortFromIndex) || !testsEach(rows.Where) && !p.sortsHere(rows) || !p.dgraphSorts(key) || !p.counted(t) {
		return nil
	}
	own, nested := splitNested(rows.Where)
	candidates := p.share(t, own) * p.population(t)
	whole := p.findCost(t, rows.Where) + min(p.share(t, rows.Where)*p.population(t), sortCost)
	if p.sortsHere(rows) {
		whole += p.share(t, rows.Where) * p.population(t) * float64(len(rows.Order))
	}
	worthIt := func(size float64) bool {
		return size < candidates && 2*(p.findCost(t, own)+p.firstCost(key.Field, candidates, size)+size+p.testCost(t, nested, size)) <= whole
	}
	// The rest is for the rows that tie with the page's last.
	size := 1.25 * windowSize(float64(rows.Wanted()+1), p.share(t, nested))
	return p.growing(f, plan.SortFromIndex, "the first %.0f candidates in order", size, worthIt, func(r *request, w *plan.Window) set {
		w.Ragged = true
		return r.among(t, nested, r.counting(r.firstBy(key, r.rootSet(t, own), w.Size)))
	})
}
