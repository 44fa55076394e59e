package shape

import (
	"slices"

	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

// sharedValues remembers the columns of shared nodes, so that a hub is read once and not for each row that leads to it.
type sharedValues map[valueKey]scalar.Value

type valueKey struct {
	// path is the first key of what is left of the column's path, which tells one column from another.
	path *string
	node *byte
}

// column reads a value of the row at i. It is the zero Value if the row has none.
func (t text) column(i int, c plan.Column) scalar.Value {
	var forgetful sharedValues
	return forgetful.column(t, i, c)
}

// column is [text.column] for one of many rows.
func (known *sharedValues) column(t text, i int, c plan.Column) scalar.Value {
	for ; len(c.Path) > 0; c.Path = c.Path[1:] {
		if c.Pick != "" && len(c.Path) == 1 {
			return known.pick(t, i, c)
		}
		n := t.first(i)
		if n.shared {
			return known.ofShared(n, c)
		}
		if instead, closed := closedGate(&c, n); closed {
			return instead
		}
		i = t.member(i, c.Path[0])
		if i == 0 {
			return scalar.Value{}
		}
	}
	return t.scalar(i, c)
}

func (known *sharedValues) ofShared(n node, c plan.Column) scalar.Value {
	key := valueKey{&c.Path[0], n.identity()}
	v, found := (*known)[key]
	if !found {
		v = known.column(n.text, n.at, c)
		if *known == nil {
			*known = sharedValues{}
		}
		(*known)[key] = v
	}
	return v
}

func (t text) scalar(i int, c plan.Column) scalar.Value {
	if t[i] == 'n' {
		return scalar.Value{}
	}
	v, err := scalar.Parse(c.Scalar, t.plain(i))
	if err != nil {
		t.fail(i, err.Error())
	}
	return c.Comparable(v)
}

// pick returns the least or the greatest value among the rows of a list.
func (known *sharedValues) pick(t text, list int, c plan.Column) (best scalar.Value) {
	t.each(list, func(row int) {
		v := known.column(t, row, plan.Column{Path: c.Path, Scalar: c.Scalar, Lang: c.Lang})
		if compareKeys(&v, &best, c.Pick == "max") < 0 {
			best = v
		}
	})
	return c.Comparable(best)
}

// some reports whether a row's value, or one in its list of them, passes.
func (t text) some(row int, c plan.Column, passes scalar.Condition) (found bool) {
	t.each(t.member(row, c.Path[0]), func(at int) { found = found || passes.Contains(t.scalar(at, c)) })
	return found
}

// allows reports whether the row passes the check, if there is one.
func (t text) allows(c *plan.Check, row int) bool {
	switch {
	case c == nil || t[row] != '{':
		return true
	case c.Passes != nil:
		return t.some(row, c.Column, c.Passes)
	case c.Not != nil:
		return !t.allows(c.Not, row)
	case c.Any != nil:
		return slices.ContainsFunc(c.Any, func(term plan.Check) bool { return t.allows(&term, row) })
	}
	return !slices.ContainsFunc(c.All, func(term plan.Check) bool { return !t.allows(&term, row) })
}

// hidden reports whether the caller's rule fails on the values of a node that Dgraph has let through.
func (s *shaper) hidden(f *plan.Field, n node) bool {
	return f.Object != nil && !s.allows(f.Object.Check, n)
}

type verdictKey struct {
	check *plan.Check
	node  *byte
}

// allows is [text.allows], which it asks only once of a shared node.
func (s *shaper) allows(c *plan.Check, n node) bool {
	if c == nil || !n.shared {
		return n.text.allows(c, n.at)
	}
	key := verdictKey{c, n.identity()}
	allowed, known := s.verdicts[key]
	if !known {
		allowed = n.text.allows(c, n.at)
		if s.verdicts == nil {
			s.verdicts = map[verdictKey]bool{}
		}
		s.verdicts[key] = allowed
	}
	return allowed
}
