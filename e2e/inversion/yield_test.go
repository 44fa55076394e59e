package inversion

import (
	"context"
	"net"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/dgraph-io/dgo/v230/protos/api"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

// largeGraph is a proxy that makes Dgraph as slow as on a large graph, for checks and for filters that read Hive.bees forwards.
type largeGraph struct {
	api.UnimplementedDgraphServer
	alpha api.DgraphClient
	// forwardTime is how long such a filter takes, and a check waits until checkMayEnd is closed.
	forwardTime time.Duration
	checkMayEnd chan struct{}
	// started and cancelled count the runs of such filters.
	started, cancelled atomic.Int64
}

func serveLargeGraph(t *testing.T, forwardTime, timeout time.Duration) (*largeGraph, harness.Endpoint) {
	db.Apply(t, sdl)
	stock(t, false)
	conn, err := grpc.NewClient(db.Alphas[0].GRPC, grpc.WithTransportCredentials(insecure.NewCredentials()), grpc.WithNoProxy())
	harness.Must(t, err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	harness.Must(t, err)
	g := &largeGraph{alpha: api.NewDgraphClient(conn), forwardTime: forwardTime, checkMayEnd: make(chan struct{})}
	proxy := grpc.NewServer()
	api.RegisterDgraphServer(proxy, g)
	go func() { _ = proxy.Serve(listener) }() // it ends with Stop
	t.Cleanup(func() {
		proxy.Stop()
		_ = conn.Close()
	})
	return g, db.Serve(t, sdl, func(c *harness.Config) {
		c.Addresses, c.Timeout = []string{listener.Addr().String()}, timeout
	})
}

func (g *largeGraph) Query(ctx context.Context, request *api.Request) (*api.Response, error) {
	switch {
	case strings.Contains(request.Query, "nodes(func: has(Hive.bees)"):
		select {
		case <-g.checkMayEnd:
		case <-ctx.Done():
		}
	case strings.Contains(request.Query, "queryHive") && strings.Contains(request.Query, `"queen"`) && !strings.Contains(request.Query, "Bee.hive"):
		g.started.Add(1)
		select {
		case <-time.After(g.forwardTime):
		case <-ctx.Done():
			g.cancelled.Add(1)
		}
	}
	return g.alpha.Query(ctx, request)
}

func (g *largeGraph) CheckVersion(ctx context.Context, check *api.Check) (*api.Version, error) {
	return g.alpha.CheckVersion(ctx, check)
}

func TestASlowQueryMakesWayForItsCheckAndAQuickOneDoesNot(t *testing.T) {
	g, server := serveLargeGraph(t, time.Hour, time.Hour)
	answer := make(chan []byte, 1)
	go func() {
		reply, _ := server.Send("/graphql", "application/json", harness.Body(byBee))
		answer <- reply
	}()
	harness.Eventually(t, "the slow query to be cancelled", func() bool { return g.cancelled.Load() > 0 })
	quick := server.Data(t, `{ queryHive(filter: {name: {eq: "h1"}, bees: {job: {eq: "worker"}}}) { name } }`)
	harness.Contains(t, string(quick), "h1")

	close(g.checkMayEnd)
	harness.Eventually(t, "the answer", func() bool { return len(answer) > 0 })
	harness.Contains(t, string(<-answer), hive7)
}

func TestTheTimeThatAQueryYieldsIsAddedToItsTimeout(t *testing.T) {
	g, server := serveLargeGraph(t, 3*time.Second, 5*time.Second)
	harness.Contains(t, string(server.Data(t, byBee)), hive7)
	if g.cancelled.Load() == 0 {
		t.Error("the query did not make way")
	}
}

func TestAQueryThatHasTimedOutOnlyWaitsAndALongRunEndsWithTheCheck(t *testing.T) {
	g, server := serveLargeGraph(t, time.Hour, 2*time.Second)
	// The first request has a trial and a long run, and the second only a trial.
	for range 2 {
		harness.Contains(t, server.Ask(t, byBee).Messages(), "--timeout")
	}
	if runs := g.started.Load(); runs > 3 {
		t.Errorf("the slow plan was started %d times", runs)
	}

	before := g.started.Load()
	go func() {
		for g.started.Load() < before+2 && t.Context().Err() == nil {
			time.Sleep(time.Millisecond)
		}
		close(g.checkMayEnd)
	}()
	harness.Contains(t, string(server.Data(t, "query Other "+byBee)), hive7)
}
