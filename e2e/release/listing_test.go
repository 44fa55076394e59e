// Package release guards what has been released: the exported Go names, the
// commands, flags, routes and metrics, the generated API, and the files and cursors that users keep.
//
// Each folder in testdata/released holds what one release promised, and never changes.
// The listings in testdata itself hold the names that were added since the last release.
package release

import (
	"errors"
	"flag"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

var record = flag.Bool("record", false, "add what is new to the listings in testdata; nothing is ever taken out")

var program harness.Command

func TestMain(m *testing.M) {
	var p harness.Process
	// This runs whichever tests are chosen, so that -record never works from an edited release.
	harness.Must(&p, checkReleases(os.DirFS(releasesDir)))
	program = harness.Command{Binary: harness.Build(&p)}
	p.Exit(m.Run())
}

// keeps compares the names that exist with those that were released or recorded under a listing's name.
// A new name fails too until it is recorded, so that none is released by accident or left unguarded.
func keeps(t *testing.T, listing string, exists []string) {
	t.Helper()
	var released []string
	for _, release := range releases {
		for _, line := range readListing(t, filepath.Join(releasesDir, release.commit, listing)) {
			released = append(released, line)
			if !slices.Contains(exists, line) {
				t.Errorf("released in %s, and now gone or changed: %s", release.commit, line)
			}
		}
	}

	path := filepath.Join("testdata", listing)
	recorded := readListing(t, path)
	for _, line := range recorded {
		if !slices.Contains(exists, line) {
			t.Errorf("recorded, and now gone or changed; if it was never released, delete it from %s: %s", path, line)
		}
	}

	var added []string
	for _, line := range slices.Compact(slices.Sorted(slices.Values(exists))) {
		if slices.Contains(released, line) {
			continue
		}
		added = append(added, line)
		if !*record && !slices.Contains(recorded, line) {
			t.Errorf("new, and not yet recorded with -record: %s", line)
		}
	}
	if *record && !t.Failed() && len(added) > 0 {
		harness.Must(t, os.WriteFile(path, []byte(strings.Join(added, "\n")+"\n"), 0o600))
	}
}

// readListing returns a listing's lines. A release that added no names has no file.
func readListing(t *testing.T, path string) []string {
	t.Helper()
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	harness.Must(t, err)
	return strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
}
