// Command subscribers measures many different subscriptions on gql2dql and on
// Dgraph's own endpoint, and prints the table of docs/how-to/use-subscriptions.md.
package main

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/internal/db/localdb"
)

var (
	crowds = flag.String("callers", "1000 5000", "the numbers of callers to measure")
	writes = flag.Int("writes", 9, "how many writes are timed")
)

const (
	secret = "benchmark"
	// Each caller may read one note. All notes show one board, so one write changes every result.
	sdl = `type Board { title: String! }
type Note @withSubscription @auth(query: {rule: "query($USER: String!) { queryNote(filter: {owner: {eq: $USER}}) { id } }"}) {
  id: ID!
  owner: String! @search(by: [hash])
  board: Board!
}
# Dgraph.Authorization {"VerificationKey": "` + secret + `", "Header": "X-Token", "Namespace": "app", "Algo": "HS256"}
`
	subscription = `subscription { queryNote { owner board { title } } }`
)

func main() {
	flag.Parse()
	t := &harness.Process{}
	gql2dql := harness.Command{Binary: harness.Build(t)}
	fmt.Println("| Callers | Endpoint | Idle queries a second | Idle CPU, % of a core | " +
		"Alpha's growth, MB | gql2dql's | All have heard, median ms | Longest |\n|--:|---|--:|--:|--:|--:|--:|--:|")
	for word := range strings.FieldsSeq(*crowds) {
		callers, err := strconv.Atoi(word)
		harness.Must(t, err)
		// Each has a Dgraph of its own, which the other has not made grow.
		for _, name := range []string{"gql2dql", "built-in"} {
			c := &crowd{Process: t, db: harness.Start(t, localdb.Options{}), callers: callers}
			c.load()
			c.endpoint, c.metrics = c.db.BuiltIn, []string{c.db.BuiltIn.URL + "/debug/prometheus_metrics"}
			if name == "built-in" {
				c.measure(name)
			} else {
				schema := filepath.Join(c.db.Dir, "schema.graphql")
				harness.Must(t, os.WriteFile(schema, []byte(sdl), 0o600))
				server := gql2dql.Serve(t, "serve", "--dgraph", c.db.Addresses()[0], "--schema", schema)
				c.endpoint, c.metrics = server.Endpoint, append(c.metrics, server.URL+"/metrics")
				c.measure(name)
				server.Signal(t, os.Kill)
			}
			c.db.Kill()
		}
	}
	t.Exit(0)
}
