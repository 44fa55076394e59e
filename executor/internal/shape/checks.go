package shape

import (
	"errors"
	"math"
	"slices"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

// Fills reports whether the reply to a window is the answer: its block has a
// full page, or the window held every candidate.
func Fills(reply []byte, window plan.Window, limits plan.Limits) (fills bool, err error) {
	defer catch(&err)
	t, sort := text(reply), window.Field.Sort
	if window.Search != nil {
		return t.answersSearch(window.Search), nil
	}
	candidates := t.column(0, plan.Column{Path: []string{plan.WindowKey, "count"}, Scalar: model.Int})
	whole := window.Whole || !candidates.Missing() && candidates.Int < window.Size
	block := t.member(0, window.Keys[window.Field.Slot])
	if sort == nil {
		rows := int64(0)
		t.each(block, func(int) { rows++ })
		return whole || rows == window.Rows, nil
	}
	rows := t.sortList(&page{sort: sort}, block, limits)
	if sort.Slice != nil {
		start, end := between(sort, rows)
		// Only a row behind the cursor proves that there is one.
		if sort.Slice.Behind && end-start == len(rows) {
			return false, nil
		}
		rows = rows[start:end]
	}
	end := sort.Offset + sort.First
	if window.Untied && inDoubt(sort, rows) {
		return false, nil
	}
	if whole || int64(len(rows)) < end || len(sort.Keys) == 0 {
		return whole || int64(len(rows)) >= end, nil
	}
	// A row without the key may be one of many outside the window.
	last := &rows[end-1].keys[0]
	return !last.Missing() && (!window.Ragged || slices.ContainsFunc(rows[end:], func(row keyed) bool {
		return !row.keys[0].Missing() && scalar.Compare(row.keys[0], *last) != 0
	})), nil
}

// Matches returns the nodes that a scan finds in the reply to its fetch.
func Matches(reply []byte, scan plan.Scan, limits plan.Limits) (uids []uint64, err error) {
	defer catch(&err)
	t, rows := text(reply), 0
	if scan.Paths != nil {
		return t.leadingToGoals(scan.Paths, limits), nil
	}
	t.each(t.member(0, plan.RowsKey), func(row int) {
		countRow(&rows, limits)
		if t.some(row, scan.Column, scan.Passes) {
			uids = append(uids, t.uid(row))
		}
	})
	return uids, nil
}

// CheckSums refuses a reply in which a sum has wrapped around. Such a sum is
// off by 2^64 or more, and rounding moves a sum of floats by far less.
func CheckSums(reply []byte) (err error) {
	defer catch(&err)
	t := text(reply)
	t.each(t.member(0, plan.OverflowKey), func(entry int) {
		if at, more := t.next(entry + 1); more {
			_, value := t.key(at)
			if math.Abs(t.column(value, plan.Column{Scalar: model.Float}).Float) > 1<<62 {
				err = errors.New("a sum of Int64 values does not fit in 64 bits, so Dgraph cannot give it or its average exactly")
			}
		}
	})
	return err
}

// ErrInDoubt means that the reply may be wrong, so that the plan's fallback must answer.
var ErrInDoubt = errors.New("Dgraph cannot be trusted with this order") //nolint:staticcheck // a name

// CheckDoubts fails if any of the named blocks has a row.
func CheckDoubts(reply []byte, blocks []string) (err error) {
	defer catch(&err)
	t := text(reply)
	for _, name := range blocks {
		t.each(t.member(0, name), func(int) { err = ErrInDoubt })
	}
	return err
}
