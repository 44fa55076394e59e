// Package filter is the one tree that every filter becomes, wherever it was
// written, and the rewrites that simplify it.
package filter

import (
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

// Node is a condition on one graph node. Logic is two-valued.
type Node interface{ node() }

// Const is true or false of every node.
type Const bool

// The constants.
const (
	True  Const = true
	False Const = false
)

// And holds if all of its terms do. Make one with [All].
type And []Node

// Or holds if any of its terms does. Make one with [Any].
type Or []Node

// Not is the complement of Term. Make one with [Negate].
type Not struct{ Term Node }

// IDs holds of the listed uids, which are sorted and distinct.
type IDs []uint64

// IsType holds of the nodes whose dgraph.type has the type.
type IsType struct{ Type *model.Type }

// Has holds if the field has a value.
type Has struct{ Field *model.Field }

// Compare holds if some value of the field passes Func.
type Compare struct {
	Field *model.Field
	Func  dql.Func
	Kind  CompareKind
	// Values is how many values an Equality names.
	Values int
	// Indexed means that Func can be the root of a block.
	Indexed bool
	// Identifies marks the @id argument of getT, which every strategy starts from.
	Identifies bool
	// Bounds are the tests that make up an Equality or a Range.
	Bounds []scalar.Test
	// Operator and Operand are those of a Search on text.
	Operator, Operand string
	// Wants names the index that would let a text condition be the root of a block.
	Wants string
	// Expected, if it is not zero, is how many nodes pass. The planner then needs no sample.
	Expected float64
	// ByValue asks that the Bounds be tested on the values, and not through an index.
	ByValue bool
}

// CompareKind hints at how many nodes a comparison picks.
type CompareKind int

// The kinds of comparison.
const (
	Equality CompareKind = iota
	Range
	Search
)

// Length compares the number of values or links of a field with N, which is not negative.
type Length struct {
	Field *model.Field
	Op    dql.Op
	N     int64
}

// Scan holds if the field has a value that passes. DQL cannot tell, so gql2dql reads the values first and tests them itself.
type Scan struct {
	Field  *model.Field
	Passes scalar.Condition
	// Among, if it is set, finds the only nodes for which the answer matters, so that the others are not read.
	Among *Compare
	// Uncommitted also reads the lists that this transaction has written, which has() at the root of a block misses.
	Uncommitted bool
}

// Hop is the nodes along an edge that pass Where.
type Hop struct {
	Edge  *model.Field
	Where Node
	// Typed leaves out what is not of the edge's type, such as a deleted node.
	// It is false for selections, since Dgraph's own keep such nodes.
	Typed bool
	// From, unless it is nil, holds of the nodes whose links the caller may read. From any other node the hop
	// leads nowhere. [Some] and [Totals] put it into the tree, and whatever else follows a hop must test it too.
	From Node
}

// With returns the hop to those of its nodes that also pass where.
func (h Hop) With(where Node) Hop {
	h.Where = All(h.Where, where)
	return h
}

// Exists holds if the hop has a node. Make one with [Some].
type Exists struct{ Hop }

// Aggregate holds if the totals over a hop pass Tests, whose leaves are [Total] nodes.
type Aggregate struct {
	Hop
	Tests Node
}

// Implied is a condition that follows from the others beside it in an [And]. It is never tested, but a plan may start from it.
type Implied struct {
	Term Node
	// Replaces, if it is set, is the one beside it that says just the same, and so need not be tested after such a start.
	Replaces *Compare
}

// Total compares one total of the enclosing [Aggregate]. A Test without an Op asks only that there be a value.
type Total struct {
	Measure model.Measure
	Test    scalar.Test
}

func (Const) node()      {}
func (And) node()        {}
func (Or) node()         {}
func (Not) node()        {}
func (IDs) node()        {}
func (IsType) node()     {}
func (Has) node()        {}
func (*Compare) node()   {}
func (Length) node()     {}
func (*Scan) node()      {}
func (*Exists) node()    {}
func (*Aggregate) node() {}
func (Implied) node()    {}
func (Total) node()      {}

// Is reports whether n is the constant c.
func Is(n Node, c Const) bool {
	got, isConst := n.(Const)
	return isConst && got == c
}

// Terms returns the conditions that n joins with AND.
func Terms(n Node) []Node {
	if and, isAnd := n.(And); isAnd {
		return and
	}
	if Is(n, True) {
		return nil
	}
	return []Node{n}
}

// Contains reports whether match holds of a node that n joins with and, or and not.
func Contains(n Node, match func(Node) bool) bool {
	var terms []Node
	switch n := n.(type) {
	case And:
		terms = n
	case Or:
		terms = n
	case Not:
		return Contains(n.Term, match)
	default:
		return match(n)
	}
	return slices.ContainsFunc(terms, func(term Node) bool { return Contains(term, match) })
}

// Nested reports whether n crosses an edge.
func Nested(n Node) bool {
	return Contains(n, func(leaf Node) bool {
		switch leaf.(type) {
		case *Exists, *Aggregate, *Reaches:
			return true
		}
		return false
	})
}
