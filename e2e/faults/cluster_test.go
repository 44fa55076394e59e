//go:build unix

package faults

import (
	"syscall"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/internal/db/localdb"
)

func TestThreeAlphas(t *testing.T) {
	cluster := harness.Start(t, localdb.Options{Alphas: 3})
	gql2dql.Run(t, 0, []string{"apply", "--schema", "schema.graphql", "--dgraph", cluster.Alphas[0].GRPC})
	p := serve(t, cluster)

	// Each reply shows the order that it wrote, although the other Alphas may lag behind.
	writes := startTraffic(t, addOrder(p.Endpoint))
	writes.awaitSuccesses(t, 150)
	for n, err := range writes.stop() {
		if err != nil {
			t.Fatalf("order %d failed on a whole cluster: %v", n, err)
		}
	}

	reads := startTraffic(t, func(int64) error { return ask(p.Endpoint, read) })
	awaitShare := func(alpha *localdb.Node) {
		t.Helper()
		queries := func() float64 {
			return metric(t, harness.Endpoint{URL: "http://" + alpha.HTTP}, "/debug/prometheus_metrics", "dgraph_num_queries_total")
		}
		before := queries()
		harness.Eventually(t, "queries to reach "+alpha.GRPC, func() bool { return queries() >= before+30 })
	}
	for _, alpha := range cluster.Alphas {
		awaitShare(alpha)
	}

	// A frozen Alpha keeps its connections open, as one behind a dead link does.
	frozen := cluster.Alphas[1]
	harness.Must(t, frozen.Signal(syscall.SIGSTOP))
	reads.awaitSuccesses(t, 100)
	harness.Must(t, frozen.Signal(syscall.SIGCONT))
	awaitShare(frozen)

	first := writes.sent.Load()
	later := startTraffic(t, func(n int64) error { return addOrder(p.Endpoint)(first + n) })
	later.awaitSuccesses(t, 20)
	cluster.Alphas[0].Kill()
	reads.awaitSuccesses(t, 100)
	later.awaitSuccesses(t, 20)
	p.AwaitReady(t)
	for n, err := range reads.stop() {
		if err != nil {
			t.Fatalf("read %d failed: %v", n, err)
		}
	}
	for n, err := range later.stop() {
		writes.outcomes[first+n] = err
	}
	wantCodes(t, writes.outcomes)
	wantWholeOrders(t, cluster, writes.outcomes)
}
