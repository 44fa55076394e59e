//go:build unix

package cluster

import (
	"fmt"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/db/migrate"
)

func alter(t *testing.T, definitions string) {
	t.Helper()
	harness.Eventually(t, "the Alter", func() bool { return db.Client.Alter(t.Context(), definitions) == nil })
}

func TestAPredicateThatAnotherGroupLacksStopsWritesUntilItIsApplied(t *testing.T) {
	const add = `mutation {addCounter(input: {name: "dropped", b: 1}) {numUids}}`
	group1 := db.Via(t, db.Alphas[:3]...)
	e := group1.Serve(t, schema, nil)
	harness.Eventually(t, "the drop", func() bool {
		return len(db.BuiltIn.Post(t, "/alter", "application/json", `{"drop_attr": "Counter.b"}`).Errors) == 0
	})
	harness.Contains(t, e.Ask(t, add).Messages(), "Counter.b", "gql2dql apply")
	for _, sdl := range []string{schema, strings.Replace(schema, "b: Int", "b: Int @search", 1)} {
		_, err := migrate.Apply(t.Context(), group1.Client, model.Of(harness.Load(t, sdl)).Storage)
		harness.Must(t, err)
	}
	// Dgraph itself answers an Alter before another group has built its index.
	db.DQL(t, `{q(func: eq(Counter.b, 1)) {uid}}`)
	e.Data(t, add)
}

func TestServersOnDifferentGroupsKeepAKeyWithNoConflictUnique(t *testing.T) {
	const definition = "Counter.name: string @index(hash) @upsert"
	alter(t, definition+" @noconflict .")
	defer alter(t, definition+" .")
	servers := []harness.Endpoint{db.Via(t, late).Serve(t, schema, nil), db.Via(t, db.Alphas[:3]...).Serve(t, schema, nil)}
	const keys, racers = 8, 6
	for key := range keys {
		var added atomic.Int64
		inParallel(racers, func(n int) {
			_, err := fetch(servers[n%2], `mutation {addCounter(input: {name: "raced-%d"}) {numUids}}`, key)
			if err == nil {
				added.Add(1)
			} else if !strings.Contains(err.Error(), "already exists") {
				t.Error(err)
			}
		})
		stored := string(db.DQL(t, fmt.Sprintf(`{q(func: eq(Counter.name, "raced-%d")) {count(uid)}}`, key)))
		if added.Load() != 1 || !strings.Contains(stored, `"count":1}`) {
			t.Errorf("%d adds of one key succeeded, and Dgraph has %s", added.Load(), stored)
		}
	}
}
