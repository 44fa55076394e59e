// Package remote reads the templates of each @custom(http:) into the field's resolver: its URL,
// its body or GraphQL operation, and its headers. It makes no call.
package remote

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/gqlschema/internal/sdl"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

// httpReader reads one @custom(http:). A fault in it refuses that field, and the
// schema still loads. No message repeats the URL, which may hold a key.
type httpReader struct {
	*sdl.Schema
	*model.Resolver
	name string
	def  *ast.FieldDefinition
	http *ast.Value
	// owner is nil on Query and Mutation, whose templates read arguments.
	owner *model.Type
}

// ReadTemplates fills in the resolvers. A template may name any field or secret,
// so this runs last, on a schema that has no errors.
func ReadTemplates(s *sdl.Schema) {
	for _, t := range s.Model.Types {
		for _, f := range t.Fields {
			if f.Declarer == t && f.Resolver != nil {
				httpReader{Schema: s, Resolver: f.Resolver, name: f.String(), def: f.Def, owner: t}.read()
			}
		}
	}
	for _, typeName := range []string{"Query", "Mutation"} {
		if s.Defs[typeName] == nil {
			continue
		}
		for _, def := range s.Defs[typeName].Fields {
			if resolver := s.Roots(typeName)[def.Name].Resolver; resolver != nil {
				httpReader{Schema: s, Resolver: resolver, name: typeName + "." + def.Name, def: def}.read()
			}
		}
	}
}

func (r httpReader) read() {
	if r.Lambda || r.Fault != "" {
		return
	}
	r.http = sdl.Argument(r.def.Directives.ForName("custom"), "http")
	r.Method = sdl.Child(r.http, "method").Raw
	r.readMode()
	r.readURL()
	r.readTemplates()
	r.readHeaders()
}

// faultf refuses the field for a fault for which Dgraph refuses the whole schema.
func (r httpReader) faultf(at *ast.Value, format string, args ...any) {
	r.refuse(r.Toleratef, at, fmt.Sprintf(format, args...))
}

// unusablef refuses the field for a fault with which Dgraph loads the schema, but cannot make the call.
func (r httpReader) unusablef(at *ast.Value, format string, args ...any) {
	r.refuse(r.Warnf, at, fmt.Sprintf(format, args...))
}

// refuse warns of every fault, and keeps the first as the error that a caller of the field gets.
func (r httpReader) refuse(warnf func(*ast.Position, string, ...any), at *ast.Value, fault string) {
	warnf(at.Position, "field %s is refused: %s", r.name, fault)
	r.Fault = cmp.Or(r.Fault, fault)
}

func (r httpReader) readMode() {
	mode := sdl.Child(r.http, "mode")
	switch {
	case mode == nil:
	case r.owner == nil:
		r.faultf(mode, "a query or a mutation has no parents, so it takes no mode")
	case mode.Raw != "SINGLE" && mode.Raw != "BATCH":
		r.faultf(mode, "the mode must be SINGLE or BATCH, not %s", mode)
	default:
		r.Batch = mode.Raw == "BATCH"
	}
}

// use notes that a template reads a name, and returns its type if it has one.
func (r httpReader) use(at *ast.Value, where, name string) *ast.Type {
	if !slices.Contains(r.Uses, name) {
		r.Uses = append(r.Uses, name)
	}
	if r.owner == nil {
		if arg := r.def.Arguments.ForName(name); arg != nil {
			return arg.Type
		}
		r.faultf(at, "%s uses $%s, which is not one of its arguments", where, name)
		return nil
	}
	if f := r.owner.ByName[name]; f != nil {
		return f.Def.Type
	}
	r.faultf(at, "%s uses $%s, which is not a field of %s", where, name, r.owner.Name)
	return nil
}
