package write

import (
	"fmt"
	"reflect"
	"slices"
	"strconv"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

// draft is a node that a write fills in: a stored one or a new one.
type draft struct {
	node dql.Node
	typ  *model.Type
	// origin is the input that first named a new node.
	origin *plan.Input
	// definition is the input that gave a new node more than its keys.
	definition *plan.Input
	// given holds the fields of a new node that the input names, and whether each has a value.
	given map[string]bool
}

func (d *draft) stored() bool { return d.node.Blank == "" }

// field returns the node's own copy of a field that an interface may have declared.
func (d *draft) field(f *model.Field) *model.Field { return d.typ.ByName[f.Name] }

// create makes a new node for an input whose keys no other node has.
func (w *writer) create(in *plan.Input) (*draft, error) {
	if in.Type.Kind != ast.Object {
		return nil, fmt.Errorf("no %s has the ID or @id value given, and an interface cannot be created", in.Type.Name)
	}
	node := dql.Node{Blank: in.Type.Name + "_" + strconv.Itoa(len(w.created)+1)}
	d := &draft{node: node, typ: in.Type, origin: in, given: map[string]bool{}}
	w.created = append(w.created, d)
	w.demand(model.Guard{Type: in.Type, Action: model.Add}, node, "the add rule of %s does not hold")
	for _, t := range slices.Concat([]*model.Type{in.Type}, in.Type.Interfaces) {
		w.changes.Set = append(w.changes.Set, dql.Triple{Subject: d.node, Pred: model.TypePred, Object: dql.String(t.Dgraph)})
	}
	return d, w.claimKeys(d, in)
}

// nested resolves an object that an edge is given. One that names a stored node
// only refers to it, as in Dgraph. One new node may be named many times.
func (w *writer) nested(in *plan.Input, via *model.Field) (dql.Node, error) {
	node, exists, err := w.existing(in)
	if exists || err != nil {
		return node, err
	}
	d := w.byInput[in]
	for _, k := range in.Keys {
		drafts := w.byKey[k.Fact()]
		if i := slices.IndexFunc(drafts, func(other *draft) bool { return in.Type.Includes(other.typ) }); i >= 0 {
			d = drafts[i]
		}
	}
	first := d == nil
	if first {
		d, err = w.create(in)
		if err != nil {
			return node, err
		}
		// An update gives all its nodes the same new child.
		w.byInput[in] = d
	}
	if via.Inverse != nil && !d.stored() {
		d.given[via.Inverse.Name] = true
	}
	onlyKeys := in.OnlyNames()
	switch {
	case !first && (onlyKeys || d.stored() || d.definition == in):
		return d.node, nil
	case d.definition != nil && !sameInput(d.definition, in):
		return node, fmt.Errorf("duplicate XID found: the new %s with %s is described twice, in different ways", in.Type.Name, describe(in.Keys[0]))
	case d.definition != nil:
		return d.node, nil
	case !onlyKeys:
		d.definition = in
	}
	if err := w.claimKeys(d, in); err != nil {
		return node, err
	}
	return d.node, w.fill(d, in, via)
}

func sameInput(a, b *plan.Input) bool {
	sameValues := func(x plan.Assignment) bool {
		return slices.ContainsFunc(b.Values, func(y plan.Assignment) bool { return x.Field == y.Field && reflect.DeepEqual(x.Values, y.Values) })
	}
	sameLinks := func(x plan.Link) bool {
		return slices.ContainsFunc(b.Links, func(y plan.Link) bool { return x.Field == y.Field && slices.EqualFunc(x.Targets, y.Targets, sameInput) })
	}
	return a.Type == b.Type && a.UID == b.UID && len(a.Values) == len(b.Values) && len(a.Links) == len(b.Links) &&
		every(a.Values, sameValues) && every(a.Links, sameLinks)
}

func every[T any](items []T, holds func(T) bool) bool {
	return !slices.ContainsFunc(items, func(item T) bool { return !holds(item) })
}

// fill gives a node an input's values and links. Via is the edge that led to it, if any.
func (w *writer) fill(d *draft, in *plan.Input, via *model.Field) error {
	given := d.given
	if d.stored() {
		given = map[string]bool{}
	}
	for _, a := range in.Values {
		if given[a.Field.Name] {
			continue
		}
		given[a.Field.Name] = !a.Null
		for _, v := range a.Values {
			w.set(d.node, a.Field, v)
		}
	}
	for _, link := range in.Links {
		field := d.field(link.Field)
		if via != nil && via.Inverse != nil && via.Inverse.Name == field.Name && !field.List {
			continue // As in Dgraph, the parent takes this place.
		}
		given[field.Name] = given[field.Name] || !link.Null
		for _, target := range link.Targets {
			node, err := w.nested(target, field)
			if err != nil {
				return blame(target, err)
			}
			w.edits = append(w.edits, edit{Connect, d.node, field, node, target})
		}
	}
	if d.stored() {
		return w.defaults(d, in.Type, model.Update, given)
	}
	return nil
}

func (w *writer) defaults(d *draft, t *model.Type, action model.Action, given map[string]bool) error {
	for _, f := range t.Fields {
		text, defaulted := f.Defaults[action]
		// As in Dgraph, a null in the input turns a default down.
		_, named := given[f.Name]
		if named || !defaulted || d.stored() && w.clears(f) {
			continue
		}
		value := scalar.OfTime(w.now)
		if text != "$now" {
			var err error
			value, err = scalar.Parse(f.Scalar, text)
			if err != nil || f.Scalar.Geo() {
				return fmt.Errorf("the @default of %s, %q, is not a %s", f, text, f.Def.Type.Name())
			}
		}
		given[f.Name] = true
		w.set(d.node, f, value.DQL())
	}
	return nil
}

// finishDrafts completes the new nodes, now that every mention of them has been seen.
func (w *writer) finishDrafts() error {
	for _, d := range w.created {
		if err := w.defaults(d, d.typ, model.Add, d.given); err != nil {
			return err
		}
		for _, f := range d.typ.Fields {
			if f.Def.Type.NonNull && f.Stored() && !f.Pred.Reverse && !d.given[f.Name] && settable(f) {
				return blame(d.origin, fmt.Errorf("type %s requires a value for field %s, but no value present%s", d.typ.Name, f.Name, w.named(d)))
			}
		}
	}
	return nil
}

// settable reports whether an input can give the field a value. An edge to an interface without an ID cannot have one.
func settable(f *model.Field) bool {
	t := f.Target
	return t == nil || t.Kind != ast.Interface || t.ID != nil || len(t.Keys) > 0
}

// named helps with the usual cause of a missing value: a reference to a node that does not exist.
func (w *writer) named(d *draft) string {
	for key, drafts := range w.byKey {
		if slices.Contains(drafts, d) && len(d.typ.Keys) == 1 {
			return fmt.Sprintf(" (no %s has the %s %q, so one would be created)", d.typ.Name, d.typ.Keys[0].Name, key.Value)
		}
	}
	return ""
}
