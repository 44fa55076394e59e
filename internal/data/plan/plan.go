// Package plan is the data that the rewriter makes and the engine runs: DQL
// requests, and how to turn their replies into a GraphQL reply. A plan is
// never changed, so one plan can serve many requests at once.
package plan

import (
	"errors"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

// Plan is one operation.
type Plan struct {
	// Name is the operation's, if it has one.
	Name     string
	Mutation bool
	// Atomic means that all the fields of a mutation are one transaction.
	Atomic bool
	// Subscription marks a query that is run again whenever its answer may have changed.
	Subscription bool
	// Fetches are the requests that a query starts with. Most have one.
	Fetches []*Fetch
	Fields  []Field
	// CacheControl is the header that @cacheControl asks for.
	CacheControl string
	// Claims names the caller's claims that the plan depends on. Without the others it would be the same.
	Claims []string
	// Notes say what the planner chose and why, if it was asked to.
	Notes []string
	// Unchecked lists the edges whose pairs await their first check, after which the plan may be faster.
	Unchecked []*model.Field
	// Refusal is why planning was given up. The rewriter then returns it in place of the plan.
	Refusal error
	// Fallback makes the plan to run if this one's reply is in doubt. It is nil if none can be.
	Fallback func() (*Plan, *gqlerror.Error)
}

// Operation says whether the plan is of a query, a mutation or a subscription.
func (p *Plan) Operation() ast.Operation {
	switch {
	case p.Mutation:
		return ast.Mutation
	case p.Subscription:
		return ast.Subscription
	}
	return ast.Query
}

// ErrNoToken refuses a caller without a token, where the schema needs one.
var ErrNoToken = errors.New("a valid JWT is required but was not provided (the schema is ClosedByDefault)")

// Handle lets a public type carry a Plan without exporting it.
type Handle struct{ plan *Plan }

// Hold wraps p for embedding.
func Hold(p *Plan) Handle { return Handle{p} }

func (h Handle) held() *Plan { return h.plan }

// Of returns the plan inside a *rewriter.Plan.
func Of(holder interface{ held() *Plan }) *Plan { return holder.held() }

// Fetch is one DQL request.
type Fetch struct {
	Title string
	DQL   string
	Vars  map[string]string
	// Reads lists the predicates in DQL, if an ACL login may be barred from any.
	Reads []string
	// Keys are the names of the blocks that root fields read, by slot.
	Keys []string
	// Windows are cheaper requests to try first.
	Windows []Window
	// Levels means that the reply has blocks whose names start with [LevelPrefix], which must be joined.
	Levels bool
	// Sums means that the reply has an [OverflowKey] block to check.
	Sums bool
	// Doubts names the blocks that must be empty, or else the plan's Fallback answers.
	Doubts []string
	// Scans run first, and give parameters their values.
	Scans []Scan
	// Search is set on each request of a similarity search.
	Search *Search
}

// Scan finds the nodes that have a value that passes.
type Scan struct {
	Fetch *Fetch
	// Column is the value, or the list of them, in each row.
	Column Column
	Passes scalar.Condition
	Param  dql.Param
	// Paths, if it is set, takes the place of Column and Passes.
	Paths *Paths
}

// Window looks for a page among the first candidates only. Its reply stands if
// it has Rows rows, or if it counts its candidates and found fewer than Size.
type Window struct {
	*Fetch
	// Field reads the reply, in place of the root field that it was made for.
	Field      *Field
	Size, Rows int64
	// Ragged means that the window may end amid rows that tie on the first key, so a row after those must show.
	Ragged bool
	// Untied means that the reply stands only if no rows tie across either end of the page.
	Untied bool
	// ID, unless it is zero, lets the engine remember that the reply did not stand, and skip the window for a while.
	ID uint64
	// Whole means that no row lies beyond the window, in the direction of a connection's page.
	Whole bool
}

// The names that the planner and the engine agree on.
const (
	// UIDs is the parameter of every request that follows on from another.
	UIDs dql.Param = "uids"
	// RowsKey names the block of such a request, and that of a grouping's rows.
	RowsKey = "rows"
	// GroupsKey names the block in which Dgraph groups rows itself.
	GroupsKey = "groups"
	// ParentsKey names the block that lists the parents by which rows are grouped.
	ParentsKey = "parents"
	// AllKey names the block that counts all the rows of a grouping or a connection.
	AllKey = "all"
	// WindowKey names the block that counts a window's candidates.
	WindowKey = "window"
	// LevelPrefix starts the name of a block of shared nodes, and the key under which their parents have their uids.
	LevelPrefix = "level."
	// OverflowKey names the block that says how far sums of Int64 are from the same sums of floats.
	OverflowKey = "overflow.check"
)

// Kind says where a field's value comes from.
type Kind uint8

// The kinds of field.
const (
	Constant    Kind = iota // JSON, known beforehand
	Leaf                    // a scalar, or a list of them, in the slot
	Nodes                   // a node, or a list of them, in the slot
	Inline                  // an object whose fields read the slots of the row that it is in
	Geo                     // GeoJSON in the slot
	Totals                  // a list of one-entry objects in the slot, read as one
	Sorted                  // sort keys in the slot; the page's rows come with them, or from Sort.Page
	Walked                  // the rows that Walk reaches from the row that it is in, in the order of Sort
	Grouped                 // computed from the whole reply to Fetch
	Picked                  // the one of Extremes, from the row that it is in
	Written                 // the payload of Write
	Failed                  // null, with Err
	Served                  // a service's answer to Call, or without one the member Part of the answer around it
	Represented             // the nodes of Remote.Entities
)

// Field is one entry of a GraphQL reply.
type Field struct {
	Name string // the key in the reply
	Kind Kind
	Type *ast.Type
	At   *ast.Position

	Fetch *Fetch // at the root
	Slot  int
	// JSON is a Constant's value, or what a Leaf is when its slot is empty.
	JSON   []byte
	Scalar model.Scalar
	Enum   *ast.Definition
	Part   string // the field's own name, inside a Geo or a service's answer
	Object *Object

	// Gate, if set, must hold of the row that the field is in, or else the field has no value.
	Gate *Check

	Sort  *Sort
	Walk  *Walk
	Group *Grouping
	// Extremes are totals that gql2dql adds to those in the reply.
	Extremes []Extreme
	Write    *Write
	Err      *gqlerror.Error
	Call     *Call
	// Remote is set on a root field that needs another service, here or below, and on _entities.
	Remote *Remote
}

// Object says how to read one of Dgraph's JSON objects.
type Object struct {
	// Keys gives each key a slot.
	Keys []string
	// Unordered means that keys may come in any order, and that there may be others.
	Unordered bool
	// Variants has one entry for each type that the node may have, if there is
	// a choice, and a last one for a node that has none of them.
	Variants []Variant
	TypeSlot int
	// Check is the caller's rule, as far as the row's values tell. A row that fails it is left out.
	Check *Check
}

// Variant is the selection on one type.
type Variant struct {
	DgraphType string
	// Typename is set in a service's answer, which may name the type either way.
	Typename string
	Fields   []Field
	// Inputs are the stored fields that calls read. They are not shown.
	Inputs []Field
}
