package planner

import (
	"slices"

	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/bind"
)

// SortFewRows
//
// When: a nested filter has left few of the rows that a root field sorts, or a window holds just the page.
//
//	before: q(func: uid(v), orderasc: Post.title, first: 6) { Post.text }, or a request for the keys and one for the page
//	after:  q(func: uid(v)) { uid Post.text Post.title }, sorted and cut in memory
//
// Why: reading a few rows in vain costs less than a second request, or than Dgraph's search for them in an index.

// notManyRows reports whether Dgraph would have to read the key of each row to sort them, as gql2dql does.
func (r *request) notManyRows(rows *bind.Rows, size float64) bool {
	return r.on(plan.SortFewRows) && rows.Edge == nil && testsEach(rows.Where) && r.counted(rows.Type) &&
		size < float64(r.Tuning.Limits.Rows)/100 && r.firstCost(rows.Order[0].Field, size, float64(rows.Wanted())) > size
}

// fewRows reports whether that many rows should come with their selection.
func (r *request) fewRows(rows *bind.Rows, size float64) bool {
	hasEdges := slices.ContainsFunc(rows.Selection.Fields, func(f *bind.Field) bool { return f.Rows != nil || f.Totals != nil })
	wasted := (size - float64(rows.First)) * float64(len(rows.Selection.Fields))
	justThePage := r.partial == rows && size <= float64(rows.First+1)
	few := r.on(plan.SortFewRows) && rows.Edge == nil && (justThePage || !hasEdges && wasted <= requestCost && r.counted(rows.Type))
	if few {
		r.used |= plan.SortFewRows
	}
	return few
}
