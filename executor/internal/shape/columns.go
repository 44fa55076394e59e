package shape

import (
	"slices"

	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

// column reads a value of the row at i. It is the zero Value if the row has none.
func (t text) column(i int, c plan.Column) scalar.Value {
	for n, key := range c.Path {
		if c.Pick != "" && n == len(c.Path)-1 {
			return t.pick(i, c)
		}
		if i = t.member(i, key); i == 0 {
			return scalar.Value{}
		}
	}
	return t.scalar(i, c)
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
func (t text) pick(list int, c plan.Column) (best scalar.Value) {
	t.each(list, func(row int) {
		if at := t.member(row, c.Path[len(c.Path)-1]); at != 0 {
			if v := t.scalar(at, plan.Column{Scalar: c.Scalar, Lang: c.Lang}); compareKeys(&v, &best, c.Pick == "max") < 0 {
				best = v
			}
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

// hidden reports whether the caller's rule fails on the values of a row that Dgraph has let through.
func (t text) hidden(f *plan.Field, row int) bool {
	return f.Object != nil && !t.allows(f.Object.Check, row)
}
