package shape

import (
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
	groups, err := s.groupRows(g, t, dgraphGroups(g, t))
	if err != nil {
		return s.fail(f, err)
	}
	groups = slices.DeleteFunc(groups, func(group group) bool {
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
	for _, counted := range g.Counted {
		if n := t.column(0, plan.Column{Path: []string{counted.Block, "count"}, Scalar: model.Int64}); n.Int > 0 {
			groups = append(groups, group{counted.Key, n})
		}
	}
	block := t.member(0, plan.GroupsKey)
	if block == 0 {
		return groups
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

// groupRows adds to the groups that Dgraph has made those of the rows that it has not grouped.
func (s *shaper) groupRows(g *plan.Grouping, t text, made []group) ([]group, error) {
	tallies := newTallies(g, t)
	rows := 0
	add := func(parent, row int) {
		countRow(&rows, s.Limits)
		if t.allows(g.Check, row) {
			tallies.add(parent, row)
		}
	}
	t.each(t.member(0, plan.RowsKey), func(row int) { add(0, row) })
	t.each(t.member(0, plan.ParentsKey), func(parent int) {
		members := t.member(parent, plan.RowsKey)
		if !g.Remainder {
			t.each(members, func(row int) { add(parent, row) })
			return
		}
		countRow(&rows, s.Limits)
		if members != 0 {
			tallies.count(parent, t.scalar(members, plan.Column{Scalar: model.Int64}).Int)
		}
	})
	if g.Remainder {
		left := t.column(0, plan.Column{Path: []string{plan.AllKey, "count"}, Scalar: model.Int64}).Int - tallies.rows
		for _, group := range made {
			left -= group[len(g.Keys)].Int
		}
		tallies.count(0, left)
	}
	groups, err := tallies.results()
	return append(groups, made...), err
}
