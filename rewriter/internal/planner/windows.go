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
// It is short if it does not hold the page. The engine tries each in turn, and then the request for all rows.

const (
	maxWindows   = 4
	windowGrowth = 4
	// The first window expects this many standard deviations more rows than the page needs.
	windowMargin = 3
)

// windows returns those that suit a field's order.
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
		return p.unsortedWindows(f, 0)
	case rows.ByID():
		return p.seekUID(f, nil)
	case rows.Order[0].Over == nil:
		return p.sortedWindows(f)
	}
	return append(p.sortByTotal(f), p.skipChildless(f)...)
}

// unsortedWindows looks among the candidates after a uid.
func (p *planner) unsortedWindows(f *bind.Field, after uint64) []plan.Window {
	rows, t := f.Rows, f.Rows.Type
	if !testsEach(rows.Where) {
		return nil
	}
	whole := p.findCost(t, rows.Where) + p.typeCheckCost(t, p.count(t, rows.Where))
	return p.growing(f, whole, p.stopEarly(rows, after), p.stopEarlyOnEdge(rows, after), p.stopUnderParents(rows, after))
}

// sortedWindows looks among the candidates whose first key, a field of their own or of a parent, comes first.
func (p *planner) sortedWindows(f *bind.Field) []plan.Window {
	rows, t, key := f.Rows, f.Rows.Type, f.Rows.Order[0]
	if !key.Native() || !p.counted(t) {
		return nil
	}
	matches := p.count(t, rows.Where)
	whole := p.findCost(t, rows.Where) + p.typeCheckCost(t, matches)
	if !key.Own() {
		path, ok := p.pathToKey(rows)
		if !ok {
			return nil
		}
		// Each row's links are read and sent, and then the key of each parent.
		whole += matches * (float64(len(key.Path)+len(rows.Order)) - 0.5)
		whole += min(matches, p.population(key.Field.Owner))
		kinds := append([]windowKind{p.rangeOfParents(rows, path)}, p.sortsOfParents(rows, path)...)
		return p.growing(f, whole, kinds...)
	}
	if p.sortsHere(rows) {
		whole += matches * (float64(len(rows.Order)) + 0.5)
	} else {
		whole += p.firstCost(key.Field, matches, float64(rows.Wanted()))
	}
	return p.growing(f, whole, p.sortFromRange(rows), p.sortFromIndex(rows), p.sortMatches(rows))
}

// windowKind is one way to find the candidates that come first. It returns a window that is so many
// times as large as its first, or nil if it has none of that size. It is nil itself where it does not apply.
type windowKind func(scale float64) *windowOffer

// windowOffer is a window that a plan may take.
type windowOffer struct {
	by   plan.Optimisation
	what string
	cost float64
	// passing is the share of the candidates that should be rows. The higher it is, the less can go wrong with that guess.
	passing float64
	// counts means that the window finds all the rows anyway, so that counting them costs nothing more.
	counts bool
	// find returns the window's rows.
	find func(*request, *plan.Window) set
}

// growing plans ever larger windows, each of the cheapest kind, for as long as they cost well under the request for the whole.
func (p *planner) growing(f *bind.Field, whole float64, kinds ...windowKind) []plan.Window {
	rows := f.Rows
	counting := 0.0
	if isCounted(rows) {
		counting = p.findCost(rows.Type, rows.Where)
	}
	var windows []plan.Window
	for scale := 1.0; len(windows) < maxWindows; scale *= windowGrowth {
		var best *windowOffer
		least := whole
		for _, kind := range kinds {
			if kind == nil {
				continue
			}
			offer := kind(scale)
			if offer == nil {
				continue
			}
			if cost := offer.riskedCost(counting, scale); cost <= least {
				best, least = offer, cost
			}
		}
		if best == nil {
			break
		}
		windows = append(windows, p.window(f, best.by, best.what, len(windows) > 0, best.find))
		// A window that no guess went into is short only by many ties, which a larger one seldom cures.
		if best.passing == 1 && len(windows) > 1 {
			break
		}
	}
	return windows
}

// riskedCost adds the cost of counting all rows, and a price for the chance that the window is short and was read in vain.
func (o *windowOffer) riskedCost(counting, scale float64) float64 {
	cost := o.cost
	if !o.counts {
		cost += counting
	}
	// A later window is sent only if the guess has proved wrong.
	if scale > 1 {
		return 2 * cost
	}
	return cost * max(2-o.passing, 1.05)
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
	p.skipIfShort(&w, f.Rows)
	return w
}

// firstOf words a number of candidates for a plan's notes.
func firstOf(size float64, what string) string {
	return fmt.Sprintf("the first %.0f %s", math.Floor(size), what)
}

// counting has the reply count a window's candidates, so that one that holds them all stands.
func (r *request) counting(w *plan.Window, size int64, candidates set) {
	count := candidates.block()
	count.Fields = []dql.Field{{Source: dql.Count{Of: dql.UID{}}}}
	r.candidateCount = &count
	w.Size = size
}

// allMatches returns the nodes that pass the filter of a window's field. Their
// type is checked only if they are counted too, and they are then found once for both.
func (r *request) allMatches(rows *bind.Rows) set {
	if !isCounted(rows) {
		return r.pin(r.find(rows.Type, rows.Where))
	}
	r.allRows = new(r.pin(r.rootSet(rows.Type, rows.Where)))
	return *r.allRows
}

func isCounted(rows *bind.Rows) bool { return rows.Connection != nil && rows.Connection.Counted }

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
