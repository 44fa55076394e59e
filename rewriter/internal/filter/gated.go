package filter

import (
	"slices"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

// Gated returns a condition on one field, which has no value or link on the nodes that fail shown.
// The leaves of the condition test that field's values, or they are the totals along it.
//
//	salary > 5       =>  shown AND salary > 5
//	NOT has(salary)  =>  NOT shown OR NOT has(salary)
func Gated(shown, condition Node) Node {
	if holdsOfNothing(condition) {
		return Any(Negate(shown), condition)
	}
	return All(shown, condition)
}

// holdsOfNothing reports whether a condition on one field holds where the field is empty.
func holdsOfNothing(n Node) bool {
	switch n := n.(type) {
	case Const:
		return bool(n)
	case And:
		return !slices.ContainsFunc(n, func(term Node) bool { return !holdsOfNothing(term) })
	case Or:
		return slices.ContainsFunc(n, holdsOfNothing)
	case Not:
		return !holdsOfNothing(n.Term)
	case Implied:
		return true
	case Length:
		return scalar.Test{Op: n.Op, Values: []scalar.Value{scalar.OfInt(n.N)}}.Holds(scalar.OfInt(0))
	case *Aggregate:
		return holdsOfNothing(n.Tests)
	case Total:
		return n.Measure == model.Count && (n.Test.Op == "" || n.Test.Holds(scalar.OfInt(0)))
	}
	return false
}
