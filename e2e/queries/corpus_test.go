// Package queries runs written queries on Dgraph: the golden cases, the examples in the docs, odd text and large input.
package queries

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/rewriter"
)

const (
	root    = "../../"
	blog    = root + "cmd/gql2dql/internal/example"
	folders = root + "examples/folders"
	league  = root + "rewriter/testdata"
)

var db *harness.DB

func TestMain(m *testing.M) { harness.Main(m, &db) }

func glob(t *testing.T, pattern string) []string {
	t.Helper()
	paths, err := filepath.Glob(pattern)
	harness.Must(t, err)
	if len(paths) == 0 {
		t.Fatalf("no file is %s", pattern)
	}
	return paths
}

// install stores a folder's schema and data, and returns the schema.
func install(t *testing.T, dir string) string {
	t.Helper()
	sdl := harness.Read(t, dir+"/schema.graphql")
	db.Apply(t, sdl)
	db.LoadFile(t, glob(t, dir+"/data.*")[0])
	return sdl
}

// sameAnswer minds the order of lists only if the query asks for one.
func sameAnswer(t *testing.T, query string, got []byte, want string) {
	t.Helper()
	spell := harness.Unordered
	if strings.Contains(query, "order:") || strings.Contains(query, "by:") {
		spell = harness.Canonical
	}
	if spell(t, got) != spell(t, []byte(want)) {
		t.Errorf("%s\ngot  %s\nwant %s", query, got, want)
	}
}

// A golden file shows only that the DQL is stable. Its comment says what that DQL must answer.
// A folder's cases run in the order of their names, so a mutation may build on those before it.
func TestGoldenDQLGivesTheRightAnswers(t *testing.T) {
	for _, dir := range []string{root + "examples/invoices", root + "examples/roles", root + "examples/shop", root + "examples/films", folders, blog, league} {
		schema := harness.Load(t, install(t, dir))
		if dir != league { // Its data has a link to a deleted node on purpose.
			wantNoFindings(t, dir, schema)
		}
		changed := false
		for _, strategy := range harness.Strategies {
			if changed {
				db.DropData(t)
				db.LoadFile(t, glob(t, dir+"/data.*")[0])
			}
			rw, err := rewriter.New(schema, rewriter.Options{Strategy: strategy})
			harness.Must(t, err)
			for _, path := range glob(t, dir+"/*/*.txtar") {
				c := harness.ReadGolden(t, path)
				if c.WantsError {
					continue
				}
				changed = changed || strings.HasPrefix(c.Query, "mutation")
				t.Run(string(strategy)+"/"+strings.TrimPrefix(path, root), func(t *testing.T) {
					if c.Answer == "" {
						t.Fatal("the case has no Answer line")
					}
					planned, err := rw.Rewrite(c.Request)
					harness.Must(t, err)
					data, errs := db.Run(planned)
					// An answer that is no JSON is the code of an error.
					if len(errs) > 0 && fmt.Sprint(errs[0].Extensions["code"]) == c.Answer {
						return
					}
					if len(errs) > 0 {
						t.Fatal(errs)
					}
					sameAnswer(t, c.Query, data, c.Answer)
				})
			}
		}
	}
}
