package planner

import (
	"fmt"
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/bind"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

const (
	maxWindows   = 3
	windowGrowth = 8
	// The first window holds this many times the candidates that the page should take.
	windowMargin = 1.5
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
	size := float64(rows.First+rows.Offset)*windowMargin/p.share(t, nested) + 10
	for ; len(windows) < maxWindows && size < p.share(t, own)*p.population(t); size *= windowGrowth {
		if 2*(p.findCost(t, own)+size+p.testCost(t, nested, size)) > whole {
			break
		}
		r := p.request()
		if r.quiet = len(windows) > 0; !r.quiet {
			r.notef("%s: StopEarly looks for the page among the first %.0f candidates, and then among more", f.Out.Name, size)
		}
		window := r.page(r.rootSet(t, own), dql.Page{First: int64(size)}, "window")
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
