// Package fuzz checks that no request makes gql2dql panic, or makes DQL that Dgraph refuses or that stops it.
//
//	go test ./e2e/fuzz -run '^$' -fuzz Text -parallel 1
package fuzz

import (
	"encoding/json"
	"errors"
	"flag"
	"math/rand/v2"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/gqlschema"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
	"github.com/gql2dql/gql2dql/rewriter"
)

var (
	seed     = flag.Uint64("seed", 1, "seed of the generated operations")
	requests = flag.Int("requests", 1500, "number of generated operations on each schema")
)

var db *harness.DB

func TestMain(m *testing.M) { harness.Main(m, &db) }

// badValue matches Dgraph's complaints about a value in well-formed DQL, which the caller gets as they are.
var badValue = regexp.MustCompile(`(?i)distance|coord|ring with|vector|vfloat|password too short|zone offset`)

// try reports whether the request got as far as Dgraph.
func try(t *testing.T, schema *gqlschema.Schema, strategy rewriter.Strategy, request rewriter.Request) bool {
	t.Helper()
	rw, err := rewriter.New(schema, rewriter.Options{Strategy: strategy, Explain: true})
	harness.Must(t, err)
	planned, err := rw.Rewrite(request)
	if err != nil {
		return false
	}
	text := planned.String()
	data, errs := db.Run(planned)
	if !json.Valid(data) {
		t.Errorf("%s\ngives broken JSON: %s", request.Query, data)
	}
	for _, err := range errs {
		var refusal *dgraph.Refusal
		if errors.Is(err, dgraph.ErrUnavailable) || errors.Is(err, dgraph.ErrOutcomeUnknown) {
			t.Fatalf("Dgraph stopped: %v\n%s\n%s", err, request.Query, text)
		}
		if errors.As(err, &refusal) && !badValue.MatchString(refusal.Message) || strings.Contains(err.Message, "unexpected reply") {
			t.Errorf("%.300q\n%s\n%s", err.Message, request.Query, text)
			break
		}
	}
	return len(planned.Steps()) > 0
}

func install(t harness.T, schemaPath, dataPath string) *gqlschema.Schema {
	sdl := harness.Read(t, schemaPath)
	db.Apply(t, sdl)
	if dataPath != "" {
		db.LoadFile(t, dataPath)
	}
	return harness.Load(t, sdl)
}

func TestGeneratedOperations(t *testing.T) {
	// The mutations among the operations fill the second database.
	for _, paths := range [][2]string{{"../compat/testdata/library.graphql", "../compat/testdata/library.rdf"}, {"../property/schema.graphql"}} {
		schema, ran := install(t, paths[0], paths[1]), 0
		g := &generator{Rand: rand.New(rand.NewPCG(*seed, 0)), api: model.Of(schema).API}
		// Custom DQL is its author's to get right.
		g.wanted = func(f *ast.FieldDefinition) bool {
			root := model.Of(schema).Queries[f.Name]
			return root == nil || root.Kind != model.CustomDQLRoot
		}
		for range *requests {
			if try(t, schema, pick(g, harness.Strategies), rewriter.Request{Query: g.operation()}) {
				ran++
			}
		}
		if ran < *requests/3 {
			t.Errorf("%s: only %d of %d operations reached Dgraph", paths[0], ran, *requests)
		}
	}
}

func FuzzText(f *testing.F) {
	const corpus = "../../rewriter/testdata/"
	schema := install(f, corpus+"schema.graphql", corpus+"data.rdf")
	paths, err := filepath.Glob(corpus + "cases/*")
	harness.Must(f, err)
	for i, path := range paths {
		c := harness.ReadGolden(f, path)
		f.Add(uint8(i), c.Query, c.Variables, c.Claims)
	}
	f.Fuzz(func(t *testing.T, strategy uint8, query string, variables, claims []byte) {
		try(t, schema, harness.Strategies[strategy%3], rewriter.Request{Query: query, Variables: variables, Claims: claims})
	})
}
