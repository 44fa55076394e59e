package planner

import (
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

// Listing a node that has an edge costs about as much as this many entries of a type's index.
const entriesPerListed = 200

// stopEarly looks among the candidates after a uid.
func (p *planner) stopEarly(f *bind.Field, after uint64) []plan.Window {
	rows, t := f.Rows, f.Rows.Type
	if !p.on(plan.StopEarly) || !testsEach(rows.Where) {
		return nil
	}
	own, nested := splitNested(rows.Where)
	whole := p.findCost(t, rows.Where) + p.share(t, rows.Where)*p.population(t)
	wanted, share := float64(rows.Wanted()), p.share(t, nested)
	size := windowSize(wanted, share)
	linked := p.requiredOfAll(t, own, nested)
	if linked != nil {
		// Each node that has the edge has a child, so it passes at least as often as a child does.
		among := share * max(p.share(linked.Edge.Target, linked.Where)/p.share(t, linked), 1)
		if smaller := windowSize(wanted, among); p.lists(t, smaller) {
			size = smaller
		}
	}
	worthIt := func(size float64) bool {
		return size < p.share(t, own)*p.population(t) && 2*(p.findCost(t, own)+size+p.testCost(t, nested, size)) <= whole
	}
	return p.growing(f, plan.StopEarly, "the first %.0f candidates", size, worthIt, func(r *request, w *plan.Window) set {
		var source set
		if linked != nil && p.lists(t, float64(w.Size)) {
			source = withValue(t, linked.Edge, p.population(t))
		} else {
			source = r.rootSet(t, own)
		}
		return r.among(t, nested, r.counting(r.page(source, dql.Page{First: w.Size, After: after}, "window")))
	})
}

// requiredOfAll returns an edge from whose has() a window can be cut. Dgraph reads
// all of a type's index even for its first few nodes, but stops early in has().
func (p *planner) requiredOfAll(t *model.Type, own, nested filter.Node) *filter.Exists {
	if p.counted(t) && filter.Is(own, filter.True) {
		for _, term := range filter.Terms(nested) {
			if e, required := term.(*filter.Exists); required && proofOf(t, e.Edge) == owned {
				return e
			}
		}
	}
	return nil
}

// lists reports whether listing that many nodes by has() costs less than the index of t.
func (p *planner) lists(t *model.Type, size float64) bool {
	return size*entriesPerListed < p.population(t)
}
