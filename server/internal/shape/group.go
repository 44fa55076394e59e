package shape

import (
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

// group holds a group's keys and then its totals.
type group []scalar.Value

// groups writes groupT from the groups that Dgraph made and the rows that it did not group.
func (s *shaper) groups(f *plan.Field, t text) outcome {
	g := f.Group
	groups, err := s.groupRows(g, t)
	if err != nil {
		return s.fail(f, err)
	}
	groups = slices.DeleteFunc(append(groups, dgraphGroups(g, t)...), func(group group) bool {
		return slices.ContainsFunc(g.Having, func(c plan.Condition) bool {
			total := group[len(g.Keys)+c.Total]
			return c.Missing != total.Missing() || !c.Missing && !c.Test.Holds(total)
		})
	})
	slices.SortFunc(groups, func(a, b group) int {
		for _, order := range g.Order {
			if c := compareKeys(&a[len(g.Keys)+order.Total], &b[len(g.Keys)+order.Total], order.Desc); c != 0 {
				return c
			}
		}
		return slices.CompareFunc(a[:len(g.Keys)], b[:len(g.Keys)], func(x, y scalar.Value) int { return compareKeys(&x, &y, false) })
	})
	list := text("[")
	for _, group := range cut(groups, g.First, g.Offset) {
		list = append(list, '{')
		for i, v := range group {
			if !v.Missing() {
				list = append(appendValue(append(list, `"`+g.Slots[i]+`":`...), v), ',')
			}
		}
		list = append(list, '}', ',')
	}
	_, result := s.value(f, f.Type, append(list, ']'), 0)
	return result
}

func dgraphGroups(g *plan.Grouping, t text) []group {
	var groups []group
	block := t.member(0, plan.GroupsKey)
	if block == 0 {
		return nil
	}
	t.each(t.member(block, "@groupby"), func(at int) {
		values := make(group, len(g.Slots))
		for i := range values {
			kind := model.Int64
			if i < len(g.Keys) {
				kind = g.Keys[i].Scalar
			} else if total := g.Totals[i-len(g.Keys)]; total.Func == "avg" {
				kind = model.Float
			} else if total.Func != "count" {
				kind = total.Column.Scalar
			}
			values[i] = t.column(at, plan.Column{Path: g.Slots[i : i+1], Scalar: kind})
		}
		groups = append(groups, values)
	})
	return groups
}

func (s *shaper) groupRows(g *plan.Grouping, t text) ([]group, error) {
	among := map[string]map[uint64]bool{}
	for _, total := range g.Totals {
		if total.Among != "" {
			among[total.Among] = map[uint64]bool{}
			t.each(t.member(0, total.Among), func(row int) { among[total.Among][t.uid(row)] = true })
		}
	}
	var groups []group
	var tallies [][]tally
	var identity []byte
	index, rows, keys := map[string]int{}, 0, make(group, len(g.Keys))
	t.each(t.member(0, plan.RowsKey), func(row int) {
		countRow(&rows, s.Limits)
		if !t.allows(g.Check, row) {
			return
		}
		identity = identity[:0]
		for i, column := range g.Keys {
			keys[i] = t.column(row, column)
			v := keys[i].Identity()
			identity = fmt.Appendf(identity, "%t %d %v %q", v.Missing(), v.Int, v.Float+0, v.Text)
		}
		i, known := index[string(identity)]
		if !known {
			i, index[string(identity)] = len(groups), len(groups)
			groups, tallies = append(groups, slices.Clone(keys)), append(tallies, make([]tally, len(g.Totals)))
		}
		for j, total := range g.Totals {
			if total.Among == "" || among[total.Among][t.uid(row)] {
				tallies[i][j].add(total, t, row)
			}
		}
	})
	for i := range groups {
		for j, total := range g.Totals {
			v, err := tallies[i][j].result(total)
			if err != nil {
				return nil, err
			}
			groups[i] = append(groups[i], v)
		}
	}
	return groups, nil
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
