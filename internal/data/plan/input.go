package plan

import (
	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/facts"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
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

// OnlyNames reports whether the object has nothing but what names a node: an ID or @id values.
func (in *Input) OnlyNames() bool { return len(in.Values) == len(in.Keys) && len(in.Links) == 0 }

// Key is the value of an @id field.
type Key struct {
	Field *model.Field
	Value scalar.Value
}

// Fact returns the name under which the nodes that have this value are looked up.
func (k Key) Fact() facts.Key { return facts.Key{Pred: k.Field.Pred.Name, Value: k.Value.String()} }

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

// EachInput visits the write's input objects, each before those that are nested in it.
func (w *Write) EachInput(visit func(in *Input, nested bool)) {
	for _, in := range w.Inputs {
		in.walk(false, visit)
	}
	w.Set.walk(false, visit)
	w.Remove.walk(false, visit)
}

func (in *Input) walk(nested bool, visit func(in *Input, nested bool)) {
	if in == nil {
		return
	}
	visit(in, nested)
	for _, link := range in.Links {
		for _, target := range link.Targets {
			target.walk(true, visit)
		}
	}
}
