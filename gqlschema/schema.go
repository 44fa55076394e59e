// Package gqlschema checks a Dgraph GraphQL schema, and derives from it the
// generated API and the DQL schema.
//
// Loading goes in steps, each in a file of its name: declare the types, read
// the fields, pair inverses, lay out storage, generate Dgraph's API, add the
// nested filters, orders and groups, parse the access rules, and read the
// templates of remote calls. It never uses the network.
package gqlschema

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/formatter"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/gql2dql/gql2dql/internal/data/dialect"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/report"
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
	l := &loader{
		schema: &model.Schema{
			ByName:    map[string]*model.Type{},
			Queries:   map[string]*model.Root{},
			Mutations: map[string]*model.Root{},
			Secrets:   map[string]string{},
		},
		defs:  map[string]*ast.Definition{},
		lists: map[*model.Type]*ast.FieldDefinition{},
	}
	for _, source := range sources {
		l.firstSource = cmp.Or(l.firstSource, source.Name)
		l.parse(source)
	}
	// Each group of steps relies on the one before it having found no fault.
	for _, steps := range [][]func(){
		{l.declare, l.readFields, l.checkFederation, l.pairInverses, l.layOutStorage},
		{l.generateAPI, l.parseRules, l.warnHiddenWrites, l.describeService},
	} {
		if len(l.errs) > 0 {
			break
		}
		for _, step := range steps {
			step()
		}
	}
	for _, source := range sources {
		l.readSettings(source)
	}
	if len(l.errs) > 0 {
		return nil, l.sortedErrors()
	}
	l.readResolvers()
	return &Schema{model.Hold(l.schema)}, nil
}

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

type loader struct {
	schema *model.Schema
	doc    ast.SchemaDocument
	defs   map[string]*ast.Definition // the user's definitions
	errs   gqlerror.List
	// federated means that some type has Apollo's @key.
	federated bool
	// lists holds each type's queryT.
	lists map[*model.Type]*ast.FieldDefinition
	// firstSource names the file to blame for a fault of the whole schema.
	firstSource string
	// provisions holds each Type.field that a @provides names.
	provisions map[string]bool
	// lastFile names the place of an error that has no definition to point at.
	lastFile string
}

func (l *loader) parse(source Source) {
	l.lastFile = source.Name
	doc, err := dialect.ParseSchema(source.Name, source.Text)
	var positioned *gqlerror.Error
	switch {
	case err == nil:
		l.doc.Merge(doc)
	case errors.As(err, &positioned):
		report.NameInvalid(positioned, source.Text)
		l.errs = append(l.errs, positioned)
	default:
		l.errs = append(l.errs, gqlerror.Wrap(err))
	}
}

func (l *loader) errorf(at *ast.Position, format string, args ...any) {
	l.errs = append(l.errs, gqlerror.ErrorPosf(at, format, args...))
}

func (l *loader) warnf(at *ast.Position, format string, args ...any) {
	place := fmt.Sprintf("%s:%d:%d: ", at.Src.Name, at.Line, at.Column)
	l.schema.Warnings = append(l.schema.Warnings, place+fmt.Sprintf(format, args...))
}

// invalidAPI ends the warning for what Dgraph accepts and GraphQL forbids.
const invalidAPI = "so a client's tools may refuse the API"

// toleratef warns of what Dgraph refuses.
func (l *loader) toleratef(at *ast.Position, format string, args ...any) {
	l.warnf(at, format, args...)
	l.schema.Faults = append(l.schema.Faults, l.schema.Warnings[len(l.schema.Warnings)-1])
}

// syntaxMessage leaves out the position, which is one inside a string of the schema.
func syntaxMessage(err error) string {
	if positioned := (*gqlerror.Error)(nil); errors.As(err, &positioned) {
		return positioned.Message
	}
	return err.Error()
}

// sortedErrors drops the repeats that an inherited field gives.
func (l *loader) sortedErrors() gqlerror.List {
	slices.SortStableFunc(l.errs, func(a, b *gqlerror.Error) int {
		if len(a.Locations) == 0 || len(b.Locations) == 0 {
			return cmp.Compare(len(a.Locations), len(b.Locations))
		}
		fileA, _ := a.Extensions["file"].(string)
		fileB, _ := b.Extensions["file"].(string)
		return cmp.Or(cmp.Compare(fileA, fileB),
			cmp.Compare(a.Locations[0].Line, b.Locations[0].Line),
			cmp.Compare(a.Locations[0].Column, b.Locations[0].Column))
	})
	return slices.CompactFunc(l.errs, func(a, b *gqlerror.Error) bool { return a.Error() == b.Error() })
}
