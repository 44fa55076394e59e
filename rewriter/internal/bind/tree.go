// Package bind resolves an operation against the model. It is the only stage
// that reads arguments: filters, @cascade and @auth rules leave it as filter
// trees, and selections as the types in this file.
package bind

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
	"github.com/gql2dql/gql2dql/rewriter/internal/input"
)

// Field is one key of the reply. Out is its plan, less the slots and requests.
// Out.Kind says which of the others is set.
type Field struct {
	Out plan.Field
	// Model is the stored field behind a Leaf or a Geo. It is nil for vector_distance.
	Model *model.Field
	// Shown, unless it is nil, holds of the nodes on which the caller may read the field. On any other it has no value.
	Shown filter.Node

	Rows   *Rows
	Totals *Totals
	Groups *Groups
	Write  *Write
	Custom *plan.Fetch

	// EdgeRules is set on a root field, and covers the root fields before it too.
	EdgeRules EdgeRules
}

// Rows is a list of nodes: those along Edge, or at the root those of Type.
type Rows struct {
	filter.Hop
	Type          *model.Type
	Order         []SortKey
	First, Offset int64
	Selection     Selection

	// Uncommitted means that the rows are read between a write and its commit, when an index would sort them wrongly.
	Uncommitted bool

	// Connection cuts the rows by cursors. First is then how many a page needs, if it lies at one end.
	Connection *Connection
	// Path is set for an fRecursive, whose rows lie at any depth along Edge.
	Path *Path
	// Password and Similar make the two root fields that are more than a filter.
	Password *scalar.Value
	Similar  *Similar
}

// Wanted returns how many rows from the start a page needs.
func (r *Rows) Wanted() int64 { return r.First + r.Offset }

// SortedHere reports whether DQL cannot sort the rows exactly: they need cursors, or a key is gated or more than an own field's bytes.
func (r *Rows) SortedHere() bool {
	return r.Connection != nil || slices.ContainsFunc(r.Order, func(key SortKey) bool {
		return r.Uncommitted || !key.Own() || key.Gated() || !key.Native()
	})
}

// FromStart reports whether the rows are cut to a page, and those before it must be found too.
func (r *Rows) FromStart() bool {
	return r.First > 0 && (r.Connection == nil || r.Connection.Forwards() && r.Connection.After == nil)
}

// Selection lists fields for each type that a node may have. A field that
// several types share is one *Field, so that it is fetched once.
type Selection struct {
	// Fields holds each field once, in order of first use.
	Fields   []*Field
	Variants []Variant
	// Rule is the caller's rule on the nodes, which their filter holds too. It is nil if there is none.
	Rule filter.Node
}

// Variant is the selection on one type. The last one of an interface or a union is on that type itself.
type Variant struct {
	Type   *model.Type
	Fields []*Field
	// HasFragment means that a fragment on less than the whole interface or union applies. It is set only under @cascade.
	HasFragment bool
}

// Column is a value that a row has: at the end of Path, a field or a total over a hop.
type Column struct {
	Path  []filter.Hop
	Field *model.Field
	// Period, if it is set, puts the start of a period in the place of Field's DateTime.
	Period  *scalar.Period
	Over    *filter.Hop
	Measure model.Measure
	// Shown is that of Field, as in [Field].
	Shown filter.Node
}

// Gated reports whether a rule hides the column on some nodes. Dgraph can then neither sort nor group by it.
func (c Column) Gated() bool {
	return c.Shown != nil || c.Over != nil && c.Over.From != nil ||
		slices.ContainsFunc(c.Path, func(hop filter.Hop) bool { return hop.From != nil })
}

// Own reports whether the column is a field of the row itself.
func (c Column) Own() bool { return len(c.Path) == 0 && c.Over == nil }

// Scalar returns the column's type.
func (c Column) Scalar() model.Scalar {
	if c.Over != nil {
		return c.Measure.Scalar()
	}
	return c.Field.Scalar
}

// SortKey is one key of an order.
type SortKey struct {
	Column
	Desc bool
	// Fold compares text without regard to case.
	Fold bool
	// Ranks is set for an enum.
	Ranks scalar.Ranks
	// filter is that of a total as it was written, to tell orders apart.
	filter input.Value
}

// Totals is aggregateT or fAggregate.
type Totals struct {
	filter.Hop
	Type   *model.Type
	Fields []Total
	// Again is the rule on the values that the totals give away, to test on the nodes that pass Where.
	Again filter.Node
	// OfConnection means that this is a connection of which only the count is selected.
	OfConnection bool
}

// Total is one field of a TAggregateResult. Its Measure is empty for __typename.
type Total struct {
	Out     plan.Field
	Measure model.Measure
	// Shown, unless it is nil, holds of the nodes whose values count.
	Shown filter.Node
}

// Groups is groupT. Its reply's shape is already in the field's Out.
type Groups struct {
	Type     *model.Type
	Where    filter.Node
	Rule     filter.Node // as in [Selection]
	Keys     []Column
	Totals   []GroupTotal
	Grouping *plan.Grouping // less its keys, totals and slots
}

// GroupTotal is a total over those rows of a group that pass Where.
type GroupTotal struct {
	Measure model.Measure
	Where   filter.Node
}

func constant(f *ast.Field, text string) plan.Field {
	return plan.Field{Name: f.Alias, Kind: plan.Constant, JSON: []byte(`"` + text + `"`)}
}

// Language returns the language that orders a field's text, if the field is there and has one.
func Language(f *model.Field) string {
	if f == nil {
		return ""
	}
	return scalar.Language(f.Pred.Lang)
}
