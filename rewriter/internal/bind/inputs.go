package bind

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
	"github.com/gql2dql/gql2dql/rewriter/internal/input"
)

// patch reads the set or the remove of an update. It returns nil if that names no field.
func (w *writer) patch(t *model.Type, v input.Value) *plan.Input {
	if !slices.ContainsFunc(v.Items, func(item input.Value) bool { return item.Kind != input.Unset }) {
		return nil
	}
	return w.input(t, v)
}

// input reads an AddTInput, a TRef or a TPatch.
func (w *writer) input(t *model.Type, v input.Value) *plan.Input {
	if t.Kind == ast.Union {
		return w.member(t, v)
	}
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
			w.assignment(in, f, item)
		}
	}
	return in
}

// assignment adds the value of a scalar field to an object.
func (w *writer) assignment(in *plan.Input, f *model.Field, v input.Value) {
	in.Values = append(in.Values, plan.Assignment{Field: f, Values: w.literals(f, v), Null: !v.Given()})
	if !f.Key || !v.Given() {
		return
	}
	if v.Scalar.String() == "" {
		w.failf(v.At, "the @id field %s cannot be empty", f)
	}
	in.Keys = append(in.Keys, plan.Key{Field: f, Value: v.Scalar})
}

func (w *writer) member(union *model.Type, v input.Value) *plan.Input {
	given := w.entries(v)
	for _, member := range union.Objects {
		if len(given) == 1 && plan.MemberKey(member) == given[0].Name {
			return w.input(member, given[0])
		}
	}
	w.failf(v.At, "a %sRef needs exactly one of its fields, not %d", union.Name, len(given))
	return &plan.Input{Type: union}
}

// each returns the entries of a list field's value, or the one value of another field.
func (w *writer) each(v input.Value) []input.Value {
	if v.Kind == input.List || !v.Given() {
		return w.entries(v)
	}
	return []input.Value{v}
}

func (w *writer) link(f *model.Field, v input.Value) plan.Link {
	link := plan.Link{Field: f, Null: !v.Given()}
	items := v.Items
	if v.Kind != input.List {
		items = []input.Value{v}
	}
	for i, item := range items {
		if item.Given() {
			target := w.input(f.Target, item)
			target.Index = i
			link.Targets = append(link.Targets, target)
		}
	}
	return link
}

func (w *writer) literals(f *model.Field, v input.Value) []dql.Value {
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

// increments reads the inc of an update whose patches have been read.
func (w *writer) increments(t *model.Type, v input.Value) []plan.Increment {
	var increments []plan.Increment
	for _, item := range v.Items {
		f := t.ByName[item.Name]
		assigns := func(patch *plan.Input) bool {
			return patch != nil && slices.ContainsFunc(patch.Values, func(a plan.Assignment) bool { return a.Field == f })
		}
		switch {
		case item.Kind == input.Unset:
		case !item.Given():
			w.failf(item.At, "inc.%s is null; give a number, or leave it out", f.Name)
		case assigns(w.Plan.Set) || assigns(w.Plan.Remove):
			w.failf(item.At, "%s is in inc, so it cannot be in set or remove too", f.Name)
		default:
			increments = append(increments, plan.Increment{Field: f, By: item.Scalar})
		}
	}
	return increments
}

// expectation reads an IntFilter as tests of a count. A null is refused, since dropping it would let the write through.
func (w *writer) expectation(v input.Value) []scalar.Test {
	operand := func(v input.Value) scalar.Value {
		if !v.Given() {
			w.failf(v.At, "expect has a null or an unset variable, and dropping that condition could let the write through")
		}
		return v.Scalar
	}
	var tests []scalar.Test
	for _, item := range v.Items {
		operand(item)
		switch item.Name {
		case "between":
			tests = append(tests,
				scalar.Test{Op: dql.Ge, Values: []scalar.Value{operand(item.Get("min"))}},
				scalar.Test{Op: dql.Le, Values: []scalar.Value{operand(item.Get("max"))}})
		case "in":
			oneOf := scalar.Equal()
			for _, entry := range item.Items {
				oneOf.Values = append(oneOf.Values, operand(entry))
			}
			tests = append(tests, oneOf)
		default:
			tests = append(tests, scalar.Test{Op: dql.Op(item.Name), Values: []scalar.Value{item.Scalar}})
		}
	}
	return tests
}
