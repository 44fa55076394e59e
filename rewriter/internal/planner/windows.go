package planner

import (
	"fmt"
	"math"
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/model"
	"github.com/gql2dql/gql2dql/internal/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/bind"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

const (
	maxWindows   = 3
	windowGrowth = 8
	// The first window expects this many standard deviations more rows than the page needs.
	windowMargin = 3
	// Listing a node that has an edge costs about as much as this many entries of a type's index.
	entriesPerListed = 200
)

// windows plans requests that look for a first page among the first candidates
// only (StopEarly). Unsorted rows come in uid order, so a full page from a
// window is the page that all candidates would give.
func (p *planner) windows(f *bind.Field) []plan.Window {
	rows := f.Rows
	if !p.on(plan.StopEarly) || !p.on(plan.NarrowCandidates) || rows.First <= 0 || len(rows.Order) > 0 || !filter.Nested(rows.Where) {
		return nil
	}
	t, terms := rows.Type, filter.Terms(rows.Where)
	own := filter.All(slices.DeleteFunc(slices.Clone(terms), filter.Nested)...)
	nested := filter.All(slices.DeleteFunc(slices.Clone(terms), func(n filter.Node) bool { return !filter.Nested(n) })...)
	whole := p.findCost(t, rows.Where) + p.share(t, rows.Where)*p.population(t)
	var windows []plan.Window
	wanted, share := float64(rows.First+rows.Offset), p.share(t, nested)
	size := (wanted+windowMargin*math.Sqrt(wanted*(1-share)))/share + 2
	for ; len(windows) < maxWindows && size < p.share(t, own)*p.population(t); size *= windowGrowth {
		if 2*(p.findCost(t, own)+size+p.testCost(t, nested, size)) > whole {
			break
		}
		r := p.request()
		if r.quiet = len(windows) > 0; !r.quiet {
			r.notef("%s: StopEarly looks for the page among the first %.0f candidates, and then among more", f.Out.Name, size)
		}
		window := r.page(r.windowSource(t, own, nested, size), dql.Page{First: int64(size)}, "window")
		found := r.among(t, nested, window)
		r.rootRows(f, &found)
		count := window.block()
		count.Fields = []dql.Field{{Source: dql.Count{Of: dql.UID{}}}}
		r.result(plan.WindowKey, count)
		title := fmt.Sprintf("try the first %d candidates, and stop if the page is full", int64(size))
		windows = append(windows, plan.Window{Fetch: r.fetch(title), Size: int64(size), Rows: rows.First})
	}
	return windows
}

// windowSource returns the candidates that a window is cut from. Dgraph reads
// all of a type's index even for its first few nodes, but stops early in has().
func (r *request) windowSource(t *model.Type, own, nested filter.Node, size float64) set {
	if population, known := r.sample(subject{typ: t}); known && filter.Is(own, filter.True) && size*entriesPerListed < population {
		for _, term := range filter.Terms(nested) {
			if e, required := term.(*filter.Exists); required && proofOf(t, e.Edge) == owned {
				return set{root: dql.Has(e.Edge.Pred), size: population, proof: owned}
			}
		}
	}
	return r.rootSet(t, own)
}
