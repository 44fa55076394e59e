package plan

import (
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

// This file describes what the front-end finishes, since DQL cannot do it exactly.

// Column is a value of a row, reached through the keys of nested objects.
type Column struct {
	Path   []string
	Scalar model.Scalar
	// Lang is the language that orders its text, if it has one.
	Lang string
	// Pick is "min" or "max" if the last key but one holds a list, of whose values the column is that one.
	Pick string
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

// Sort orders rows in the front-end: missing values last, and ties by uid.
type Sort struct {
	Keys          []SortKey
	First, Offset int64
	// Page fetches the selection of the rows in [UIDs]. If it is nil, the rows come with theirs.
	Page *Fetch
	// Margins means that Dgraph has cut the page, with one more row at each end. Where a
	// margin cannot be told from the page's row next to it, the plan's Fallback answers.
	Margins bool
	// MayBeShort means that Dgraph may also cut that page short, so that a last page proves nothing.
	MayBeShort bool
}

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
	// Remainder means that the rows which [AllKey] counts and no group holds have no key at all.
	Remainder bool
	// Check drops the rows that fail it.
	Check *Check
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
