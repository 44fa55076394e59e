package shape

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

// tallies holds the groups of one reply, as they build up.
type tallies struct {
	*plan.Grouping
	text   text
	values sharedValues
	// among holds the rows of each block that a total is limited to.
	among map[string]map[uint64]bool

	groups []group
	totals [][]tally
	index  map[string]int
	rows   int64

	keys     group
	identity []byte
}

func newTallies(g *plan.Grouping, t text) *tallies {
	y := &tallies{Grouping: g, text: t, among: map[string]map[uint64]bool{}, index: map[string]int{}, keys: make(group, len(g.Keys))}
	for _, total := range g.Totals {
		if total.Among != "" {
			y.among[total.Among] = map[uint64]bool{}
			t.each(t.member(0, total.Among), func(row int) { y.among[total.Among][t.uid(row)] = true })
		}
	}
	return y
}

// of returns the totals of a row's group. The row or its parent is 0 if there is none to give keys.
func (y *tallies) of(parent, row int) []tally {
	y.identity = y.identity[:0]
	for i, column := range y.Keys {
		from := row
		if y.OfParent != nil && y.OfParent[i] {
			from = parent
		}
		y.keys[i] = scalar.Value{}
		if from != 0 {
			y.keys[i] = y.values.column(y.text, from, column)
		}
		v := y.keys[i].Identity()
		for _, part := range []uint64{uint64(len(v.Kind)), uint64(v.Int), math.Float64bits(v.Float + 0), uint64(len(v.Text))} {
			y.identity = binary.AppendUvarint(y.identity, part)
		}
		y.identity = append(y.identity, v.Text...)
	}
	i, known := y.index[string(y.identity)]
	if !known {
		i, y.index[string(y.identity)] = len(y.groups), len(y.groups)
		y.groups, y.totals = append(y.groups, slices.Clone(y.keys)), append(y.totals, make([]tally, len(y.Totals)))
	}
	return y.totals[i]
}

func (y *tallies) add(parent, row int) {
	y.rows++
	totals := y.of(parent, row)
	for i, total := range y.Totals {
		if total.Among == "" || y.among[total.Among][y.text.uid(row)] {
			totals[i].add(total, y.text, row)
		}
	}
}

// count adds that many rows to a grouping whose one total is their count.
func (y *tallies) count(parent int, rows int64) {
	if rows > 0 {
		y.rows += rows
		y.of(parent, 0)[0].count += rows
	}
}

func (y *tallies) results() ([]group, error) {
	for i := range y.groups {
		for j, total := range y.Totals {
			v, err := y.totals[i][j].result(total)
			if err != nil {
				return nil, err
			}
			y.groups[i] = append(y.groups[i], v)
		}
	}
	return y.groups, nil
}

// tally is one total of one group, as it builds up.
type tally struct {
	count    int64
	extreme  scalar.Value
	floatSum float64
	intSum   big.Int
}

func (y *tally) add(total plan.Total, t text, row int) {
	if total.Func == "count" {
		y.count++
		return
	}
	v := t.column(row, total.Column)
	if v.Missing() {
		return
	}
	y.count++
	if total.Func == "sum" || total.Func == "avg" {
		y.floatSum += v.Float
		y.intSum.Add(&y.intSum, big.NewInt(v.Int))
	} else if compareKeys(&v, &y.extreme, total.Func == "max") < 0 {
		y.extreme = v
	}
}

func (y *tally) result(total plan.Total) (scalar.Value, error) {
	sum, _ := y.intSum.Float64()
	sum += y.floatSum
	switch {
	case total.Func == "count":
		return scalar.OfInt(y.count), nil
	case y.count == 0 || total.Func == "min" || total.Func == "max":
		return y.extreme, nil
	case math.IsInf(sum, 0):
	case total.Func == "avg":
		return scalar.OfFloat(sum / float64(y.count)), nil
	case total.Column.Scalar == model.Float:
		return scalar.OfFloat(sum), nil
	case y.intSum.IsInt64():
		return scalar.OfInt(y.intSum.Int64()), nil
	}
	return scalar.Value{}, fmt.Errorf("the sum of %s in a group does not fit in 64 bits", total.Column.Path[0])
}
