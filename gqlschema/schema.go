// Package gqlschema checks a Dgraph GraphQL schema, and derives from it the
// generated API and the DQL schema.
//
// Loading never uses the network. Its steps are packages under internal: check builds the
// model's types and storage, api generates the GraphQL API, rules reads @auth, and remote
// reads the templates of @custom(http:). Package sdl holds what they share.
package gqlschema

import (
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/formatter"

	"github.com/gql2dql/gql2dql/gqlschema/internal/api"
	"github.com/gql2dql/gql2dql/gqlschema/internal/check"
	"github.com/gql2dql/gql2dql/gqlschema/internal/remote"
	"github.com/gql2dql/gql2dql/gqlschema/internal/rules"
	"github.com/gql2dql/gql2dql/gqlschema/internal/sdl"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

// Source is one file of SDL. Name appears in errors.
type Source struct {
	Name string
	Text string
}

// Schema is a checked schema. It is safe for concurrent use.
type Schema struct{ handle }

type handle = model.Handle

// Load checks the sources as one schema. Its error is a [gqlerror.List] of
// every fault found, each with its file and position.
func Load(sources ...Source) (*Schema, error) {
	s := sdl.New()
	for _, source := range sources {
		s.Parse(source.Name, source.Text)
	}
	// Each step relies on the ones before it having found no error.
	if !s.Failed() {
		check.Types(s)
	}
	if !s.Failed() {
		listQueries := api.Generate(s)
		rules.Read(s, listQueries)
	}
	for _, source := range sources {
		check.Settings(s, source.Name, source.Text)
	}
	if s.Failed() {
		return nil, s.Errors()
	}
	rules.WarnUnlessStrict(s)
	remote.ReadTemplates(s)
	return &Schema{model.Hold(s.Model)}, nil
}

// Directives returns the declarations of the schema directives that gql2dql adds to Dgraph's. [Load] knows them
// without these, but Dgraph's /admin takes only a schema that has them.
func Directives() string { return sdl.OwnDeclarations }

// API returns the generated GraphQL API as SDL.
func (s *Schema) API() string {
	var b strings.Builder
	formatter.NewFormatter(&b, formatter.WithIndent("  ")).FormatSchema(model.Of(s).API)
	return b.String()
}

// DQL returns the predicates, indexes and types that the schema needs in Dgraph.
func (s *Schema) DQL() string { return model.Of(s).Storage.String() }

// Warnings lists the faults that do not stop the schema from loading, each as
// "file:line:column: message".
func (s *Schema) Warnings() []string { return slices.Clone(model.Of(s).Warnings) }
