package plan

import (
	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/facts"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

// Write is one mutation field: what its input asks for, and the steps that carry that out.
type Write struct {
	Action model.Action
	Type   *model.Type

	// Inputs are the nodes of an add.
	Inputs []*Input
	// Set and Remove are the patches of an update. Either may be nil.
	Set, Remove *Input
	Increments  []Increment
	// Presets has an entry for each type that the write may add or update, and that takes values from claims then.
	Presets []Preset
	Mode

	// Steps are run in order by the executor, and printed in order by a dry run.
	Steps []Step
	// Guards has an entry for each rule that the write may have to test. The entry is nil if the rule
	// holds of every node, and so is the map if no rules apply.
	Guards map[model.Guard]*Rule
	// Referring lists the required edges without an inverse that may lead to a node that a strict delete removes.
	Referring []*model.Field
	// Reads lists the predicates that its requests read, if it shares its transaction.
	Reads []string
	// Payload reads the selection on the nodes in [UIDs]. It is nil if there is none.
	Payload *Fetch
	// Listed names the lists of a payload that shows nothing but the IDs of all its nodes, and so needs no request.
	Listed []string

	// Adding plans an add of other inputs. Only the adds of a data file have it, in place of Steps,
	// since the loader joins many of them into one.
	Adding func(inputs []*Input) *Write
}

// Mode is how a write behaves, by its arguments and its schema.
type Mode struct {
	Upsert bool
	// Deep lets a nested object update the stored node that it names.
	Deep bool
	// Atomic means that the write shares its transaction with the other fields of its operation.
	Atomic bool
	// Strict and Extended are the schema's StrictWrites and ExtendsWrites.
	Strict, Extended bool
	// HiddenWrites lets the write reach a node that its own rule permits and the query rule hides.
	HiddenWrites bool
}

// Rule is the request that lists, under [RowsKey], those of [UIDs] that pass a rule.
type Rule struct {
	*Fetch
	// Totals are the edges that the rule counts or adds up. Two writes that each passed it could fail it
	// together, so the request also lists the nodes whose edges it totals, for the write to lock.
	Totals []Totalled
}

// Totalled is an edge that a rule totals, and the block that lists the nodes that it starts from.
type Totalled struct {
	Pred  dql.Pred
	Block string
}

// Step is one step of a write. Its types follow.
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

// Expect fails the write unless the number of the matched nodes passes every test.
type Expect struct{ Tests []scalar.Test }

// Cascade finds the nodes that a delete takes with it, with one request for each level.
type Cascade struct{}

// Compute works out the triples from what has been read. Where that is too little, it first reads the rest.
type Compute struct{}

// CheckRule tests a rule on the nodes for which the computed changes demand it. If one fails, the write is denied.
type CheckRule struct{ Guard model.Guard }

// Apply sends the triples.
type Apply struct{}

// CheckUnique fails the write if a node that it has changed now agrees with another under a @unique.
// It also reports a taken @id value that has waited for the rules.
type CheckUnique struct{}

// CheckRequired fails the transaction if, at its commit, a required field that the write may have emptied has no value.
type CheckRequired struct{}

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

func (*Guess) step()        {}
func (*LookUp) step()       {}
func (Compute) step()       {}
func (CheckRule) step()     {}
func (Expect) step()        {}
func (Cascade) step()       {}
func (CheckUnique) step()   {}
func (CheckRequired) step() {}
func (Apply) step()         {}
func (ReadPayload) step()   {}

// The keys of a payload's fields that need no request.
const (
	NumUIDsKey = "numUids"
	MessageKey = "msg"
)
