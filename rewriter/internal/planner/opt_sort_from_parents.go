package planner

import (
	"slices"

	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/bind"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// SortFromParents
//
// When: a first page is sorted by a field at the end of to-one edges, each of which has a way back.
//
//	before: q(func: type(Post)) { uid Post.author { Author.name } }
//	after:  w as var(func: type(Author), orderasc: Author.name, first: 16)  var(func: uid(w)) { v as Author.posts }
//	        q(func: uid(v)) @filter(type(Post)) { uid Post.author { Author.name } }
//
// Why: the first rows belong to the first parents, so the others need not be read.

func (p *planner) sortFromParents(f *bind.Field) []plan.Window {
	rows, t, key := f.Rows, f.Rows.Type, f.Rows.Order[0]
	if !p.on(plan.SortFromParents) || !p.dgraphSorts(key) {
		return nil
	}
	ways := make([]way, len(key.Path))
	for i, hop := range key.Path {
		var ok bool
		ways[i], ok = p.wayBack(&filter.Exists{Hop: hop})
		if !ok {
			return nil
		}
	}
	last := key.Path[len(key.Path)-1].Edge.Target
	if !p.counted(t) || !p.counted(last) {
		return nil
	}
	parents, share := p.population(last), p.share(t, rows.Where)
	each, reads := p.population(t)/parents, float64(len(key.Path)+len(rows.Order))
	whole := p.findCost(t, rows.Where) + share*p.population(t)*reads/2
	worthIt := func(size float64) bool {
		return size < parents && 2*(p.firstCost(key.Field, parents, size)+size+p.testCost(t, rows.Where, size*each)+size*each*share*reads) <= whole
	}
	// Links are seldom spread evenly, and most parents have fewer than the average.
	size := 4*float64(rows.Wanted())/(each*share) + 3
	return p.growing(f, plan.SortFromParents, "the rows of the first %.0f parents", size, worthIt, func(r *request, w *plan.Window) set {
		w.Ragged = true
		found := r.firstBy(key, r.everything(last), w.Size)
		for i, back := range slices.Backward(ways) {
			found = found.along(back.pred, key.Path[i].Edge.Name, float64(w.Size)*each)
		}
		if len(rows.Order) > 1 {
			return r.among(t, rows.Where, r.flat(found))
		}
		// The rows of one parent tie, so only its first can reach the page.
		c, _ := r.conjunction(t, filter.Terms(rows.Where), found)
		found = typed(found.where(c, share), t, checked)
		found.steps = slices.Clone(found.steps)
		found.steps[len(found.steps)-1].first = min(rows.Wanted(), allRows)
		return r.flat(found)
	})
}
