package sdl

import (
	_ "embed"
	"slices"
	"sync"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/parser"
	"github.com/vektah/gqlparser/v2/validator"
)

//go:embed prelude.graphql
var preludeSDL string

const federationSDL = `
scalar _Any
scalar _FieldSet
type _Service { sdl: String }
directive @key(fields: _FieldSet!) on OBJECT | INTERFACE
directive @extends on OBJECT | INTERFACE
directive @external on FIELD_DEFINITION
directive @requires(fields: _FieldSet!) on FIELD_DEFINITION
directive @provides(fields: _FieldSet!) on FIELD_DEFINITION
`

// Prelude returns the definitions that every schema has. All schemas share them, so nothing may change them.
var Prelude = sync.OnceValue(func() *ast.SchemaDocument {
	doc := mustParse(validator.Prelude, &ast.Source{Name: "prelude", Input: preludeSDL})
	// An operation with @defer is refused, since replies come in one piece.
	doc.Directives = slices.DeleteFunc(doc.Directives, func(d *ast.DirectiveDefinition) bool {
		return d.Name == "defer" || d.Name == "oneOf"
	})
	return doc
})

// Federation returns the definitions that Apollo Federation adds to a schema with a @key.
var Federation = sync.OnceValue(func() *ast.SchemaDocument {
	return mustParse(&ast.Source{Name: "federation", Input: federationSDL})
})

func mustParse(sources ...*ast.Source) *ast.SchemaDocument {
	doc, err := parser.ParseSchemas(sources...)
	if err != nil {
		panic(err)
	}
	return doc
}

// BuiltIns returns the definitions that the schema has without the user writing them.
func (s *Schema) BuiltIns() []*ast.SchemaDocument {
	if s.Federated {
		return []*ast.SchemaDocument{Prelude(), Federation()}
	}
	return []*ast.SchemaDocument{Prelude()}
}

// LookUp finds a type that the user may refer to, or returns nil.
func (s *Schema) LookUp(name string) *ast.Definition {
	if def := s.Defs[name]; def != nil {
		return def
	}
	return Prelude().Definitions.ForName(name)
}
