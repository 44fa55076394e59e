package bind

import (
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/input"
	"github.com/gql2dql/gql2dql/rewriter/internal/operation"
)

// reader binds the selection on a service's answer. As in Dgraph, all of it
// comes from that answer, even fields that are stored or have a call of their own.
type reader struct {
	*binder
	name    string
	graphQL bool
}

// call binds a field that a service answers.
func (b *binder) call(name string, resolver *model.Resolver, m operation.Merged) plan.Field {
	call := &plan.Call{Name: name, Resolver: resolver}
	if resolver.Fault != "" {
		b.failf(m[0].Position, "%s is refused for a fault in the schema: %s", name, resolver.Fault)
		return plan.Field{Call: call}
	}
	out, selection := reader{b, name, resolver.GraphQL != nil}.read(m)
	if resolver.GraphQL != nil {
		call.Operation = resolver.GraphQL.Head + selection + "}"
	}
	out.Call = call
	return out
}

// read returns how to read a field, and the selection that asks a GraphQL service for it.
func (r reader) read(m operation.Merged) (plan.Field, string) {
	if d := m.Directive("cascade"); d != nil {
		r.failf(d.Position, "@cascade has no effect on the result of %s, which another service gives", r.name)
	}
	out := r.out(m[0], plan.Leaf)
	out.Kind = plan.Served
	out.Part = m[0].Name
	if len(m[0].SelectionSet) == 0 {
		return out, ""
	}
	t := r.schema.ByName[out.Type.Name()]
	if t == nil { // a geometry, or a generated type
		t = &model.Type{Name: out.Type.Name()}
	}
	var variants []plan.Variant
	var asked [][]string
	keys := map[string]string{}
	for _, possible := range possibleTypes(t) {
		variant, lines := r.members(possible, m.Selections(), keys)
		variants = append(variants, variant)
		asked = append(asked, lines)
	}
	fillTypeless(variants)
	out.Object = &plan.Object{Variants: variants}

	last := len(variants) - 1
	lines := asked[last]
	for i, variant := range variants[:last] {
		own := slices.DeleteFunc(asked[i], func(line string) bool { return slices.Contains(asked[last], line) })
		if len(own) > 0 {
			lines = append(lines, "... on "+variant.Typename+block(own))
		}
	}
	if len(lines) > len(asked[last]) && !slices.Contains(lines, "__typename") || len(lines) == 0 {
		lines = append(lines, "__typename")
	}
	return out, block(lines)
}

func block(lines []string) string { return "{\n" + strings.Join(lines, "\n") + "\n}" }

// members binds the selection on one type. Keys holds the field, with its arguments, that each key of the request has.
func (r reader) members(t *model.Type, set ast.SelectionSet, keys map[string]string) (variant plan.Variant, lines []string) {
	variant = plan.Variant{Typename: t.Name, DgraphType: t.Dgraph}
	for _, m := range r.collectAll(t.Name, set) {
		if m[0].Name == "__typename" {
			variant.Fields = append(variant.Fields, constant(m[0], t.Name))
			lines = append(lines, "__typename")
			continue
		}
		if !r.graphQL { // a GraphQL service is asked for it, and may have one
			r.refuseConnection(t, m[0], r.name+", which another service gives")
			r.refuseRecursive(t, m[0], r.name+", which another service gives")
		}
		r.refuseGated(t, m, r.name+", which another service gives")
		field, selection := r.read(m)
		if f := t.ByName[field.Part]; f != nil {
			field.Part = f.RemoteName
		}
		asked := field.Part + r.argumentsText(m[0])
		// The service sees no alias, unless one field is asked for in two ways.
		label := ""
		for r.graphQL && keys[field.Part] != "" && keys[field.Part] != asked {
			field.Part += "_"
			label = field.Part + ": "
		}
		keys[field.Part] = asked
		variant.Fields = append(variant.Fields, field)
		lines = append(lines, label+asked+selection)
	}
	return variant, lines
}

func (r reader) argumentsText(f *ast.Field) string {
	if len(f.Arguments) == 0 {
		return ""
	}
	if !r.graphQL {
		r.failf(f.Position, "the arguments of %s have no effect on the result of %s, which another service gives", f.Name, r.name)
	}
	var texts []string
	args := r.arguments(f)
	for _, written := range f.Arguments {
		if v := args.Get(written.Name); v.Kind >= input.Null {
			texts = append(texts, v.Name+": "+v.GraphQL())
		}
	}
	if len(texts) == 0 {
		return ""
	}
	return "(" + strings.Join(texts, ", ") + ")"
}
