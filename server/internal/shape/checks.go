package shape

import (
	"errors"
	"math"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// Fills reports whether the reply to a window is the answer: its block has a
// full page, or the window held every candidate.
func Fills(reply []byte, block string, window plan.Window) (fills bool, err error) {
	defer catch(&err)
	t, rows := text(reply), int64(0)
	t.each(t.member(0, block), func(int) { rows++ })
	candidates := t.column(0, plan.Column{Path: []string{plan.WindowKey, "count"}, Scalar: model.Int})
	return rows == window.Rows || !candidates.Missing() && candidates.Int < window.Size, nil
}

// Matches returns the nodes that a scan finds in the reply to its fetch.
func Matches(reply []byte, scan plan.Scan, limits plan.Limits) (uids []uint64, err error) {
	defer catch(&err)
	t, rows := text(reply), 0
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
