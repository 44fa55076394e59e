package write

import (
	"fmt"
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/facts"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

// fill gives a node an object's values and links. Via is the edge that led to it, if any.
func (w *writer) fill(d *draft, in *plan.Input, via *model.Field) error {
	if w.Deep && d.stored() {
		if err := w.noteFiller(d, in); err != nil {
			return err
		}
	}
	for _, a := range in.Values {
		// A reference keeps an @id that has @preset, so an object can give it a null.
		if a.Null && a.Field.Presets != nil && w.nullClears(d) {
			return presetByServer(in, a.Field)
		}
		// A new node has its keys from the first object that names it.
		if d.stored() || !d.given[a.Field.Name] {
			w.assign(d, a, in)
		}
	}
	for _, link := range in.Links {
		field := d.field(link.Field)
		leadsBack := via != nil && via.Inverse != nil && via.Inverse.Name == field.Name && !field.List
		// As in Dgraph, the parent takes this place. Otherwise another node here is refused as a second one.
		if leadsBack && (link.Null || !w.Strict && !w.Deep) {
			continue
		}
		d.give(field, !link.Null)
		w.demandField(d, field, in)
		if link.Null && w.nullClears(d) {
			w.unlinkAll(d, field, in)
		}
		for _, target := range link.Targets {
			to, err := w.nested(target, facts.Edge{Node: d.node, Field: field})
			if err != nil {
				return err
			}
			w.edits = append(w.edits, edit{kind: Connect, from: d.node, field: field, to: to.node, in: target})
		}
	}
	return nil
}

// nullClears reports whether a null in an object empties the field of a node. Dgraph's endpoint ignores it.
func (w *writer) nullClears(d *draft) bool { return w.Strict && d.stored() }

// assign gives a scalar field the values that an object has for it.
func (w *writer) assign(d *draft, a plan.Assignment, in *plan.Input) {
	d.give(a.Field, !a.Null)
	onlyNames := d.stored() && slices.ContainsFunc(in.Keys, func(k plan.Key) bool { return k.Field == a.Field && w.hasKey(d, k) })
	if !onlyNames {
		w.demandField(d, a.Field, in)
	}
	if a.Null && w.nullClears(d) {
		w.clear(d, a.Field, in)
	}
	for _, v := range a.Values {
		w.set(d.node, a.Field, v)
	}
}

// finishDrafts completes the nodes that are new or updated, now that every mention of them has been seen.
func (w *writer) finishDrafts() error {
	// A preset can name a further node to create, so the list may grow.
	for i := 0; i < len(w.unfinished); i++ {
		d, action := w.unfinished[i], model.Add
		if d.stored() {
			action = model.Update
		}
		if err := w.fillPresets(d, action); err != nil {
			return err
		}
		if err := w.fillDefaults(d, action); err != nil {
			return err
		}
	}
	for _, d := range w.unfinished {
		if err := w.checkComplete(d); err != nil {
			return err
		}
	}
	w.unfinished = nil
	return nil
}

func (w *writer) fillDefaults(d *draft, action model.Action) error {
	for _, f := range d.typ.Fields {
		text, defaulted := f.Defaults[action]
		if f.Presets[action] == model.Now {
			text, defaulted = model.Now, true
		}
		// As in Dgraph, a null in the input turns a default down.
		_, named := d.given[f.Name]
		if named || !defaulted {
			continue
		}
		value := scalar.OfTime(w.now)
		if text != model.Now {
			var err error
			value, err = scalar.Parse(f.Scalar, text)
			if err != nil || f.Scalar.Geo() {
				return fmt.Errorf("the @default of %s, %q, is not a %s", f, text, f.Def.Type.Name())
			}
		}
		d.give(f, true)
		w.set(d.node, f, value.DQL())
	}
	return nil
}

// checkComplete refuses a new node that lacks a required field.
func (w *writer) checkComplete(d *draft) error {
	if d.stored() {
		return nil
	}
	for _, f := range d.typ.Fields {
		if !f.Def.Type.NonNull || !f.Stored() || f.Pred.Reverse || d.given[f.Name] || !settable(f) {
			continue
		}
		code, hint := RequiredField, ""
		// The usual cause is a reference to a node that does not exist.
		if keys := d.origin.Keys; len(keys) > 0 && !slices.Contains(w.Inputs, d.origin) {
			code = NotFound
			hint = fmt.Sprintf(" (no %s has the %s %q, so one would be created)", d.typ.Name, keys[0].Field.Name, keys[0].Value)
		}
		return fail(code, d.origin, "type %s requires a value for field %s, but no value present%s", d.typ.Name, f.Name, hint)
	}
	return nil
}

// settable reports whether an input can give the field a value. An edge to an interface without an ID cannot have one.
func settable(f *model.Field) bool {
	t := f.Target
	return t == nil || t.Kind != ast.Interface || t.ID != nil || len(t.Keys) > 0
}

// set gives a scalar field a value.
func (w *writer) set(node dql.Node, f *model.Field, v dql.Value) {
	w.use(f)
	w.changes.Set = append(w.changes.Set, dql.Triple{Subject: node, Pred: f.Pred, Object: v})
}
