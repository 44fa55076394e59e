//go:build unix

package faults

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/dgraph-io/dgo/v230/protos/api"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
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

// An add rule reads in this way, and would deny what it should allow.
func TestAWriteThatAnAlterSweptAwayStartsAgain(t *testing.T) {
	attempts := 0
	harness.Must(t, db.Client.Write(t.Context(), func(txn *dgraph.Txn) error {
		uids, err := txn.Send(t.Context(), &api.Mutation{SetNquads: []byte(`_:a <swept> "x" .`)})
		if err != nil {
			return err
		}
		attempts++
		if attempts == 1 {
			harness.Eventually(t, "the Alter", func() bool { return db.Client.Alter(t.Context(), "swept: string .") == nil })
		}
		reply, err := txn.Query(t.Context(), fmt.Sprintf(`{q(func: uid(%d)) {swept}}`, uids["a"]), nil)
		if err == nil && !strings.Contains(string(reply.JSON), `"x"`) {
			err = errors.New("the transaction does not see its write")
		}
		return err
	}))
	if attempts != 2 {
		t.Errorf("%d attempts, want 2", attempts)
	}
}

func TestReadinessAsksAboutPredicatesOfEveryKind(t *testing.T) {
	const sdl = `type Kinds @secret(field: "pin") {
		name: String! @id, nameDe: String @dgraph(pred: "Kinds.name@de"), at: Point, on: [DateTime], next: Kinds
		vector: [Float!] @embedding @search(by: ["hnsw(metric: euclidean)"])
	}`
	apply(t, sdl, 0)
	harness.Must(t, db.Client.Ready(t.Context(), model.Of(harness.Load(t, sdl+"type Unapplied { n: Int }")).Storage))
}
