// Package facts holds what a write has read from Dgraph. For each kind of fact
// it also has the DQL that asks for it, and the reading of the reply. It does no I/O.
package facts

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/record"
)

// Facts is what one attempt at a write knows of the database.
type Facts struct {
	// Matched are the nodes that the filter of an update or a delete picks.
	Matched []Node
	// Cascaded are the further nodes that a delete takes with it, and Referrers the required edges that lead to any of them.
	Cascaded  []Typed
	Referrers []Edge
	// ByUID and ByKey hold the stored nodes that the input names. ByUID also has any other whose types have been read.
	ByUID map[uint64]Node
	ByKey map[Key][]Node

	// Links holds the targets of edges. Loaded marks those that were read together with their way back.
	Links  map[Slot][]dql.Node
	Loaded map[Slot]bool

	// Predicates and Types are the live definitions. One that Dgraph lacks has an empty entry.
	Predicates map[string]dql.Predicate
	Types      map[string][]string

	// RoundsFloats means that the floats that [Facts.AskStored] has read may be rounded.
	RoundsFloats bool

	values map[Slot][]Value
	stored map[Slot]json.RawMessage
	// withFacets lists the texts whose facets have still to be read, language by language.
	withFacets []Slot
	// maybeRounded lists the slots whose floats have still to be confirmed.
	maybeRounded []Slot
	verdicts     map[verdict]bool
}

// New returns Facts that know nothing yet.
func New() *Facts {
	return &Facts{
		ByUID: map[uint64]Node{}, ByKey: map[Key][]Node{},
		Links: map[Slot][]dql.Node{}, Loaded: map[Slot]bool{},
		Predicates: map[string]dql.Predicate{}, Types: map[string][]string{},
	}
}

// Node is a node that exists, with the names in its dgraph.type.
type Node struct {
	dql.Node
	Types []string
}

func nodeOf(row record.Node) Node { return Node{dql.Node{UID: uint64(row.UID)}, row.Types} }

// Is reports whether the node has the type.
func (n Node) Is(t *model.Type) bool { return slices.Contains(n.Types, t.Dgraph) }

// ObjectType finds the node's own type among those of t. Its fields may have inverses that an interface's lack.
func (n Node) ObjectType(t *model.Type) *model.Type {
	i := slices.IndexFunc(t.Objects, n.Is)
	if i < 0 {
		return t
	}
	return t.Objects[i]
}

// Typed is a node together with its own type.
type Typed struct {
	Node
	Type *model.Type
}

// Key is a value of an @id field.
type Key struct{ Pred, Value string }

// Slot is one predicate of one node.
type Slot struct {
	Node dql.Node
	Pred dql.Pred
}

// Question asks for facts that are not known yet. It is a [*Read], [*Definitions] or [*Verdicts].
type Question interface{ question() }

// Read is a question that a query answers.
type Read struct {
	Title string
	Query dql.Query
	// Learn adds the reply to the facts.
	Learn func(reply []byte) error
}

func (*Read) question() {}

// decodeBlocks reads a reply into its blocks, by their names.
func decodeBlocks[Block any](reply []byte) (map[string]Block, error) {
	var blocks map[string]Block
	if err := json.Unmarshal(reply, &blocks); err != nil {
		return nil, fmt.Errorf("reading Dgraph's reply: %w", err)
	}
	return blocks, nil
}
