package planner

import (
	"cmp"
	"math"
	"sort"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/cursor"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
	"github.com/gql2dql/gql2dql/rewriter/internal/bind"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// SeekCursor
//
// When: a connection at the root is paged in one direction, without an order, by ID or from a cursor by an indexed own field first.
// Or one along an edge has no order, and is paged forwards or from its end. Or a root list is a page in descending order of ID.
//
//	before: q(func: type(Post)) { uid Post.likes }
//	after:  q(func: between(Post.likes, 40, 43)) @filter(type(Post)) { uid Post.likes }, or q(func: type(Post), after: 0x2a, first: 22)
//
// Why: a late page then costs what the first does. The range starts at the cursor. It ends at a value that a
// sample puts a page or two further on, since an open one has Dgraph read the rest of the index.
// The cursor's own row is included, to show that there are rows behind it.

func (p *planner) seekCursor(f *bind.Field) []plan.Window {
	rows := f.Rows
	at := cmp.Or(rows.Connection.After, rows.Connection.Before)
	switch {
	case !p.on(plan.SeekCursor):
		return nil
	case len(rows.Order) == 0 || rows.ByID():
		return p.seekUID(f, at)
	}
	key := rows.Order[0]
	if !key.Own() || !key.Native() || !filter.Sortable(p.Tuning.Live(key.Field)) ||
		p.counted(rows.Type) && p.count(rows.Type, rows.Where) < float64(4*rows.First) {
		return nil
	}
	// Rows without the value come last, and no index finds them.
	if at == nil || at.Keys[0].Missing() {
		return nil
	}
	return p.seekValue(f, at.Keys[0])
}

func (p *planner) seekUID(f *bind.Field, at *cursor.Position) []plan.Window {
	if !p.on(plan.SeekCursor) {
		return nil
	}
	rows := f.Rows
	// Forwards means towards larger uids.
	forwards := rows.Connection == nil || rows.Connection.Forwards()
	if rows.ByID() && rows.Order[0].Desc {
		forwards = !forwards
	}
	page := dql.Page{First: min(rows.Wanted()+1, allRows)}
	var windows []plan.Window
	if !forwards {
		page.First = -page.First
	} else {
		if at != nil {
			page.After = at.UID - 1
		}
		windows = p.unsortedWindows(f, page.After)
	}
	return append(windows, p.window(f, plan.SeekCursor, "the rows next to the cursor", len(windows) > 0, func(r *request, w *plan.Window) set {
		found := r.rootSet(rows.Type, rows.Where)
		w.Whole = rows.Wanted() < allRows
		if !forwards && at != nil {
			found = r.pin(found)
			later := r.page(found, dql.Page{After: at.UID}, "later")
			found = found.where(cond{expr: dql.Not(later.root)}, 1)
		}
		return r.page(found, page, "window")
	}))
}

// seekValue plans ranges of the first key from a value on.
func (p *planner) seekValue(f *bind.Field, from scalar.Value) []plan.Window {
	rows, key := f.Rows, f.Rows.Order[0]
	field, rising := p.Tuning.Live(key.Field), rows.Connection.Forwards() != key.Desc
	const mostRanges, rangeGrowth = 2, 8
	var windows []plan.Window
	add := func(to scalar.Value, expected float64) {
		windows = append(windows, p.window(f, plan.SeekCursor, "a range of "+field.Name+" next to the cursor", len(windows) > 0, func(r *request, w *plan.Window) set {
			w.Whole = to.Missing() && rows.Connection.Backwards()
			within := expecting(valuesFrom(field, from, to, rising), expected)
			return r.rootSet(rows.Type, filter.All(within, rows.Where))
		}))
	}
	var marks plan.Marks
	if p.counted(rows.Type) {
		marks = p.Tuning.Database.Marks(field)
	}
	ahead := marksFrom(marks.Values, from, rising)
	size, next := windowSize(float64(rows.First), p.share(rows.Type, rows.Where)), 0
	for ; ahead.count > 0 && len(windows) < mostRanges; size *= rangeGrowth {
		// The marks are a random sample, so the values up to a near one may well be fewer than their strides say.
		steps := size / marks.Stride
		next = max(next, int(min(math.Ceil(steps+2*math.Sqrt(steps)), allRows)))
		if next >= ahead.count {
			break
		}
		to := ahead.at(next)
		for next < ahead.count && scalar.Compare(ahead.at(next), to) == 0 {
			next++
		}
		add(to, float64(next)*marks.Stride)
	}
	add(scalar.Value{}, cmp.Or(float64(ahead.count+1)*marks.Stride, p.population(rows.Type)/2))
	return windows
}

// walk is the marks that lie ahead, nearest first.
type walk struct {
	count int
	at    func(int) scalar.Value
}

func marksFrom(marks []scalar.Value, from scalar.Value, rising bool) walk {
	below := sort.Search(len(marks), func(i int) bool {
		c := scalar.Compare(marks[i], from)
		return c > 0 || c == 0 && rising
	})
	if rising {
		return walk{len(marks) - below, func(i int) scalar.Value { return marks[below+i] }}
	}
	return walk{below, func(i int) scalar.Value { return marks[below-1-i] }}
}

// valuesFrom returns a closed range, whose far end may be missing.
func valuesFrom(f *model.Field, from, to scalar.Value, rising bool) filter.Node {
	switch {
	case to.Missing() && rising:
		return filter.Compares(f, scalar.Test{Op: dql.Ge, Values: []scalar.Value{from}})
	case to.Missing():
		return filter.Compares(f, scalar.Test{Op: dql.Le, Values: []scalar.Value{from}})
	case rising:
		return filter.Between(f, from, to)
	}
	return filter.Between(f, to, from)
}

// seekAlong returns the page that Dgraph cuts from each list of a connection on an edge, or the zero Page.
func (p *planner) seekAlong(rows *bind.Rows) (page dql.Page) {
	c := rows.Connection
	if c == nil || rows.Edge == nil || len(rows.Order) > 0 || c.Before != nil || rows.First == 0 || rows.First > allRows || !p.on(plan.SeekCursor) {
		return page
	}
	p.used |= plan.SeekCursor
	page.First = rows.First
	if c.Backwards() {
		page.First = -rows.First
	} else if c.After != nil {
		page.After = c.After.UID
	}
	return page
}

// besidePage adds to a parent what such a page does not show: the number of all rows, and the first of them.
func (r *request) besidePage(slice *plan.Slice, rows *bind.Rows, edge dql.Field, parent *layout) {
	if r.seekAlong(rows).First == 0 {
		return
	}
	if rows.Connection.Counted {
		slot := parent.alias("all", dql.Field{Source: dql.Count{Of: edge.Source, Filter: edge.Filter}})
		slice.Count = &plan.Column{Path: []string{parent.keys[slot]}, Scalar: model.Int64}
	}
	if slice.Behind {
		slot := parent.alias("start", dql.Field{Source: edge.Source, Filter: edge.Filter, Page: dql.Page{First: 1}, Fields: []dql.Field{{Source: dql.UID{}}}})
		slice.Start = parent.keys[slot]
	}
}
