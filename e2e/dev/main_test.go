// Package dev tests the commands that a newcomer runs first: dev, its data files, and apply.
package dev

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/internal/db/localdb"
)

var (
	binary, dgraphBinary string
	// db serves the tests that need no dev of their own.
	db *harness.DB
)

func TestMain(m *testing.M) {
	harness.SkipPackageIfShort(m)
	var p harness.Process
	binary, dgraphBinary, db = harness.Build(&p), harness.DgraphBinary(&p), harness.Start(&p, localdb.Options{})
	p.Exit(m.Run())
}

// inFolder runs gql2dql outside the checkout, in a new folder that holds the files.
func inFolder(t *testing.T, files map[string]string) harness.Command {
	t.Helper()
	c := harness.Command{Binary: binary, Dir: t.TempDir(), Env: []string{"GQL2DQL_DGRAPH_BIN=" + dgraphBinary}}
	for name, text := range files {
		save(t, c, name, text)
	}
	return c
}

func save(t *testing.T, c harness.Command, name, text string) {
	t.Helper()
	harness.Must(t, os.WriteFile(filepath.Join(c.Dir, name), []byte(text), 0o600))
}

func wantJSON(t *testing.T, got []byte, want string) {
	t.Helper()
	if harness.Unordered(t, got) != harness.Unordered(t, []byte(want)) {
		t.Fatalf("got %.2000s, want %s", got, want)
	}
}

const people = `type Person {
  name: String! @id
  age: Int
  friends: [Person]
}
`
