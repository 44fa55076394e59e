// Package example is the blog that dev serves when it is given no schema.
package example

import (
	"embed"
	"io/fs"
	"strings"

	"github.com/gql2dql/gql2dql/cmd/gql2dql/internal/golden"
	"github.com/gql2dql/gql2dql/gqlschema"
	"github.com/gql2dql/gql2dql/server"
)

//go:embed schema.graphql
var schema string

// Data is the example's RDF.
//
//go:embed data.rdf
var Data []byte

//go:embed queries/*.txtar
var queries embed.FS

// Sources returns the example's schema.
func Sources() []gqlschema.Source { return []gqlschema.Source{{Name: "example.graphql", Text: schema}} }

// Queries returns the operations that the explorer offers. They are golden cases too.
func Queries() ([]server.Example, error) {
	paths, err := fs.Glob(queries, "queries/*")
	if err != nil {
		return nil, err
	}
	examples := make([]server.Example, len(paths))
	for i, path := range paths {
		text, err := queries.ReadFile(path)
		if err != nil {
			return nil, err
		}
		c, err := golden.ParseCase(path, []byte(strings.ReplaceAll(string(text), "\r\n", "\n")))
		if err != nil {
			return nil, err
		}
		examples[i] = server.Example{Name: c.Title(), Query: c.Request().Query, Variables: string(c.Request().Variables)}
	}
	return examples, nil
}
