// Package check checks the user's definitions by Dgraph's rules, and builds from them the model's
// types, fields and DQL schema. It also reads the "# Dgraph." and "# gql2dql." comment lines.
//
// A directive is declared in the prelude of package sdl. One on a stored field is then read
// in readField, and one on a type in readTypeDirectives. A directive that needs other types to be
// complete, as @hasInverse does, gets a step of its own in [Types]. The directives that Dgraph
// lacks are declared in [sdl.Own], and read in own.go.
package check

import "github.com/gql2dql/gql2dql/gqlschema/internal/sdl"

type checker struct {
	*sdl.Schema
	// provisions holds each Type.field that a @provides names.
	provisions map[string]bool
}

// Types checks the parsed definitions and adds them to the model. It goes on after an error, to find them all.
func Types(s *sdl.Schema) {
	c := &checker{Schema: s}
	c.declare()
	c.readFields()
	c.checkFederation()
	c.pairInverses()
	c.layOutStorage()
	c.readOwnDirectives()
}
