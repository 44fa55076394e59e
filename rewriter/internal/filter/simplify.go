package filter

import (
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

// A tree is simplified as it is built, from the leaves up, by the constructors
// here. So the planner never sees a constant inside a connective, and never
// makes a block that nothing reads, which Dgraph would refuse.

// All joins terms with AND.
//
//	a AND true        =>  a
//	a AND false       =>  false
//	a AND (b AND c)   =>  a AND b AND c
func All(terms ...Node) Node { return join[And](terms, True) }

// Any joins terms with OR. It simplifies as [All] does, with true and false swapped.
func Any(terms ...Node) Node { return join[Or](terms, False) }

func join[J interface {
	And | Or
	Node
}](terms []Node, neutral Const) Node {
	kept := 0
	var last Node = neutral
	for _, term := range terms {
		if Is(term, !neutral) {
			return !neutral
		}
		if !Is(term, neutral) {
			kept++
			last = term
		}
	}
	if kept <= 1 {
		return last
	}
	flat := make(J, 0, kept)
	for _, term := range terms {
		if inner, same := term.(J); same {
			flat = append(flat, inner...)
		} else if !Is(term, neutral) {
			flat = append(flat, term)
		}
	}
	return flat
}

// Negate complements n. NOT never moves through a comparison or an edge, since a value may be missing.
//
//	NOT NOT a  =>  a
func Negate(n Node) Node {
	switch n := n.(type) {
	case Const:
		return !n
	case Not:
		return n.Term
	}
	return Not{n}
}

// Some asks for a node along a hop.
//
//	some(edge, false)  =>  false
func Some(hop Hop) Node {
	if Is(hop.Where, False) {
		return False
	}
	if from := hop.From; from != nil {
		hop.From = nil
		return All(from, &Exists{hop})
	}
	return &Exists{hop}
}

// Totals tests the totals over a hop. Tests that are constant need no totals.
func Totals(hop Hop, tests Node) Node {
	if _, isConst := tests.(Const); isConst {
		return tests
	}
	if hop.From != nil {
		// The hop keeps its From, so that no sum of hidden links can overflow.
		return Gated(hop.From, &Aggregate{hop, tests})
	}
	return &Aggregate{hop, tests}
}

// OneOf picks nodes by uid. No node has the uid 0.
//
//	id: []  =>  false
func OneOf(uids []uint64) Node {
	slices.Sort(uids)
	uids = slices.Compact(uids)
	if len(uids) > 0 && uids[0] == 0 {
		uids = uids[1:]
	}
	if len(uids) == 0 {
		return False
	}
	return IDs(uids)
}

// Counts tests the length of a scalar list. Dgraph refuses a negative operand, and more than one.
func Counts(f *model.Field, test scalar.Test) Node {
	terms := make([]Node, len(test.Values))
	for i, v := range test.Values {
		terms[i] = Length{f, test.Op, v.Int}
		if v.Int < 0 {
			terms[i] = Const(test.Op == dql.Gt || test.Op == dql.Ge)
		}
	}
	return Any(terms...)
}
