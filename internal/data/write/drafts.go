package write

import (
	"reflect"
	"slices"
	"strconv"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/facts"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// draft is a node that a write deals with: a stored one or a new one. Each node has only one.
type draft struct {
	node dql.Node
	// typ is the node's own type.
	typ *model.Type
	// origin is the object that first made or updated the node, if one did.
	origin *plan.Input
	// definition is the object that gave a new node more than its keys.
	definition *plan.Input
	// given holds the fields that the write has named, and whether each has a value.
	given map[string]bool
	// updated marks a stored node that the write updates.
	updated bool
	// filledBy lists the objects whose values a deep write has given to a stored node.
	filledBy []*plan.Input
}

func (d *draft) stored() bool { return d.node.Blank == "" }

// field returns the node's own copy of a field that an interface may have declared.
func (d *draft) field(f *model.Field) *model.Field {
	if own := d.typ.ByName[f.Name]; own != nil {
		return own
	}
	return d.typ.Password
}

func (d *draft) give(f *model.Field, hasValue bool) {
	if d.given == nil {
		d.given = map[string]bool{}
	}
	d.given[f.Name] = d.given[f.Name] || hasValue
}

// draftOf returns the draft of a stored node, which was reached as one of type t.
func (w *writer) draftOf(node facts.Node, t *model.Type) *draft {
	if w.drafts[node.Node] == nil {
		w.drafts[node.Node] = &draft{node: node.Node, typ: node.ObjectType(t)}
	}
	return w.drafts[node.Node]
}

// markUpdated notes that the write updates a stored node, whose rules before the write are the caller's business.
func (w *writer) markUpdated(d *draft, in *plan.Input) {
	if d.updated {
		return
	}
	d.updated, d.origin = true, in
	w.unfinished = append(w.unfinished, d)
	if w.Extended {
		w.demandOf(d, model.AfterUpdate, in, "")
	}
}

// updateAlso is [writer.markUpdated] for a node that no filter has picked, so that its rules have yet to be tested.
func (w *writer) updateAlso(d *draft, in *plan.Input, why string) {
	if d.updated {
		return
	}
	w.demandOf(d, model.Update, in, why)
	if !w.HiddenWrites {
		w.demandOf(d, model.Read, in, why)
	}
	w.markUpdated(d, in)
}

// create makes a new node for an object that names none.
func (w *writer) create(in *plan.Input) (*draft, error) {
	if in.Type.Kind != ast.Object {
		return nil, fail(NotFound, in, "no %s has the ID or @id value given, and an interface cannot be created", in.Type.Name)
	}
	node := dql.Node{Blank: in.Type.Name + "_" + strconv.Itoa(len(w.created)+1)}
	d := &draft{node: node, typ: in.Type, origin: in}
	w.drafts[node] = d
	w.created = append(w.created, d)
	w.unfinished = append(w.unfinished, d)
	w.demand(model.Guard{Type: in.Type, Action: model.Add}, Demand{Subject: Subject{node, in}, quiet: w.quiet()})
	for _, t := range in.Type.WithInterfaces() {
		w.changes.Set = append(w.changes.Set, dql.Triple{Subject: node, Pred: model.TypePred, Object: dql.String(t.Dgraph)})
	}
	keys, err := w.allKeys(in)
	if err != nil {
		return nil, err
	}
	for _, k := range keys[len(in.Keys):] {
		w.assign(d, plan.Assignment{Field: k.Field, Values: []dql.Value{k.Value.DQL()}}, in)
	}
	return d, w.claimKeys(d, keys, in)
}

// nested resolves an object that an edge of a parent is given. One new node may be named many times.
func (w *writer) nested(in *plan.Input, via facts.Edge) (*draft, error) {
	d, err := w.reference(in)
	if err != nil {
		return nil, err
	}
	if d != nil {
		return d, w.besideReference(d, in, via)
	}
	d = w.byInput[in]
	for _, k := range in.Keys {
		drafts := w.byKey[k.Fact()]
		if i := slices.IndexFunc(drafts, func(other *draft) bool { return in.Type.Includes(other.typ) }); i >= 0 {
			d = drafts[i]
		}
	}
	first := d == nil
	if first {
		d, err = w.createNested(in)
		if err != nil {
			return nil, err
		}
	}
	if d.stored() {
		// The object names a node by a key that this very write gives it.
		return d, w.besideReference(d, in, via)
	}
	if via.Field.Inverse != nil {
		d.give(via.Field.Inverse, true)
	}
	switch {
	case !first && (in.OnlyNames() || d.definition == in):
		return d, nil
	case d.definition != nil && !sameInput(d.definition, in):
		return nil, fail(DuplicateKey, in, "duplicate XID found: the new %s with %s is described twice, in different ways", in.Type.Name, describe(in.Keys[0]))
	case d.definition != nil:
		return d, nil
	case !in.OnlyNames():
		d.definition = in
	}
	return d, w.fill(d, in, via.Field)
}

func (w *writer) createNested(in *plan.Input) (*draft, error) {
	if w.Strict && in.Type.NoAdd {
		if len(in.Keys) > 0 && in.OnlyNames() {
			return nil, fail(NotFound, in, "no %s has %s, and @generate does not let one be added", in.Type.Name, describe(in.Keys[0]))
		}
		return nil, forbid(in, "@generate does not let a %s be added", in.Type.Name)
	}
	d, err := w.create(in)
	// An update gives all its nodes the same new child.
	w.byInput[in] = d
	return d, err
}

// sameInput compares two descriptions of one new node. Their own keys may differ, since all of those name it.
func sameInput(a, b *plan.Input) bool {
	within := func(a, b *plan.Input) bool {
		return every(a.Values, func(x plan.Assignment) bool {
			return x.Field.Key || slices.ContainsFunc(b.Values, func(y plan.Assignment) bool { return x.Field == y.Field && reflect.DeepEqual(x.Values, y.Values) })
		})
	}
	sameTarget := func(x, y *plan.Input) bool {
		sharesKey := slices.ContainsFunc(x.Keys, func(k plan.Key) bool { return slices.Contains(y.Keys, k) })
		return (sharesKey || len(x.Keys)+len(y.Keys) == 0) && sameInput(x, y)
	}
	sameLinks := func(x plan.Link) bool {
		return slices.ContainsFunc(b.Links, func(y plan.Link) bool {
			return x.Field == y.Field && slices.EqualFunc(x.Targets, y.Targets, sameTarget)
		})
	}
	return a.Type == b.Type && a.UID == b.UID && len(a.Links) == len(b.Links) && within(a, b) && within(b, a) && every(a.Links, sameLinks)
}

func every[T any](items []T, holds func(T) bool) bool {
	return !slices.ContainsFunc(items, func(item T) bool { return !holds(item) })
}
