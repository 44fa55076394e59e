//go:build unix

package faults

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

func apply(t *testing.T, sdl string, status int, texts ...string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "schema.graphql")
	harness.Must(t, os.WriteFile(path, []byte(sdl), 0o600))
	return gql2dql.Run(t, status, append([]string{"apply", "--schema", path}, db.Flags()...), texts...)
}

func TestApplyReportsAnIndexThatDgraphUndid(t *testing.T) {
	// Dgraph cannot index so long a value, and says so only in its log.
	db.Mutate(t, "", `_:a <Parcel.note> "`+strings.Repeat("x", 70_000)+`" .`)
	output := apply(t, "type Parcel { note: String @search(by: [exact]), label: String }", 1, "Parcel.label: string", "the index exact on Parcel.note", "Alpha's log")
	if strings.Contains(output, "Applied") || strings.Contains(output, "@index") {
		t.Errorf("apply claims what is not there:\n%s", output)
	}
}

func TestApplyGivesAnUntypedPredicateNoTypeButString(t *testing.T) {
	db.Mutate(t, "", `_:a <Crate.size> "large" .`)
	apply(t, "type Crate { size: Int }", 1, "Crate.size is stored as default, and the schema needs int", "nothing was changed")
	apply(t, "type Crate { size: String @search(by: [exact]) }", 0, "Applied.")
	harness.Contains(t, string(db.DQL(t, `{q(func: eq(Crate.size, "large")) {Crate.size}}`)), "large")
}
