//go:build unix

package faults

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/gqlschema"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
	"github.com/gql2dql/gql2dql/internal/db/localdb"
)

// freeze stops the Alpha, so that a request stays in flight for as long as the test needs.
func freeze(t *testing.T) (thaw func()) {
	t.Helper()
	harness.Must(t, db.Alphas[0].Signal(syscall.SIGSTOP))
	thaw = sync.OnceFunc(func() { harness.Must(t, db.Alphas[0].Signal(syscall.SIGCONT)) })
	t.Cleanup(thaw)
	// The signal takes a moment to reach every thread.
	harness.Eventually(t, "the Alpha to freeze", func() bool {
		ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
		defer cancel()
		return db.Client.Ping(ctx) != nil
	})
	return thaw
}

func awaitInFlight(t *testing.T, e harness.Endpoint, n float64) {
	t.Helper()
	harness.Eventually(t, fmt.Sprint(n, " requests in flight"), func() bool { return metric(t, e, "/metrics", "gql2dql_requests_in_flight") == n })
}

// hangUp abandons a query once it is in flight, and waits for the server to drop it.
func hangUp(t *testing.T, e harness.Endpoint) {
	t.Helper()
	conn, err := net.Dial("tcp", strings.TrimPrefix(e.URL, "http://"))
	harness.Must(t, err)
	_, err = fmt.Fprintf(conn, "GET /graphql?query=%s HTTP/1.1\r\nHost: localhost\r\n\r\n", url.QueryEscape(read))
	harness.Must(t, err)
	awaitInFlight(t, e, 1)
	harness.Must(t, conn.Close())
	awaitInFlight(t, e, 0)
}

func TestHangUpCancelsTheQuery(t *testing.T) {
	p := serve(t, db, "--timeout", "1h")
	freeze(t)
	hangUp(t, p.Endpoint)
}

func TestHungAlphaMeetsTheTimeout(t *testing.T) {
	p := serve(t, db, "--timeout", "200ms")
	freeze(t)
	harness.Contains(t, fmt.Sprint(ask(p.Endpoint, read)), "longer than the limit of 200ms (--timeout)")
	status, body := p.Get(t, "/readyz")
	harness.Contains(t, fmt.Sprint(status, " ", body), fmt.Sprint(http.StatusServiceUnavailable), "no answer from Dgraph")
}

func TestSIGTERMDrains(t *testing.T) {
	db.DropData(t)
	p := serve(t, db)
	thaw, outcome := freeze(t), make(chan error, 1)
	go func() { outcome <- addOrder(p.Endpoint)(1) }()
	awaitInFlight(t, p.Endpoint, 1)
	p.Signal(t, syscall.SIGTERM)
	p.Await(t, `"shutting down","in_flight":1`)
	thaw()
	harness.Must(t, <-outcome)
	if status := p.Wait(t); status != 0 {
		t.Errorf("status %d, want 0:\n%s", status, p.Output())
	}
	wantWholeOrders(t, db, map[int64]error{1: nil})
}

func TestNoGoroutineOutlivesTheServer(t *testing.T) {
	db.DropData(t)
	harness.Must(t, db.Client.Ping(t.Context()))
	before := goleak.IgnoreCurrent()
	// Two addresses bring in the watchers of a cluster, and each read of the schema finds a new one.
	var versions atomic.Int64
	s := db.NewServer(t, "", func(c *harness.Config) {
		c.Addresses = append(db.Addresses(), db.Addresses()...)
		c.FollowSchema = func(context.Context) (*gqlschema.Schema, error) {
			return gqlschema.Load(gqlschema.Source{Name: fmt.Sprint(versions.Add(1)), Text: schema})
		}
	})
	listening := httptest.NewServer(s)
	e := harness.Endpoint{URL: listening.URL}
	e.AwaitReady(t)
	for n := int64(0); n < 10 || versions.Load() < 5; n++ {
		harness.Must(t, addOrder(e)(n))
		harness.Must(t, ask(e, read))
		harness.Contains(t, fmt.Sprint(ask(e, "{nope}")), "nope")
	}
	thaw := freeze(t)
	hangUp(t, e)
	thaw()

	listening.Close()
	harness.Must(t, s.Close())
	harness.Client.CloseIdleConnections()
	// goleak by itself waits less than a busy machine may need.
	for tries := 0; tries < 20 && goleak.Find(before) != nil; tries++ {
		time.Sleep(100 * time.Millisecond)
	}
	goleak.VerifyNone(t, before)
}

func TestTheAlphasOwnTimeoutApplies(t *testing.T) {
	p := serve(t, db)
	// The query waits for its timestamp.
	harness.Must(t, db.Zero.Signal(syscall.SIGSTOP))
	time.Sleep(100 * time.Millisecond)
	// If the server's view of the live schema is a second old, it first waits this long for a new one.
	const schemaRead = 3 * time.Second
	time.AfterFunc(schemaRead+queryTimeout+2*time.Second, func() { _ = db.Zero.Signal(syscall.SIGCONT) })
	harness.Contains(t, fmt.Sprint(ask(p.Endpoint, read)), "--limit query-timeout")
	p.AwaitReady(t)
}

func TestDgraphsVersionIsLoggedAndWarnedOfOnce(t *testing.T) {
	const warning = "can mix two moments"
	p := gql2dql.Serve(t, "serve", "--schema", "schema.graphql", "--dgraph", db.Alphas[0].GRPC+","+db.Alphas[0].GRPC)
	p.Await(t, `"version":"`+localdb.Version+`"`)
	harness.Eventually(t, "both connections", func() bool { return strings.Count(p.Output(), "connected to an Alpha") == 2 })
	p.Signal(t, syscall.SIGTERM)
	p.Wait(t)
	for _, output := range []string{p.Output(), gql2dql.Run(t, 0, append([]string{"doctor"}, db.Flags()...))} {
		if strings.Count(output, warning) != 1 {
			t.Errorf("want one %q in:\n%s", warning, output)
		}
	}
}

func TestAWriteThatWasNeverSentIsSafeToRepeat(t *testing.T) {
	client, err := dgraph.Open(dgraph.Config{Addresses: []string{closedPort(t)}})
	harness.Must(t, err)
	defer client.Close()
	err = client.Write(t.Context(), func(txn *dgraph.Txn) error {
		_, err := txn.MutateLast(t.Context(), nil, dql.Triples{{Subject: dql.Node{Blank: "line"}, Pred: dql.Pred{Name: "Line.n"}, Object: dql.Int(1)}})
		return err
	})
	if !errors.Is(err, dgraph.ErrUnavailable) {
		t.Errorf("got %v, want %v", err, dgraph.ErrUnavailable)
	}
}

func closedPort(t *testing.T) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	harness.Must(t, err)
	defer listener.Close()
	return listener.Addr().String()
}
