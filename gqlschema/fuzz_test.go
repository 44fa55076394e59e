package gqlschema

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/gql2dql/gql2dql/gqlschema/internal/sdl"
)

// FuzzLoad wants, of any text, either errors with positions or a valid API that is the same each time.
func FuzzLoad(f *testing.F) {
	f.Add(withSecrets)
	f.Add(manyTypes(3))
	// The schemas that are compared with Dgraph's verdicts make good seeds.
	for _, name := range []string{"accepted", "refused", "tolerated", "stricter", "odd"} {
		table, err := os.ReadFile(filepath.Join("..", "e2e", "compat", "testdata", name+".txt"))
		if err != nil {
			f.Fatal(err)
		}
		for line := range strings.Lines(strings.ReplaceAll(string(table), "$URL", "http://127.0.0.1")) {
			f.Add(strings.ReplaceAll(line, `\n`, "\n"))
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		schema, err := Load(Source{Name: "s.graphql", Text: text})
		if err != nil {
			var faults gqlerror.List
			if !errors.As(err, &faults) || len(faults) == 0 {
				t.Fatalf("want a list of errors, got %v", err)
			}
			for _, fault := range faults {
				if len(fault.Locations) == 0 || fault.Locations[0].Line < 1 || fault.Extensions["file"] != "s.graphql" {
					t.Errorf("the error has no position: %v", fault)
				}
			}
			return
		}
		if !strings.Contains(strings.Join(schema.Warnings(), "\n"), sdl.InvalidAPI) {
			printedAPI(t, schema)
		}
		if again := mustLoad(t, text); again.API() != schema.API() || again.DQL() != schema.DQL() {
			t.Error("a second load gives another schema")
		}
	})
}
