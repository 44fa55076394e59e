package plan

import (
	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

// Write is one mutation field. It runs as one transaction.
type Write struct {
	Action model.Action
	Type   *model.Type

	// Match lists, under [RowsKey], the nodes that an update or a delete picks, and looks up those that its input names.
	// It is nil if the filter or the rules let none through.
	Match *Fetch
	// Matching holds the blocks of Match that pick the nodes, with those rows last, if no reply to them needs a check.
	Matching []dql.Block
	// Single means that the filter is expected to pick one node.
	Single bool
	// Inputs are the nodes of an add.
	Inputs []*Input
	Upsert bool
	// Set and Remove are the patches of an update. Either may be nil.
	Set, Remove *Input

	// Guards lists, under [RowsKey], those of [UIDs] that the caller may act on.
	// A type and action without rules has no entry.
	Guards map[Guard]*Fetch
	// Payload reads the selection on the nodes in [UIDs]. It is nil if there is none.
	Payload *Fetch
	// Listed names the lists of a payload that shows nothing but the IDs of all its nodes, and so needs no request.
	Listed []string
	// PayloadAfterCommit means that Payload reads what Dgraph gets right only once it is committed.
	PayloadAfterCommit bool
}

// Guard names one of a [Write]'s rule checks.
type Guard struct {
	Type   *model.Type
	Action model.Action
}

// The keys that the engine adds to the reply to a payload's request.
const (
	NumUIDsKey = "numUids"
	MessageKey = "msg"
)

// Input is one input object: a new node, a reference to a node, or a patch.
type Input struct {
	Type *model.Type
	// UID is the node that the ID field names, if HasUID.
	UID    uint64
	HasUID bool
	Keys   []Key
	Values []Assignment // those of Keys too
	Links  []Link
}

// Key is the value of an @id field.
type Key struct {
	Field *model.Field
	Value scalar.Value
}

// Assignment gives values to a scalar field. With Null set it names them all.
type Assignment struct {
	Field  *model.Field
	Values []dql.Value
	Null   bool
}

// Link gives nodes to an edge. With Null set it names them all.
type Link struct {
	Field   *model.Field
	Targets []*Input
	Null    bool
}
