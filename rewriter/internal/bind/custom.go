package bind

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/model"
	"github.com/gql2dql/gql2dql/internal/plan"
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
	f.Out = b.customField(m)
	f.Out.Fetch = f.Custom
}

func (b *binder) customField(m operation.Merged) plan.Field {
	if d := m.Directive("cascade"); d != nil {
		b.failf(d.Position, "@cascade has no effect on the result of a @custom(dql:) query; put it in the DQL")
	}
	name := m[0].Definition.Type.Name()
	t := b.schema.ByName[name]
	switch {
	case t != nil:
		out := b.out(m[0], plan.Nodes)
		out.Object = b.customSelection(t, m.Selections())
		return out
	case len(m[0].SelectionSet) > 0:
		out := b.out(m[0], plan.Geo)
		out.Object = b.geoSelection(name, m.Selections())
		return out
	}
	return b.out(m[0], plan.Leaf)
}

// customSelection reads each field from the key of its name, which the DQL's aliases give.
func (b *binder) customSelection(t *model.Type, set ast.SelectionSet) *plan.Object {
	object := &plan.Object{Keys: []string{model.TypePred.Name}, Unordered: true}
	for _, possible := range possibleTypes(t) {
		variant := plan.Variant{DgraphType: possible.Dgraph}
		for _, m := range b.collect(possible.Name, set) {
			f := possible.ByName[m[0].Name]
			switch {
			case m[0].Name == "__typename":
				variant.Fields = append(variant.Fields, constant(m[0], possible.Name))
				continue
			case f == nil || len(m[0].Arguments) > 0:
				b.failf(m[0].Position, "%s is computed or takes arguments, which the result of a @custom(dql:) query cannot do", m[0].Name)
				continue
			case f.Needs != "":
				b.failf(m[0].Position, "%s needs %s, which is not supported", f, f.Needs)
			}
			out := b.customField(m)
			if out.Slot = slices.Index(object.Keys, f.RemoteName); out.Slot < 0 {
				out.Slot, object.Keys = len(object.Keys), append(object.Keys, f.RemoteName)
			}
			variant.Fields = append(variant.Fields, out)
		}
		object.Variants = append(object.Variants, variant)
	}
	return object
}
