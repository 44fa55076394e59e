//go:build unix

// Package faults kills, freezes and restarts real processes under load.
package faults

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/internal/db/localdb"
)

const schema = `type Order {
  code: String! @id
  lines: [Line] @hasInverse(field: order)
}
type Line {
  n: Int @search
  order: Order
}
`

// queryTimeout is the Alpha's own limit.
const queryTimeout = 3 * time.Second

var (
	gql2dql harness.Command
	// db has one Alpha. A test that stops it brings it back.
	db *harness.DB
)

func TestMain(m *testing.M) {
	harness.SkipPackageIfShort(m)
	var p harness.Process
	gql2dql.Binary = harness.Build(&p)
	gql2dql.Dir = harness.TempDir(&p)
	harness.Must(&p, os.WriteFile(filepath.Join(gql2dql.Dir, "schema.graphql"), []byte(schema), 0o600))
	db = harness.Start(&p, localdb.Options{AlphaArgs: []string{"--limit", "query-timeout=" + queryTimeout.String()}})
	db.Install(&p, schema)
	p.Exit(m.Run())
}

func serve(t *testing.T, db *harness.DB, flags ...string) *harness.Program {
	t.Helper()
	var addresses []string
	for _, alpha := range db.Alphas {
		addresses = append(addresses, alpha.GRPC)
	}
	p := gql2dql.Serve(t, append([]string{"serve", "--schema", "schema.graphql", "--dgraph", strings.Join(addresses, ",")}, flags...)...)
	p.AwaitReady(t)
	return p
}

const read = `{queryOrder(first: 1, filter: {lines: {n: {eq: 1}}}) {code}}`

// ask is for goroutines, which may not end the test.
func ask(e harness.Endpoint, query string) error {
	_, err := fetch(e, query)
	return err
}

func fetch(e harness.Endpoint, query string) (json.RawMessage, error) {
	text, err := e.Send("/graphql", "application/graphql", query)
	var reply harness.Reply
	if err == nil {
		err = json.Unmarshal(text, &reply)
	}
	if err == nil && len(reply.Errors) > 0 {
		err = errors.New(reply.Errors[0].Extensions.Code + ": " + reply.Messages())
	}
	return reply.Data, err
}

// traffic is a few clients that each send one request after another.
type traffic struct {
	mu       sync.Mutex
	outcomes map[int64]error
	sent, ok atomic.Int64
	stopping atomic.Bool
	clients  sync.WaitGroup
}

const maxRequests = 200_000

func startTraffic(t *testing.T, send func(n int64) error) *traffic {
	tr := &traffic{outcomes: map[int64]error{}}
	for range 4 {
		tr.clients.Go(func() {
			for n := tr.sent.Add(1); !tr.stopping.Load() && n < maxRequests; n = tr.sent.Add(1) {
				err := send(n)
				tr.mu.Lock()
				tr.outcomes[n] = err
				tr.mu.Unlock()
				if err == nil {
					tr.ok.Add(1)
				} else {
					time.Sleep(20 * time.Millisecond)
				}
			}
		})
	}
	t.Cleanup(func() { tr.stop() })
	return tr
}

func (tr *traffic) awaitSuccesses(t *testing.T, more int64) {
	t.Helper()
	goal := tr.ok.Load() + more
	harness.Eventually(t, fmt.Sprint(more, " more requests to succeed"), func() bool { return tr.ok.Load() >= goal })
}

func (tr *traffic) stop() map[int64]error {
	tr.stopping.Store(true)
	tr.clients.Wait()
	return tr.outcomes
}

// metric adds up the series whose lines start with prefix.
func metric(t *testing.T, e harness.Endpoint, path, prefix string) (sum float64) {
	t.Helper()
	_, text := e.Get(t, path)
	for line := range strings.Lines(text) {
		if fields := strings.Fields(line); strings.HasPrefix(line, prefix) {
			value, err := strconv.ParseFloat(fields[len(fields)-1], 64)
			harness.Must(t, err)
			sum += value
		}
	}
	return sum
}
