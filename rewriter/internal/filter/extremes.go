package filter

import (
	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

// Extreme tests the min or the max over a hop by asking which values lie along it.
// A test without an Op asks only that there be one.
//
//	max > v   =>  some(value > v)
//	max < v   =>  some(value) AND NOT some(value >= v)
//	max = v   =>  some(value = v) AND NOT some(value > v)
func Extreme(hop Hop, m model.Measure, test scalar.Test) Node {
	some := func(where Node) Node { return Some(hop.With(where)) }
	passing := func(op dql.Op, values ...scalar.Value) Node {
		return some(Compares(m.Field, scalar.Test{Op: op, Values: values}))
	}
	beyond, reaching := dql.Gt, dql.Ge
	if m.Func == "min" {
		beyond, reaching = dql.Lt, dql.Le
	}
	switch test.Op {
	case "":
		return some(Has{m.Field})
	case beyond, reaching:
		return passing(test.Op, test.Values...)
	case dql.Eq:
		terms := make([]Node, len(test.Values))
		for i, v := range test.Values {
			terms[i] = All(passing(dql.Eq, v), Negate(passing(beyond, v)))
		}
		return Any(terms...)
	case dql.Lt, dql.Gt:
		beyond = reaching
	}
	return All(some(Has{m.Field}), Negate(passing(beyond, test.Values...)))
}
