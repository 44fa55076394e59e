package bind

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/input"
	"github.com/gql2dql/gql2dql/rewriter/internal/operation"
)

// remote gathers the calls below one root field.
type remote struct {
	calls []*plan.Call
	// placed holds the placeholder of each call, so that the types behind an interface share one.
	placed []placement
	inputs map[string]operation.Merged
}

type placement struct{ asked, placeholder operation.Merged }

// withoutRemote swaps each field that Dgraph does not answer for a placeholder, and adds the
// stored fields that its call reads. So the planner sees only what is stored. See [plan.Remote].
func (b *binder) withoutRemote(t *model.Type, fields []operation.Merged) []operation.Merged {
	for i, m := range fields {
		if f := t.ByName[m[0].Name]; f == nil || f.Needs == "" {
			continue
		}
		// As in Dgraph, the field is that of the type on which it was written.
		f := b.schema.ByName[m[0].ObjectDefinition.Name].ByName[m[0].Name]
		if b.inRule {
			b.failf(nil, "%s has %s, so no rule can test it", f, f.Needs)
			return nil
		}
		index := slices.IndexFunc(b.remote.placed, func(p placement) bool { return slices.Equal(p.asked, m) })
		if index < 0 {
			index = len(b.remote.calls)
			placeholder := operation.Merged{{Name: "__typename", Alias: plan.Placeholder(m[0].Alias, index), Position: m[0].Position}}
			b.remote.placed = append(b.remote.placed, placement{m, placeholder})
			b.remote.calls = append(b.remote.calls, b.fieldCall(f, m))
		}
		if b.err != nil {
			return nil
		}
		fields[i] = b.remote.placed[index].placeholder
		for _, needed := range b.remote.calls[index].Inputs {
			hidden := b.inputField(needed, m[0].Position)
			if needed.Needs == "" && !slices.ContainsFunc(fields, func(have operation.Merged) bool { return have[0].Alias == hidden[0].Alias }) {
				fields = append(fields, hidden)
			}
		}
	}
	return fields
}

func (b *binder) fieldCall(f *model.Field, m operation.Merged) *plan.Call {
	if f.Resolver == nil {
		return &plan.Call{Name: f.String(), Result: plan.Reading{Name: m[0].Alias, Type: f.Def.Type, At: m[0].Position}}
	}
	if len(m[0].Arguments) > 0 {
		b.failf(m[0].Position, "the call for %s reads only its parent's fields, so the argument %s would have no effect", f, m[0].Arguments[0].Name)
	}
	call := b.call(f.String(), f.Resolver, m)
	call.Requires = f.Requires
	for _, other := range f.Owner.Fields {
		sent := slices.Contains(f.Resolver.Uses, other.Name)
		if f.Resolver.Lambda {
			sent = other.Resolver == nil && other.Target == nil && other.Scalar != model.Enum
		}
		if sent {
			call.Inputs = append(call.Inputs, other)
		}
	}
	return call
}

func (b *binder) inputField(f *model.Field, at *ast.Position) operation.Merged {
	if b.remote.inputs == nil {
		b.remote.inputs = map[string]operation.Merged{}
	}
	if b.remote.inputs[f.String()] == nil {
		b.remote.inputs[f.String()] = operation.Merged{b.hiddenField(plan.Mark+f.Name, f.Def, at)}
	}
	return b.remote.inputs[f.String()]
}

// hiddenField selects all of a scalar or a geometry. The client did not ask for it, so it may be missing.
func (b *binder) hiddenField(alias string, def *ast.FieldDefinition, at *ast.Position) *ast.Field {
	f := &ast.Field{Alias: alias, Name: def.Name, Position: at, Definition: &ast.FieldDefinition{Name: def.Name, Type: nullable(def.Type)}}
	for _, part := range b.schema.API.Types[def.Type.Name()].Fields {
		f.SelectionSet = append(f.SelectionSet, b.hiddenField(part.Name, part, at))
	}
	return f
}

func nullable(t *ast.Type) *ast.Type { return &ast.Type{NamedType: t.NamedType, Elem: t.Elem} }

// remoteRoot binds a query or a mutation that a service answers.
func (b *binder) remoteRoot(f *Field, typeName string, resolver *model.Resolver, m operation.Merged) {
	if typeName == "Subscription" {
		typeName = "Query"
	}
	call := b.call(typeName+"."+m[0].Name, resolver, m)
	args := b.arguments(m[0])
	// Dgraph sends no default, and the service may have its own. It refuses a required argument that is left out.
	args.Items = slices.DeleteFunc(args.Items, func(arg input.Value) bool {
		return m[0].Arguments.ForName(arg.Name) == nil && !m[0].Definition.Arguments.ForName(arg.Name).Type.NonNull
	})
	call.Arguments = args.JSON()
	f.Out.Kind, f.Out.JSON, f.Out.Remote = plan.Constant, []byte("null"), &plan.Remote{Call: call}
}

// attachRemote gives a root field the calls that were found below it, and its webhook.
func (b *binder) attachRemote(f *Field, m operation.Merged) {
	var webhook *plan.Webhook
	// As in Dgraph, only the type's own mutations count: not a nested add, nor a write through an interface.
	if w := f.Write; w != nil && w.Plan.Type.LambdaOnMutate[w.Plan.Action] && !isEmpty(w.Plan) {
		args, _ := input.Arguments(b.schema.API, m[0].Arguments, m[0].Definition.Arguments, b.vars) // the write has checked them
		webhook = &plan.Webhook{Type: w.Plan.Type.Name, Action: w.Plan.Action, Input: args.Get("input").JSON()}
	}
	if f.Out.Remote == nil && (webhook != nil || len(b.remote.calls) > 0) {
		f.Out.Remote = &plan.Remote{}
	}
	if r := f.Out.Remote; r != nil {
		r.Schema, r.Calls, r.Webhook = b.schema, b.remote.calls, webhook
		r.Outline = &plan.Outline{Type: m[0].Definition.Type, At: m[0].Position}
		if r.Call == nil {
			b.outline(r.Outline, m.Selections(), r.Entities != nil)
		}
	}
}

// isEmpty reports whether a mutation gives nothing to write, so that Dgraph would not start it.
func isEmpty(w *plan.Write) bool {
	return w.Action != model.Delete && len(w.Inputs) == 0 && w.Set == nil && w.Remove == nil
}

// outline adds the keys that lead to a call, and with every set all keys of this level.
// Fields that share a key have one shape, whichever fragments they are in.
func (b *binder) outline(o *plan.Outline, set ast.SelectionSet, every bool) {
	for _, selection := range set {
		switch s := selection.(type) {
		case *ast.InlineFragment:
			b.outline(o, s.SelectionSet, every)
		case *ast.FragmentSpread:
			b.outline(o, s.Definition.SelectionSet, every)
		case *ast.Field:
			below := o.Below[s.Alias]
			if below == nil {
				below = &plan.Outline{Type: s.Definition.Type, At: s.Position}
			}
			t := b.schema.ByName[s.ObjectDefinition.Name]
			called := t != nil && t.ByName[s.Name] != nil && t.ByName[s.Name].Needs != ""
			if !called {
				b.outline(below, s.SelectionSet, false)
			}
			if called || every || len(below.Below) > 0 {
				if o.Below == nil {
					o.Below = map[string]*plan.Outline{}
				}
				o.Below[s.Alias] = below
			}
		}
	}
}
