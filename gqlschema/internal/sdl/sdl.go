// Package sdl holds what the steps of loading a schema share: the parsed text, the built-in
// definitions, the model that the steps fill in, and the errors and warnings found so far.
package sdl

import (
	"cmp"
	"errors"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/gql2dql/gql2dql/internal/data/dialect"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/report"
)

// Schema is a schema that is being loaded.
type Schema struct {
	// Doc is the user's text, with all files merged.
	Doc ast.SchemaDocument
	// Defs holds the user's definitions by name, once package check has declared them.
	Defs map[string]*ast.Definition
	// Federated means that some type has Apollo's @key.
	Federated bool
	// FirstSource names the file at which an error about the whole schema points.
	FirstSource string
	// Model is the result, which each step adds to.
	Model *model.Schema

	errs gqlerror.List
}

// New returns a schema that has no text yet.
func New() *Schema {
	return &Schema{
		Defs: map[string]*ast.Definition{},
		Model: &model.Schema{
			ByName:    map[string]*model.Type{},
			Queries:   map[string]*model.Root{},
			Mutations: map[string]*model.Root{},
			Secrets:   map[string]string{},
		},
	}
}

// Parse adds the text of one file, or records its syntax error.
func (s *Schema) Parse(name, text string) {
	s.FirstSource = cmp.Or(s.FirstSource, name)
	doc, err := dialect.ParseSchema(name, text)
	var positioned *gqlerror.Error
	switch {
	case err == nil:
		s.Doc.Merge(doc)
	case errors.As(err, &positioned):
		report.NameInvalid(positioned, text)
		s.errs = append(s.errs, positioned)
	default:
		s.errs = append(s.errs, gqlerror.Wrap(err))
	}
}

// Roots returns the model's fields of Query or of Mutation.
func (s *Schema) Roots(typeName string) map[string]*model.Root {
	if typeName == "Mutation" {
		return s.Model.Mutations
	}
	return s.Model.Queries
}

// Directive returns the directive of that name on one of the user's types, or nil if either is absent.
func (s *Schema) Directive(typeName, name string) *ast.Directive {
	def := s.Defs[typeName]
	if def == nil {
		return nil
	}
	return def.Directives.ForName(name)
}

// Written returns the directives that f's own type writes on it. Those of an inherited field's interface are not among them.
func (s *Schema) Written(f *model.Field) ast.DirectiveList {
	if f.Declarer == f.Owner {
		return f.Def.Directives
	}
	repeated := s.Defs[f.Owner.Name].Fields.ForName(f.Name)
	if repeated == nil {
		return nil
	}
	return repeated.Directives
}
