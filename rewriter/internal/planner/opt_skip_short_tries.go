package planner

import (
	"hash/maphash"

	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/bind"
)

// SkipShortTries
//
// When: a server has sent the same window for the same page within the last minute, and it was short.
//
//	before: the first 60 candidates, then the first 240, each time
//	after:  the first 240
//
// Why: a window's size supposes that rows are spread evenly among the candidates. Where they are not, that seldom changes.

var windowSeed = maphash.MakeSeed()

// skipIfShort gives a window the name under which the engine remembers it.
func (p *planner) skipIfShort(w *plan.Window, rows *bind.Rows) {
	// Whether a window after a cursor is short depends on that cursor too.
	if !p.on(plan.SkipShortTries) || w.Whole || w.Search != nil || !rows.FromStart() {
		return
	}
	type page struct {
		dql           string
		first, offset int64
	}
	w.ID = maphash.Comparable(windowSeed, page{w.DQL, rows.First, rows.Offset})
}
