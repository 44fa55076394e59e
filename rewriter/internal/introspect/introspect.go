// Package introspect answers __schema and __type.
package introspect

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"
	"strconv"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/rewriter/internal/input"
	"github.com/gql2dql/gql2dql/rewriter/internal/operation"
)

// MaxBytes bounds the introspection of one operation, which is built in memory.
// It is many times the full introspection of a schema of 500 types.
const MaxBytes = 64 << 20

// Answer returns the JSON of a root field, and false if it passes limit bytes.
func Answer(api *ast.Schema, vars input.Variables, m operation.Merged, limit int) ([]byte, bool) {
	w := &writer{api: api, vars: vars, limit: limit, collected: map[selection][]operation.Merged{}}
	if m[0].Name == "__schema" {
		w.schema(m)
	} else {
		w.named(m, w.argument(m, "name").Scalar.Text)
	}
	return w.out, len(w.out) <= limit
}

type writer struct {
	api       *ast.Schema
	vars      input.Variables
	out       []byte
	limit     int
	collected map[selection][]operation.Merged
}

// selection identifies an operation.Merged by the address of its first entry, since a slice cannot be a map's key.
type selection **ast.Field

func (w *writer) argument(m operation.Merged, name string) input.Value {
	args, _ := input.Arguments(w.api, m[0].Arguments, m[0].Definition.Arguments, w.vars) // an unusable value reads as absent
	return args.Get(name)
}

// object writes the selected fields. A field that write does not know is null.
func (w *writer) object(typeName string, m operation.Merged, write func(name string, m operation.Merged)) {
	fields, known := w.collected[&m[0]]
	if !known {
		fields = operation.Collect(w.api, w.vars, typeName, m.Selections())
		w.collected[&m[0]] = fields
	}
	w.out = append(w.out, '{')
	for i, field := range fields {
		if len(w.out) > w.limit {
			return
		}
		if i > 0 {
			w.out = append(w.out, ',')
		}
		w.out = append(append(append(w.out, '"'), field[0].Alias...), '"', ':')
		before := len(w.out)
		if field[0].Name == "__typename" {
			w.text(typeName)
		} else {
			write(field[0].Name, field)
		}
		if len(w.out) == before {
			w.out = append(w.out, "null"...)
		}
	}
	w.out = append(w.out, '}')
}

func list[T any](w *writer, items []T, write func(T)) {
	w.out = append(w.out, '[')
	for i, item := range items {
		if i > 0 {
			w.out = append(w.out, ',')
		}
		write(item)
	}
	w.out = append(w.out, ']')
}

// text writes nothing for an empty string, which makes the field null.
func (w *writer) text(s string) {
	if s != "" {
		quoted, _ := json.Marshal(s) // a string always marshals
		w.out = append(w.out, quoted...)
	}
}

func (w *writer) schema(m operation.Merged) {
	roots := map[string]*ast.Definition{"queryType": w.api.Query, "mutationType": w.api.Mutation, "subscriptionType": w.api.Subscription}
	w.object("__Schema", m, func(name string, m operation.Merged) {
		switch {
		case name == "types":
			list(w, slices.Sorted(maps.Keys(w.api.Types)), func(name string) { w.named(m, name) })
		case name == "directives":
			list(w, slices.Sorted(maps.Keys(w.api.Directives)), func(name string) { w.directive(m, w.api.Directives[name]) })
		case roots[name] != nil:
			w.named(m, roots[name].Name)
		}
	})
}

func (w *writer) typ(m operation.Merged, t *ast.Type) {
	kind, inner := "LIST", t.Elem
	switch {
	case t.NonNull:
		kind, inner = "NON_NULL", &ast.Type{NamedType: t.NamedType, Elem: t.Elem}
	case t.Elem == nil:
		w.named(m, t.NamedType)
		return
	}
	w.object("__Type", m, func(name string, m operation.Merged) {
		switch name {
		case "kind":
			w.text(kind)
		case "ofType":
			w.typ(m, inner)
		}
	})
}

func (w *writer) named(m operation.Merged, typeName string) {
	def := w.api.Types[typeName]
	if def == nil {
		w.out = append(w.out, "null"...)
		return
	}
	hasFields := def.Kind == ast.Object || def.Kind == ast.Interface
	w.object("__Type", m, func(name string, m operation.Merged) {
		switch {
		case name == "kind":
			w.text(string(def.Kind))
		case name == "fields" && hasFields:
			list(w, w.fields(m, def), func(f *ast.FieldDefinition) { w.field(m, f) })
		case name == "inputFields" && def.Kind == ast.InputObject:
			list(w, w.fields(m, def), func(f *ast.FieldDefinition) {
				w.inputValue(m, &ast.ArgumentDefinition{Name: f.Name, Description: f.Description, Type: f.Type, DefaultValue: f.DefaultValue, Directives: f.Directives})
			})
		case name == "interfaces" && hasFields:
			list(w, def.Interfaces, func(name string) { w.named(m, name) })
		case name == "possibleTypes" && def.IsAbstractType():
			list(w, w.api.PossibleTypes[def.Name], func(object *ast.Definition) { w.named(m, object.Name) })
		case name == "enumValues" && def.Kind == ast.Enum:
			values := withoutDeprecated(w, m, def.EnumValues, func(v *ast.EnumValueDefinition) ast.DirectiveList { return v.Directives })
			list(w, values, func(v *ast.EnumValueDefinition) {
				w.object("__EnumValue", m, func(name string, _ operation.Merged) { w.common(name, v.Name, v.Description, v.Directives) })
			})
		case name == "isOneOf" && def.Kind == ast.InputObject:
			w.out = append(w.out, "false"...)
		default:
			w.common(name, def.Name, def.Description, nil)
		}
	})
}

// withoutDeprecated drops the deprecated items, unless includeDeprecated asks for them.
func withoutDeprecated[T any](w *writer, m operation.Merged, items []T, directives func(T) ast.DirectiveList) []T {
	if len(items) == 0 || w.argument(m, "includeDeprecated").True() {
		return items
	}
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return directives(item).ForName("deprecated") != nil })
}

func (w *writer) fields(m operation.Merged, def *ast.Definition) []*ast.FieldDefinition {
	fields := def.Fields
	if def == w.api.Query {
		fields = fields[:len(fields)-2] // __schema and __type
	}
	return withoutDeprecated(w, m, fields, func(f *ast.FieldDefinition) ast.DirectiveList { return f.Directives })
}

func (w *writer) field(m operation.Merged, f *ast.FieldDefinition) {
	w.object("__Field", m, func(name string, m operation.Merged) {
		switch name {
		case "args":
			w.arguments(m, f.Arguments)
		case "type":
			w.typ(m, f.Type)
		default:
			w.common(name, f.Name, f.Description, f.Directives)
		}
	})
}

func (w *writer) arguments(m operation.Merged, args ast.ArgumentDefinitionList) {
	args = withoutDeprecated(w, m, args, func(a *ast.ArgumentDefinition) ast.DirectiveList { return a.Directives })
	list(w, args, func(a *ast.ArgumentDefinition) { w.inputValue(m, a) })
}

func (w *writer) inputValue(m operation.Merged, a *ast.ArgumentDefinition) {
	w.object("__InputValue", m, func(name string, m operation.Merged) {
		switch {
		case name == "type":
			w.typ(m, a.Type)
		case name == "defaultValue" && a.DefaultValue != nil:
			w.text(a.DefaultValue.String())
		default:
			w.common(name, a.Name, a.Description, a.Directives)
		}
	})
}

func (w *writer) directive(m operation.Merged, d *ast.DirectiveDefinition) {
	w.object("__Directive", m, func(name string, m operation.Merged) {
		switch name {
		case "args":
			w.arguments(m, d.Arguments)
		case "locations":
			list(w, d.Locations, func(location ast.DirectiveLocation) { w.text(string(location)) })
		case "isRepeatable":
			w.out = strconv.AppendBool(w.out, d.IsRepeatable)
		default:
			w.common(name, d.Name, d.Description, nil)
		}
	})
}

// common writes the fields that most introspection types have.
func (w *writer) common(field, name, description string, directives ast.DirectiveList) {
	deprecated := directives.ForName("deprecated")
	switch {
	case field == "name":
		w.text(name)
	case field == "description":
		w.text(description)
	case field == "isDeprecated":
		w.out = strconv.AppendBool(w.out, deprecated != nil)
	case field == "deprecationReason" && deprecated != nil:
		reason := ""
		if arg := deprecated.Arguments.ForName("reason"); arg != nil {
			reason = arg.Value.Raw
		}
		w.text(cmp.Or(reason, "No longer supported"))
	}
}
