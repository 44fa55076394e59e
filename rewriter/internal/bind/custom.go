package bind

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/operation"
)

// custom binds a @custom(dql:) query. Its DQL is sent as written, and the arguments go as parameters.
func (b *binder) custom(f *Field, root *model.Root, m operation.Merged) {
	f.Custom = &plan.Fetch{Title: "custom DQL of " + m[0].Name, DQL: root.DQL + "\n", Vars: map[string]string{}, Keys: []string{m[0].Name}}
	for _, arg := range b.arguments(m[0]).Items {
		if arg.Given() {
			f.Custom.Vars["$"+arg.Name] = arg.Scalar.String()
		}
	}
	f.Custom.Reads = b.mentioned(root.DQL)
	f.Out = b.customField(m)
	f.Out.Fetch = f.Custom
}

func (b *binder) customField(m operation.Merged) plan.Field {
	if d := m.Directive("cascade"); d != nil {
		b.failf(d.Position, "@cascade has no effect on the result of a @custom(dql:) query; put it in the DQL")
	}
	name := m[0].Definition.Type.Name()
	switch {
	case len(m[0].SelectionSet) == 0:
		return b.out(m[0], plan.Leaf)
	case model.Scalar(name).Geo():
		out := b.out(m[0], plan.Geo)
		out.Object = b.geoSelection(name, m.Selections())
		return out
	}
	t := b.schema.ByName[name]
	if t == nil { // a generated type, such as TAggregateResult
		t = &model.Type{Name: name}
	}
	out := b.out(m[0], plan.Nodes)
	out.Object = b.customSelection(t, m.Selections())
	return out
}

// customSelection reads each field from the key of its name, which the DQL's aliases give.
// As in Dgraph, that holds of a field with @custom or @lambda too.
func (b *binder) customSelection(t *model.Type, set ast.SelectionSet) *plan.Object {
	object := &plan.Object{Keys: []string{model.TypePred.Name}, Unordered: true}
	for _, possible := range possibleTypes(t) {
		variant := plan.Variant{DgraphType: possible.Dgraph}
		for _, m := range b.collectAll(possible.Name, set) {
			variant.Fields = append(variant.Fields, b.customMember(object, possible, m))
		}
		object.Variants = append(object.Variants, variant)
	}
	fillTypeless(object.Variants)
	return object
}

// fillTypeless gives the last variant, which serves an object without a type, the fields of all the others.
func fillTypeless(variants []plan.Variant) {
	last := len(variants) - 1
	typeless := &variants[last]
	for _, variant := range variants[:last] {
		for _, f := range variant.Fields {
			if !slices.ContainsFunc(typeless.Fields, func(have plan.Field) bool { return have.Name == f.Name }) {
				typeless.Fields = append(typeless.Fields, f)
			}
		}
	}
}

// customMember binds one field of t, and adds its key to the object's.
func (b *binder) customMember(object *plan.Object, t *model.Type, m operation.Merged) plan.Field {
	key := m[0].Name
	b.refuseConnection(t, m[0], "a @custom(dql:) query")
	b.refuseGated(t, m, "a @custom(dql:) query")
	b.refuseRecursive(t, m[0], "a @custom(dql:) query")
	switch f := t.ByName[key]; {
	case key == "__typename":
		return constant(m[0], t.Name)
	case len(m[0].Arguments) > 0:
		b.failf(m[0].Position, "the arguments of %s have no effect on the result of a @custom(dql:) query; put them in the DQL", key)
	case f != nil:
		key = f.RemoteName
	}
	out := b.customField(m)
	out.Slot = slices.Index(object.Keys, key)
	if out.Slot < 0 {
		out.Slot = len(object.Keys)
		object.Keys = append(object.Keys, key)
	}
	return out
}
