// Package release guards what has been released: the exported Go names, the
// commands, flags, routes and metrics, the generated API, and the files that users keep.
package release

import (
	"flag"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

var record = flag.Bool("record", false, "add what is new to the listings; nothing is ever taken out")

var program harness.Command

func TestMain(m *testing.M) {
	var p harness.Process
	program = harness.Command{Binary: harness.Build(&p)}
	p.Exit(m.Run())
}

// keeps compares what exists with a listing of what is promised. A new name
// fails too until it is recorded, so that none is released by accident or left unguarded.
func keeps(t *testing.T, listing string, exists []string) {
	t.Helper()
	path := "testdata/" + listing
	promised := strings.FieldsFunc(harness.Read(t, path), func(r rune) bool { return r == '\n' || r == '\r' })
	all := slices.Compact(slices.Sorted(slices.Values(slices.Concat(promised, exists))))
	for _, line := range all {
		switch {
		case !slices.Contains(exists, line):
			t.Errorf("released, and now gone or changed: %s", line)
		case !*record && !slices.Contains(promised, line):
			t.Errorf("new, and not yet recorded with -record: %s", line)
		}
	}
	if *record && !t.Failed() {
		harness.Must(t, os.WriteFile(path, []byte(strings.Join(all, "\n")+"\n"), 0o600))
	}
}
