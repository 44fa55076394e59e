// Package harness starts a real Dgraph, and gql2dql in front of it, for the tests and the benchmark.
package harness

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/dgraph-io/dgo/v230/protos/api"

	"github.com/gql2dql/gql2dql/gqlschema"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
	"github.com/gql2dql/gql2dql/internal/db/localdb"
	"github.com/gql2dql/gql2dql/internal/db/migrate"
	"github.com/gql2dql/gql2dql/internal/pipeline"
)

// T is the part of testing.TB that the harness needs.
type T interface {
	Helper()
	Fatalf(format string, args ...any)
	Cleanup(func())
}

// Must fails t on an error.
func Must(t T, err error) {
	t.Helper()
	if err != nil {
		t.Fatalf("%v", err)
	}
}

// DB is a running Dgraph.
type DB struct {
	*localdb.Cluster
	Client *dgraph.Client
	// BuiltIn is Dgraph's own GraphQL endpoint.
	BuiltIn Endpoint
	// Pipeline runs plans that a test has made.
	Pipeline func() pipeline.Pipeline
	// rulesSet counts the calls of SetRules.
	rulesSet int
	// borrowed means that another process runs the cluster.
	borrowed bool
}

// Addresses returns the gRPC address of each Alpha.
func (db *DB) Addresses() (addresses []string) {
	for _, alpha := range db.Alphas {
		addresses = append(addresses, alpha.GRPC)
	}
	return addresses
}

// DgraphBinary returns the pinned Dgraph, which it builds the first time.
// Every Dgraph that a test starts comes from here, so this is where -short skips the test.
func DgraphBinary(t T) string {
	t.Helper()
	skipIfShort(t)
	binary, err := localdb.Pinned(context.Background(), os.Stderr)
	Must(t, err)
	return binary
}

// Start starts a Dgraph that lasts as long as t.
func Start(t T, options localdb.Options) *DB {
	t.Helper()
	options.Binary, options.Dir = DgraphBinary(t), cmp.Or(options.Dir, TempDir(t))
	// Dgraph accepts @lambda only if it has a lambda server. A test's own flag comes later, and wins.
	options.AlphaArgs = append([]string{"--graphql", "extensions=false; lambda-url=http://127.0.0.1:1/"}, options.AlphaArgs...)
	// Each drop clears Dgraph's caches, which at their usual 4 GB is most of its cost. The benchmarks keep that size.
	if testing.Testing() {
		options.AlphaArgs = append([]string{"--cache", "size-mb=128"}, options.AlphaArgs...)
	}
	cluster, err := localdb.Start(context.Background(), options)
	Must(t, err)
	t.Cleanup(cluster.Kill)
	db := &DB{Cluster: cluster, BuiltIn: Endpoint{URL: "http://" + cluster.Alphas[0].HTTP}}
	db.connect(t)
	return db
}

// connect gives db a client of its Alphas, with its login.
func (db *DB) connect(t T) {
	t.Helper()
	config := db.Cluster.Client
	config.Addresses = db.Addresses()
	client, err := dgraph.Open(config)
	Must(t, err)
	t.Cleanup(func() { _ = client.Close() })
	db.Client = client
	db.Pipeline = sync.OnceValue(func() pipeline.Pipeline { return db.newPipeline(t) })
}

// view returns the same Dgraph, reached in another way.
func (db *DB) view(t T, change func(*localdb.Cluster)) *DB {
	t.Helper()
	cluster := *db.Cluster
	change(&cluster)
	view := &DB{Cluster: &cluster, BuiltIn: db.BuiltIn}
	view.connect(t)
	return view
}

// Process is a T for work outside a test, such as TestMain.
type Process struct{ cleanups []func() }

// Helper implements T.
func (*Process) Helper() {}

// Cleanup implements T.
func (p *Process) Cleanup(f func()) { p.cleanups = append(p.cleanups, f) }

// Fatalf implements T.
func (p *Process) Fatalf(format string, args ...any) {
	fmt.Fprintf(os.Stderr, format+"\n", args...)
	p.Exit(1)
}

// Exit runs the cleanups and ends the process.
func (p *Process) Exit(status int) {
	for i := len(p.cleanups) - 1; i >= 0; i-- {
		p.cleanups[i]()
	}
	os.Exit(status)
}

// Main is a TestMain that gives a package's tests one Dgraph to share. Under -short it runs none of them.
func Main(m *testing.M, db **DB) {
	SkipPackageIfShort(m)
	var p Process
	*db = borrow(&p)
	if *db == nil {
		*db = Start(&p, localdb.Options{})
	}
	p.Exit(m.Run())
}

// Eventually polls until ready holds.
func Eventually(t T, what string, ready func() bool) {
	t.Helper()
	for deadline := time.Now().Add(90 * time.Second); !ready(); time.Sleep(25 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// DropAll removes the data, the DQL schema and the stored GraphQL schema.
func (db *DB) DropAll(t T) {
	t.Helper()
	Eventually(t, "drop_all", func() bool {
		return len(db.BuiltIn.Post(t, "/alter", "application/json", `{"drop_all": true}`).Errors) == 0
	})
	Eventually(t, "the old schema to go", func() bool { return len(db.BuiltIn.Ask(t, "{__typename}").Errors) > 0 })
}

// DropData removes the data and keeps the schemas.
func (db *DB) DropData(t T) {
	t.Helper()
	Eventually(t, "drop data", func() bool {
		return len(db.BuiltIn.Post(t, "/alter", "application/json", `{"drop_op": "DATA"}`).Errors) == 0
	})
}

// PostSchema gives a schema to Dgraph's /admin, and returns its complaint if it has one.
func (db *DB) PostSchema(t T, sdl string) (complaint string) {
	t.Helper()
	Eventually(t, "Dgraph to take a schema", func() bool {
		complaint = db.BuiltIn.Post(t, "/admin/schema", "text/plain", sdl).Messages()
		for _, busy := range []string{"not ready", "Indexing", "already running", "Unavailable", "Please retry"} {
			if strings.Contains(complaint, busy) {
				return false
			}
		}
		return true
	})
	return complaint
}

// Install drops everything, and has Dgraph's own endpoint serve a schema.
func (db *DB) Install(t T, sdl string) {
	t.Helper()
	db.spread(t, sdl)
	db.DropAll(t)
	if complaint := db.PostSchema(t, sdl); complaint != "" {
		t.Fatalf("Dgraph refuses the schema: %s", complaint)
	}
	Eventually(t, "the new schema", func() bool { return len(db.BuiltIn.Ask(t, "{__typename}").Errors) == 0 })
}

// Load loads a schema.
func Load(t T, sdl string) *gqlschema.Schema {
	t.Helper()
	schema, err := gqlschema.Load(gqlschema.Source{Name: "schema.graphql", Text: sdl})
	Must(t, err)
	return schema
}

// Apply drops everything, and applies a schema as gql2dql apply does.
func (db *DB) Apply(t T, sdl string) {
	t.Helper()
	db.spread(t, sdl)
	db.DropAll(t)
	_, err := migrate.Apply(context.Background(), db.Client, model.Of(Load(t, sdl)).Storage)
	Must(t, err)
}

// Mutate commits N-Quads to delete and to set, and returns the uids of the blank nodes.
func (db *DB) Mutate(t T, del, set string) (uids map[string]uint64) {
	t.Helper()
	ctx := context.Background()
	Must(t, db.Client.Write(ctx, func(txn *dgraph.Txn) (err error) {
		uids, err = txn.Send(ctx, &api.Mutation{DelNquads: []byte(del), SetNquads: []byte(set)})
		return err
	}))
	return uids
}

// DQL runs a query.
func (db *DB) DQL(t T, query string) json.RawMessage {
	t.Helper()
	reply, err := db.Client.Read().Query(context.Background(), query, nil)
	Must(t, err)
	return reply.JSON
}
