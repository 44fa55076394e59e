package planner

import (
	"cmp"
	"fmt"
	"math"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/bind"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// A window is a cheaper request for a root field's page, which looks only at the rows that come first.
// The engine tries each in turn, and then the request for all rows.

const (
	maxWindows   = 3
	windowGrowth = 8
	// The first window expects this many standard deviations more rows than the page needs.
	windowMargin = 3
)

// windows returns those of the first optimisation that has any.
func (p *planner) windows(f *bind.Field) []plan.Window {
	rows := f.Rows
	if rows.Similar != nil {
		return p.similarWindows(f)
	}
	if rows.First <= 0 || !p.narrows() || len(rows.Order) > 0 && rows.Order[0].Gated() {
		return nil
	}
	if rows.Connection != nil {
		if windows := p.seekCursor(f); len(windows) > 0 {
			return windows
		}
	}
	switch {
	case !rows.FromStart():
		return nil
	case len(rows.Order) == 0:
		return p.stopEarly(f, 0)
	case rows.ByID():
		return p.seekUID(f, nil)
	case rows.Order[0].Own():
		return p.sortFromIndex(f)
	case rows.Order[0].Over == nil:
		return p.sortFromParents(f)
	}
	return p.skipChildless(f)
}

// growing plans windows from a size up, for as long as they are worth it. Find returns a window's rows.
func (p *planner) growing(f *bind.Field, by plan.Optimisation, what string, size float64, worthIt func(size float64) bool, find func(*request, *plan.Window) set) []plan.Window {
	var windows []plan.Window
	for ; len(windows) < maxWindows && size < allRows && worthIt(size); size *= windowGrowth {
		w := p.window(f, by, fmt.Sprintf(what, math.Floor(size)), len(windows) > 0, func(r *request, w *plan.Window) set {
			w.Size = int64(size)
			return find(r, w)
		})
		windows = append(windows, w)
	}
	return windows
}

func (p *planner) window(f *bind.Field, by plan.Optimisation, what string, quiet bool, find func(*request, *plan.Window) set) plan.Window {
	r, w := p.request(), plan.Window{Rows: f.Rows.First}
	r.quiet, r.partial, p.used = quiet, f.Rows, p.used|by
	r.notef("%s: %s looks for the page among %s, and then among more", f.Out.Name, by, what)
	found := find(r, &w)
	out := r.rootRows(f, &found)
	if r.candidateCount != nil {
		r.result(plan.WindowKey, *r.candidateCount)
	}
	w.Fetch, w.Field = r.fetch("try "+what+", and stop if the page is full"), &out
	out.Fetch = w.Fetch
	return w
}

// counting has the reply count a window's candidates, so that one that holds them all stands.
func (r *request) counting(candidates set) set {
	count := candidates.block()
	count.Fields = []dql.Field{{Source: dql.Count{Of: dql.UID{}}}}
	r.candidateCount = &count
	return candidates
}

// windowSize returns how many candidates very likely hold the wanted rows, if that share of them passes.
func windowSize(wanted, share float64) float64 {
	return (wanted+windowMargin*math.Sqrt(wanted*max(1-share, 0)))/share + 2
}

// splitNested parts a filter into the terms that find candidates, and those that are tested on each.
func splitNested(where filter.Node) (own, nested filter.Node) {
	var owns, nesteds []filter.Node
	for _, term := range filter.Terms(where) {
		if testsEach(term) {
			nesteds = append(nesteds, term)
		} else {
			owns = append(owns, term)
		}
	}
	return filter.All(owns...), filter.All(nesteds...)
}

// testsEach reports whether n asks about edges, which no index answers.
func testsEach(n filter.Node) bool {
	return filter.Nested(n) || filter.Contains(n, func(leaf filter.Node) bool {
		has, _ := leaf.(filter.Has)
		length, _ := leaf.(filter.Length)
		field := cmp.Or(has.Field, length.Field)
		implied, _ := leaf.(filter.Implied)
		return implied.Term != nil && testsEach(implied.Term) || field != nil && field.Target != nil
	})
}
