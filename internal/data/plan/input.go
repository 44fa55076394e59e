package plan

import (
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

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
	// Index is the object's place in the list that it was given in.
	Index int
	// Preset marks what the server supplies, and not the caller.
	Preset bool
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

// Increment adds to a number.
type Increment struct {
	Field *model.Field
	By    scalar.Value
}

// Preset is what @preset takes from the caller's claims, for one type and action.
type Preset struct {
	Type   *model.Type
	Action model.Action
	Patch  *Input
	// Lacking is a field whose claim is missing or not of its type, if there is one.
	Lacking *model.Field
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
	for _, preset := range w.Presets {
		preset.Patch.walk(false, visit)
	}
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

// PathTo returns the place in the arguments of the first object that passes a test, such as input[2].author, or nil.
func (w *Write) PathTo(test func(*Input) bool) ast.Path {
	input := ast.PathName("input")
	for i, in := range w.Inputs {
		if path := in.pathTo(test, ast.Path{input, ast.PathIndex(i)}); path != nil {
			return path
		}
	}
	if path := w.Set.pathTo(test, ast.Path{input, ast.PathName("set")}); path != nil {
		return path
	}
	return w.Remove.pathTo(test, ast.Path{input, ast.PathName("remove")})
}

func (in *Input) pathTo(test func(*Input) bool, path ast.Path) ast.Path {
	if in == nil {
		return nil
	}
	if test(in) {
		return path
	}
	for _, link := range in.Links {
		for _, target := range link.Targets {
			below := append(slices.Clone(path), ast.PathName(link.Field.Name))
			if link.Field.List {
				below = append(below, ast.PathIndex(target.Index))
			}
			if link.Field.Target.Kind == ast.Union {
				below = append(below, ast.PathName(MemberKey(target.Type)))
			}
			if found := target.pathTo(test, below); found != nil {
				return found
			}
		}
	}
	return nil
}

// MemberKey returns the key under which the input for a union takes one of its members.
func MemberKey(member *model.Type) string {
	return strings.ToLower(member.Name[:1]) + member.Name[1:] + "Ref"
}
