package compat

import (
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

func TestServeFollowsTheStoredSchema(t *testing.T) {
	post := func(sdl string) {
		t.Helper()
		if complaint := db.PostSchema(t, sdl); complaint != "" {
			t.Fatalf("Dgraph refuses %s: %s", sdl, complaint)
		}
	}
	db.DropAll(t)
	serve := harness.Command{Binary: harness.Build(t)}.Serve(t, "serve", "--dgraph", db.Alphas[0].GRPC)
	serve.Await(t, "no GraphQL schema is stored in Dgraph")
	if status, body := serve.Get(t, "/readyz"); status != http.StatusServiceUnavailable {
		t.Errorf("without a schema /readyz says %d %s", status, body)
	}
	awaitField := func(name string) {
		t.Helper()
		harness.Eventually(t, "Cat."+name, func() bool { return len(serve.Ask(t, "{ queryCat { "+name+" } }").Errors) == 0 })
	}

	post("type Cat { name: String }")
	db.Mutate(t, "", `_:tom <dgraph.type> "Cat" .`+"\n"+`_:tom <Cat.name> "tom" .`)
	serve.AwaitReady(t)
	stop := keepAsking(t, serve.Endpoint, "{ queryCat { name } }", `{"data":{"queryCat":[{"name":"tom"}]}}`)

	post("type Cat { name: String age: Int }")
	awaitField("age")

	// Dgraph stores a pair of which one half is never written. gql2dql refuses it.
	post("type Cat { name: String colour: String id: ID! kit: Cat @hasInverse(field: dam) dam: Cat @lambda }")
	serve.Await(t, `"still_serving":true`)
	harness.Contains(t, serve.Output(), "cannot load the schema", "schema in Dgraph>:1:")
	checkReply(t, "the old schema", serve.Ask(t, "{ queryCat { age } }"), `{"queryCat": [{"age": null}]}`)
	checkReply(t, "the old schema", serve.Ask(t, "{ queryCat { colour } }"), `error: Cannot query field "colour"`)

	post("type Cat { name: String lives: Int }")
	awaitField("lives")
	checkReply(t, "the newest schema", serve.Ask(t, "{ queryCat { age } }"), `error: Cannot query field "age"`)
	if stop() == 0 {
		t.Error("no request ran while the schema changed")
	}
	if n := strings.Count(serve.Output(), `"still_serving":true`); n != 1 {
		t.Errorf("the fault is logged %d times, want once:\n%s", n, serve.Output())
	}
}

// keepAsking sends a query without a pause until stop, which returns how often it did.
func keepAsking(t *testing.T, e harness.Endpoint, query, want string) (stop func() int64) {
	var stopped atomic.Bool
	var answered atomic.Int64
	var clients sync.WaitGroup
	for range 2 {
		clients.Go(func() {
			for ; !stopped.Load(); answered.Add(1) {
				body, err := e.Send("/graphql", "application/json", harness.Body(query))
				if got := strings.TrimSpace(string(body)); got != want {
					t.Errorf("a request was dropped: %s %v", got, err)
					return
				}
			}
		})
	}
	stop = func() int64 {
		stopped.Store(true)
		clients.Wait()
		return answered.Load()
	}
	t.Cleanup(func() { stop() })
	return stop
}
