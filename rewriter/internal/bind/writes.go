package bind

import (
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
	"github.com/gql2dql/gql2dql/rewriter/internal/input"
	"github.com/gql2dql/gql2dql/rewriter/internal/operation"
)

// writer binds one mutation field.
type writer struct {
	*binder
	*Write
	guarded map[model.Guard]bool
}

func (b *binder) write(root *model.Root, m operation.Merged) *Write {
	t, args := root.Type, b.arguments(m[0])
	w := writer{b, &Write{Plan: &plan.Write{Type: t}}, map[model.Guard]bool{}}
	p := w.Plan
	switch root.Kind {
	case model.AddRoot:
		p.Action, p.Upsert = model.Add, args.Get("upsert").True()
		for _, item := range args.Get("input").Items {
			p.Inputs = append(p.Inputs, w.input(t, item))
		}
		if p.Upsert {
			w.guard(t, model.Update)
			if !w.tuning.HiddenWrites {
				w.guard(t, model.Read)
			}
		}
	case model.UpdateRoot:
		p.Action, args = model.Update, args.Get("input")
		p.Set, p.Remove = w.patch(t, args.Get("set")), w.patch(t, args.Get("remove"))
		w.match(t, args.Get("filter"))
	default:
		p.Action = model.Delete
		w.match(t, args.Get("filter"))
	}
	w.payload(t, m)
	w.PayloadAfterCommit = needsCommit(w.Write)
	return w.Write
}

func (w writer) match(t *model.Type, v input.Value) {
	before := w.conditions
	w.strict = true
	where := w.where(t, v)
	if w.conditions == before && len(v.Items) > 0 && filter.Is(where, filter.True) {
		w.vanished(v.Items[0])
	}
	w.strict = false
	if !w.tuning.HiddenWrites {
		where = w.among(t, where)
	}
	w.Where = filter.All(where, w.permits(t, w.Plan.Action))
	if w.tuning.Loading {
		avoidScans(w.Where)
	}
}

func (w writer) guard(t *model.Type, action model.Action) {
	key := model.Guard{Type: t, Action: action}
	if !w.schema.HasRules || w.guarded[key] {
		return
	}
	w.guarded[key] = true
	if where := w.permits(t, action); !filter.Is(where, filter.True) {
		if action == model.Add {
			avoidScans(where)
		}
		w.Guards = append(w.Guards, Guard{key, where})
	}
}

func (w writer) patch(t *model.Type, v input.Value) *plan.Input {
	if !slices.ContainsFunc(v.Items, func(item input.Value) bool { return item.Kind != input.Unset }) {
		return nil
	}
	return w.input(t, v)
}

// input reads an AddTInput, a TRef or a TPatch.
func (w writer) input(t *model.Type, v input.Value) *plan.Input {
	if t.Kind == ast.Union {
		return w.member(t, v)
	}
	w.guard(t, model.Add)
	in := &plan.Input{Type: t}
	for _, item := range v.Items {
		f := t.ByName[item.Name]
		if f == nil {
			f = t.Password
		}
		switch {
		case item.Kind == input.Unset:
		case f == t.ID:
			in.HasUID = item.Given()
			if in.HasUID {
				in.UID = w.uid(item)
			}
		case f.Target != nil:
			in.Links = append(in.Links, w.link(f, item))
		default:
			in.Values = append(in.Values, plan.Assignment{Field: f, Values: w.literals(f, item), Null: !item.Given()})
			if f.Key && item.Given() {
				if item.Scalar.String() == "" {
					w.failf(item.At, "the @id field %s cannot be empty", f)
				}
				in.Keys = append(in.Keys, plan.Key{Field: f, Value: item.Scalar})
			}
		}
	}
	return in
}

func (w writer) member(union *model.Type, v input.Value) *plan.Input {
	given := w.entries(v)
	for _, member := range union.Objects {
		if len(given) == 1 && strings.ToLower(member.Name[:1])+member.Name[1:]+"Ref" == given[0].Name {
			return w.input(member, given[0])
		}
	}
	w.failf(v.At, "a %sRef needs exactly one of its fields, not %d", union.Name, len(given))
	return &plan.Input{}
}

// each returns the entries of a list field's value, or the one value of another field.
func (w writer) each(v input.Value) []input.Value {
	if v.Kind == input.List || !v.Given() {
		return w.entries(v)
	}
	return []input.Value{v}
}

func (w writer) link(f *model.Field, v input.Value) plan.Link {
	link := plan.Link{Field: f, Null: !v.Given()}
	for _, item := range w.each(v) {
		link.Targets = append(link.Targets, w.input(f.Target, item))
	}
	// A link that moves is taken from another node, which the caller must be allowed to update.
	for _, owner := range f.Owner.Objects {
		if inverse := owner.ByName[f.Name].Inverse; inverse != nil {
			w.guard(f.Target, model.Update)
			w.guard(inverse.Target, model.Update)
		}
	}
	return link
}

func (w writer) literals(f *model.Field, v input.Value) []dql.Value {
	if f.Embedding && v.Given() {
		return []dql.Value{dql.Vector(floats(v))}
	}
	var values []dql.Value
	for _, item := range w.each(v) {
		switch {
		case f.Scalar.Geo():
			values = append(values, w.shape(f, item))
		case item.Scalar.Text == "_STAR_ALL":
			w.failf(item.At, "%s: Dgraph reads the text _STAR_ALL as a wildcard, so it cannot be written", f)
		default:
			values = append(values, item.Scalar.DQL())
		}
	}
	if len(values) > 1 && !f.Storage.List {
		w.failf(v.At, "%s: Dgraph stores only one geometry in a field, so the others would be lost", f)
	}
	return values
}

func (w writer) payload(t *model.Type, m operation.Merged) {
	typeName := m[0].Definition.Type.Name()
	c := w.payloadCascade(typeName, m)
	for _, m := range w.collect(typeName, m.Selections()) {
		f := &Field{Out: constant(m[0], typeName)}
		switch {
		case m[0].Name == "__typename":
		case len(m[0].SelectionSet) == 0:
			f.Out = w.out(m[0], plan.Leaf)
		default:
			f.Out, f.Rows = w.out(m[0], plan.Nodes), w.rows(t, nil, m, c)
		}
		f.Out.Part = m[0].Name
		w.Payload = append(w.Payload, f)
	}
}
