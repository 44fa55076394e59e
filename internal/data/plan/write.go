package plan

import (
	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/facts"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

// Write is one mutation field: what its input asks for, and the steps that carry that out.
type Write struct {
	Action model.Action
	Type   *model.Type

	// Inputs are the nodes of an add.
	Inputs []*Input
	Upsert bool
	// Set and Remove are the patches of an update. Either may be nil.
	Set, Remove *Input

	// Steps are run in order by the executor, and printed in order by a dry run.
	Steps []Step
	// Guards has, for each rule that the write may have to test, the request that lists under [RowsKey]
	// those of [UIDs] that pass it. A rule that holds of every node has no entry.
	Guards map[model.Guard]*Fetch
	// Payload reads the selection on the nodes in [UIDs]. It is nil if there is none.
	Payload *Fetch
	// Listed names the lists of a payload that shows nothing but the IDs of all its nodes, and so needs no request.
	Listed []string

	// Adding plans an add of other inputs. Only the adds of a data file have it, in place of Steps,
	// since the loader joins many of them into one.
	Adding func(inputs []*Input) *Write
}

// Step is one step of a write: a [*Guess], [*LookUp], [Compute], [CheckRule], [Apply] or [ReadPayload].
type Step interface{ step() }

// LookUp is a write's first request. It matches the nodes of an update or a delete, and finds those that the input names.
type LookUp struct {
	// Fetch is nil if an add names no node.
	Fetch  *Fetch
	Lookup *facts.Lookup
	Storage
}

// Storage names the live definitions that a write is sure to need. They are read beside its first request.
type Storage struct {
	// Named are the fields that the write reads or writes. Dgraph must store them as the schema says.
	Named []*model.Field
	// Deleted and Types are the fields and the type names of the nodes that a delete expects to match.
	Deleted []*model.Field
	Types   []string
}

// Compute works out the triples from what has been read. Where that is too little, it first reads the rest.
type Compute struct{}

// CheckRule tests a rule on the nodes for which the computed changes demand it. If one fails, the write is denied.
type CheckRule struct{ Guard model.Guard }

// Apply sends the triples.
type Apply struct{}

// ReadPayload makes the field's value.
type ReadPayload struct {
	// AfterCommit means that it reads what Dgraph gets right only once it is committed.
	AfterCommit bool
}

// Guess sends a simple write as one request, a conditional upsert, in place of the steps in Otherwise.
// Its triples are computed from facts that are only supposed, and Dgraph applies them only if those prove true.
type Guess struct {
	// Query and If test what is supposed. Each block of Query that If names has its variable's name.
	Query dql.Query
	If    []dql.Size
	// Supposed has a variable in place of each node that is not known yet.
	Supposed *facts.Facts
	// Rows is the place in Query of the block that lists the matched nodes, if there is one.
	// OnlyCounts means that the field's value needs no more than their number.
	Rows       int
	OnlyCounts bool
	Storage
	Otherwise []Step
}

// Matched is the variable of the nodes that a write's filter picks.
const Matched dql.Var = "nodes.matched"

func (*Guess) step()      {}
func (*LookUp) step()     {}
func (Compute) step()     {}
func (CheckRule) step()   {}
func (Apply) step()       {}
func (ReadPayload) step() {}

// The keys of a payload's fields that need no request.
const (
	NumUIDsKey = "numUids"
	MessageKey = "msg"
)
