package plan

import (
	"github.com/gql2dql/gql2dql/internal/data/cursor"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

// This file describes what gql2dql finishes, since DQL cannot do it exactly.

// Column is a value of a row, reached through the keys of nested objects.
type Column struct {
	Path   []string
	Scalar model.Scalar
	// Lang is the language that orders its text, if it has one.
	Lang string
	// Fold compares that text without regard to case.
	Fold bool
	// Ranks, if it is set, orders the values of an enum.
	Ranks scalar.Ranks
	// Period, if it is set, makes each DateTime the start of its period.
	Period *scalar.Period
	// Pick is "min" or "max" if the last key but one holds a list, of whose values the column is that one.
	Pick string
	// Gates are the rules that may hide the value, or a link on the way to it.
	Gates []Gate
}

// Gate is a rule on one of the nodes along a column's path.
type Gate struct {
	// KeysLeft is how many keys of the path remain at that node.
	KeysLeft int
	Check    *Check
	// Otherwise is the column's value where the node fails the check.
	Otherwise scalar.Value
}

// Comparable returns a value of the column as it is compared.
func (c *Column) Comparable(v scalar.Value) scalar.Value {
	if c.Fold && v.Kind == model.String {
		v.Text = scalar.Fold(v.Text)
	}
	if c.Period != nil && v.Kind == model.DateTime {
		return c.Period.Start(v)
	}
	return v.In(c.Lang).Ranked(c.Ranks)
}

// Check is a condition on a row's own values. Exactly one of All, Any, Not and Passes is set.
type Check struct {
	All, Any []Check
	Not      *Check
	// Passes must hold of some value in Column.
	Passes scalar.Condition
	Column Column
}

// SortKey is one key of a [Sort].
type SortKey struct {
	Column
	Desc bool
}

// Sort orders rows in memory: missing values last, and ties by uid.
type Sort struct {
	Keys          []SortKey
	First, Offset int64
	// Page fetches the selection of the rows in [UIDs]. If it is nil, the rows come with theirs.
	Page *Fetch
	// Shared means that one row may be in the lists of many parents.
	Shared bool
	// Margins means that Dgraph has cut the page, with one more row at each end. Where a
	// margin cannot be told from the page's row next to it, the plan's Fallback answers.
	Margins bool
	// MayBeShort means that Dgraph may also cut that page short, so that a last page proves nothing.
	MayBeShort bool
	// Slice cuts a connection's page, in place of First and Offset.
	Slice *Slice
}

// Slice is the arguments of a connection, and what its reply needs.
type Slice struct {
	// First and Last are negative if they are not given.
	First, Last   int64
	After, Before *cursor.Position
	Order         cursor.Order
	// Nodes and Edges mean that the rows' selection is shown there, and Check is as in [Object].
	Nodes, Edges bool
	Check        *Check
	// Behind means that the reply says whether any row lies on the far side of a cursor.
	Behind bool
	// Where the list has only some rows, the object around it has their whole number in Count, and the first of all under Start.
	Count *Column
	Start string
}

// Forwards reports whether the page is the first rows, or the first after a cursor.
func (s *Slice) Forwards() bool { return s.First >= 0 && s.Last < 0 && s.Before == nil }

// Backwards reports whether the page is the last rows, or the last before a cursor.
func (s *Slice) Backwards() bool { return s.Last >= 0 && s.First < 0 && s.After == nil }

// Grouping groups rows. Each group becomes an object with a slot for each key
// and then one for each total.
type Grouping struct {
	Keys          []Column
	Totals        []Total
	Having        []Condition
	Order         []GroupOrder
	First, Offset int64
	// Slots names the keys and then the totals, also in the groups that Dgraph makes.
	Slots []string
	// OfParent marks the keys that are read from the entries of [ParentsKey]. Each of those has,
	// under [RowsKey], its rows or their number. Other rows lack these keys.
	OfParent []bool
	// Counted lists the groups that a block of their own counts.
	Counted []Counted
	// Remainder means that the rows which [AllKey] counts and no group holds have no key at all.
	Remainder bool
	// Check drops the rows that fail it.
	Check *Check
}

// Counted is a group with one key, and the block that counts its rows.
type Counted struct {
	Key   scalar.Value
	Block string
}

// Total is one aggregate of a group.
type Total struct {
	Func   string
	Column Column // unused for a count
	// Among names the block that lists the rows that count. If empty, all do.
	Among string
}

// Condition tests one total. With Missing set, it asks that there be no value.
type Condition struct {
	Total   int
	Test    scalar.Test
	Missing bool
}

// GroupOrder sorts groups by one total.
type GroupOrder struct {
	Total int
	Desc  bool
}

// Extreme is a least or a greatest text by its language, which Dgraph would pick by bytes.
type Extreme struct {
	Key    string
	Column Column
}
