package planner

import (
	"fmt"
	"math"
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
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
	size := windowSize(wanted, share)
	linked := p.requiredOfAll(t, own, nested)
	if linked != nil {
		// Each node that has the edge has a child, so it passes at least as often as a child does.
		among := share * max(p.share(linked.Edge.Target, linked.Where)/p.share(t, linked), 1)
		if smaller := windowSize(wanted, among); p.lists(t, smaller) {
			size = smaller
		}
	}
	for ; len(windows) < maxWindows && size < p.share(t, own)*p.population(t); size *= windowGrowth {
		if 2*(p.findCost(t, own)+size+p.testCost(t, nested, size)) > whole {
			break
		}
		r := p.request()
		if r.quiet = len(windows) > 0; !r.quiet {
			r.notef("%s: StopEarly looks for the page among the first %.0f candidates, and then among more", f.Out.Name, size)
		}
		var source set
		if linked != nil && p.lists(t, size) {
			source = set{root: dql.Has(linked.Edge.Pred), size: p.population(t), proof: owned}
		} else {
			source = r.rootSet(t, own)
		}
		window := r.page(source, dql.Page{First: int64(size)}, "window")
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

// windowSize returns how many candidates very likely hold the wanted rows, if that share of them passes.
func windowSize(wanted, share float64) float64 {
	return (wanted+windowMargin*math.Sqrt(wanted*max(1-share, 0)))/share + 2
}

// requiredOfAll returns an edge from whose has() a window can be cut. Dgraph reads
// all of a type's index even for its first few nodes, but stops early in has().
func (p *planner) requiredOfAll(t *model.Type, own, nested filter.Node) *filter.Exists {
	if _, known := p.sample(subject{typ: t}); known && filter.Is(own, filter.True) {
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
