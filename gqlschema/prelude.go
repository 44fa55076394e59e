package gqlschema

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

// prelude holds the names that every schema has. Schemas share its definitions.
var prelude = sync.OnceValue(func() *ast.SchemaDocument {
	doc := mustParse(validator.Prelude, &ast.Source{Name: "prelude", Input: preludeSDL})
	// An operation with @defer is refused, since replies come in one piece.
	doc.Directives = slices.DeleteFunc(doc.Directives, func(d *ast.DirectiveDefinition) bool {
		return d.Name == "defer" || d.Name == "oneOf"
	})
	return doc
})

var federation = sync.OnceValue(func() *ast.SchemaDocument {
	return mustParse(&ast.Source{Name: "federation", Input: federationSDL})
})

func mustParse(sources ...*ast.Source) *ast.SchemaDocument {
	doc, err := parser.ParseSchemas(sources...)
	if err != nil {
		panic(err)
	}
	return doc
}

// givenDocs returns the definitions that the user does not write.
func (l *loader) givenDocs() []*ast.SchemaDocument {
	if l.federated {
		return []*ast.SchemaDocument{prelude(), federation()}
	}
	return []*ast.SchemaDocument{prelude()}
}

// lookUp finds a type that the user may refer to.
func (l *loader) lookUp(name string) *ast.Definition {
	if def := l.defs[name]; def != nil {
		return def
	}
	return prelude().Definitions.ForName(name)
}
