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
	// bound holds the field of each call, so that the types behind an interface share one.
	bound  []boundCall
	inputs map[string]operation.Merged
}

type boundCall struct {
	asked operation.Merged
	field *Field
}

// called binds a field of t that Dgraph does not answer. It returns nil for any other.
func (b *binder) called(t *model.Type, m operation.Merged) *Field {
	if f := t.ByName[m[0].Name]; f == nil || f.Needs == "" {
		return nil
	}
	for _, earlier := range b.remote.bound {
		if slices.Equal(earlier.asked, m) {
			return earlier.field
		}
	}
	// As in Dgraph, the field is that of the type on which it was written.
	f := b.schema.ByName[m[0].ObjectDefinition.Name].ByName[m[0].Name]
	if b.inRule {
		b.failf(nil, "%s has %s, so no rule can test it", f, f.Needs)
		return nil
	}
	field := &Field{Out: b.fieldCall(f, m)}
	b.remote.bound = append(b.remote.bound, boundCall{m, field})
	b.remote.calls = append(b.remote.calls, field.Out.Call)
	return field
}

// withInputs adds to a selection on t the stored fields that its calls read, under names with a [plan.Mark].
func (b *binder) withInputs(t *model.Type, fields []operation.Merged) []operation.Merged {
	for _, m := range fields {
		called := b.called(t, m)
		if b.err != nil {
			return nil
		}
		if called == nil {
			continue
		}
		for _, needed := range called.Out.Call.Inputs {
			hidden := b.inputField(needed, m[0].Position)
			if needed.Needs == "" && !slices.ContainsFunc(fields, func(have operation.Merged) bool { return have[0].Alias == hidden[0].Alias }) {
				fields = append(fields, hidden)
			}
		}
	}
	return fields
}

func (b *binder) fieldCall(f *model.Field, m operation.Merged) plan.Field {
	if f.Resolver == nil {
		return plan.Field{Name: m[0].Alias, Kind: plan.Served, Type: f.Def.Type, At: m[0].Position, Call: &plan.Call{Name: f.String()}}
	}
	if len(m[0].Arguments) > 0 {
		b.failf(m[0].Position, "the call for %s reads only its parent's fields, so the argument %s would have no effect", f, m[0].Arguments[0].Name)
	}
	out := b.call(f.String(), f.Resolver, m)
	call := out.Call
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
	return out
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
	f.Out = b.call(typeName+"."+m[0].Name, resolver, m)
	args := b.arguments(m[0])
	// Dgraph sends no default, and the service may have its own. It refuses a required argument that is left out.
	args.Items = slices.DeleteFunc(args.Items, func(arg input.Value) bool {
		return m[0].Arguments.ForName(arg.Name) == nil && !m[0].Definition.Arguments.ForName(arg.Name).Type.NonNull
	})
	f.Out.Call.Arguments = args.JSON()
	f.Out.Remote = &plan.Remote{Call: f.Out.Call}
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
	}
}

// isEmpty reports whether a mutation gives nothing to write, so that Dgraph would not start it.
func isEmpty(w *plan.Write) bool {
	return w.Action != model.Delete && len(w.Inputs) == 0 && w.Set == nil && w.Remove == nil
}
