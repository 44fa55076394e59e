package planner

import (
	"slices"

	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/bind"
)

// SortFewRows
//
// When: the rows to sort are few and their selection has no edge, or they are just the page.
//
//	before: q(func: uid(v), orderasc: Post.title, first: 5) { Post.text }, or a request for the keys and one for the page
//	after:  q(func: uid(v)) { uid Post.text Post.title }, sorted and cut in the front-end
//
// Why: reading a few rows in vain costs less than a second request, or than Dgraph's search for them in an index.

// fewRows reports whether that many rows, in all the lists of a field, should come with their selection.
func (r *request) fewRows(rows *bind.Rows, size float64) bool {
	justThePage := r.partial == rows && size <= float64(rows.First+1)
	hasEdges := slices.ContainsFunc(rows.Selection.Fields, func(f *bind.Field) bool { return f.Rows != nil || f.Totals != nil })
	if !r.on(plan.SortFewRows) || rows.Edge != nil || !justThePage && (hasEdges || !r.counted(rows.Type)) {
		return false
	}
	wasted, spared := (size-float64(rows.First))*float64(len(rows.Selection.Fields)), float64(requestCost)
	if !r.sortsHere(rows) {
		spared = sortCost
	}
	if wasted > spared && !justThePage {
		return false
	}
	r.used |= plan.SortFewRows
	return true
}
