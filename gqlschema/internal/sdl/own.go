package sdl

import (
	"slices"
	"sync"

	"github.com/vektah/gqlparser/v2/ast"
)

// Own returns the declarations of the schema directives that gql2dql has and Dgraph lacks. They are
// no part of the API. All schemas share them, so nothing may change them.
var Own = sync.OnceValue(func() ast.DirectiveDefinitionList {
	return mustParse(&ast.Source{Name: "gql2dql", Input: OwnDeclarations}).Directives
})

// OwnDeclarations is the text of [Own]. Dgraph's /admin takes the directives only from a schema that declares them.
const OwnDeclarations = `directive @authAfter(update: AuthRule) on OBJECT | INTERFACE
directive @fieldAuth(query: AuthRule, add: AuthRule, update: AuthRule) on FIELD_DEFINITION
directive @preset(add: String, update: String) on FIELD_DEFINITION
directive @cascadeDelete on FIELD_DEFINITION
directive @restrictDelete on FIELD_DEFINITION
directive @unique(fields: [String!]!) on OBJECT | INTERFACE
`

// Atomic returns the declaration of the operation directive @atomic.
var Atomic = sync.OnceValue(func() *ast.DirectiveDefinition {
	const text = `"Run all fields as one transaction: if one fails, nothing is written." directive @atomic on MUTATION`
	return mustParse(&ast.Source{Name: "gql2dql", Input: text}).Directives[0]
})

// SameDeclaration reports whether two directives have the same arguments and places, in any order.
func SameDeclaration(a, b *ast.DirectiveDefinition) bool {
	return covers(a, b) && covers(b, a)
}

// covers reports whether a has each argument and place of b.
func covers(a, b *ast.DirectiveDefinition) bool {
	for _, want := range b.Arguments {
		got := a.Arguments.ForName(want.Name)
		if got == nil || got.Type.String() != want.Type.String() || got.DefaultValue != nil {
			return false
		}
	}
	for _, location := range b.Locations {
		if !slices.Contains(a.Locations, location) {
			return false
		}
	}
	return true
}
