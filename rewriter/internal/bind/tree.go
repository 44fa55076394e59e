// Package bind resolves an operation against the model. It is the only stage
// that reads arguments: filters, @cascade and @auth rules leave it as filter
// trees, and selections as the types in this file.
package bind

import (
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// Field is one key of the reply. Out is its plan, less the slots and requests.
// Out.Kind says which of the others is set.
type Field struct {
	Out plan.Field
	// Model is the stored field behind a Leaf or a Geo. It is nil for vector_distance.
	Model *model.Field

	Rows   *Rows
	Totals *Totals
	Groups *Groups
	Write  *Write
	Custom *plan.Fetch
}

// Rows is a list of nodes: those along Edge, or at the root those of Type.
type Rows struct {
	filter.Hop
	Type          *model.Type
	Order         []SortKey
	First, Offset int64
	Selection     Selection

	// Password and Similar make the two root fields that are more than a filter.
	Password *scalar.Value
	Similar  *Similar
}

// SortedHere reports whether a sort key crosses an edge, so that DQL cannot sort the rows exactly.
func (r *Rows) SortedHere() bool {
	for _, key := range r.Order {
		if len(key.Path) > 0 || key.Over != nil {
			return true
		}
	}
	return false
}

// Selection lists fields for each type that a node may have. A field that
// several types share is one *Field, so that it is fetched once.
type Selection struct {
	// Fields holds each field once, in order of first use.
	Fields   []*Field
	Variants []Variant
}

// Variant is the selection on one type. The last one of an interface or a union is on that type itself.
type Variant struct {
	Type   *model.Type
	Fields []*Field
}

// Column is a value that a row has: at the end of Path, a field or a total over a hop.
type Column struct {
	Path    []filter.Hop
	Field   *model.Field
	Over    *filter.Hop
	Measure model.Measure
}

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
}

// Totals is aggregateT or fAggregate.
type Totals struct {
	filter.Hop
	Type   *model.Type
	Fields []Total
}

// Total is one field of a TAggregateResult. Its Measure is empty for __typename.
type Total struct {
	Out     plan.Field
	Measure model.Measure
}

// Groups is groupT. Its reply's shape is already in the field's Out.
type Groups struct {
	Type     *model.Type
	Where    filter.Node
	Keys     []Column
	Totals   []GroupTotal
	Grouping *plan.Grouping // less its keys, totals and slots
}

// GroupTotal is a total over those rows of a group that pass Where.
type GroupTotal struct {
	Measure model.Measure
	Where   filter.Node
}

// Similar is a vector search, from Vector or else from the node that Source picks.
type Similar struct {
	Field       *model.Field
	Vector      []float64
	Source      filter.Node
	TopK, Ef    int64
	MaxDistance float64 // negative for no limit
}

// Write is a mutation field.
type Write struct {
	Plan    *plan.Write // less its requests
	Where   filter.Node
	Guards  []Guard
	Payload []*Field
}

// Guard is a rule that a write must check on nodes that it learns of as it runs.
type Guard struct {
	plan.Guard
	Where filter.Node
}

func constant(f *ast.Field, text string) plan.Field {
	return plan.Field{Name: f.Alias, Kind: plan.Constant, JSON: []byte(`"` + text + `"`)}
}
