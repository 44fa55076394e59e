//go:build unix

package faults

import (
	"io"
	"net"
	"sync/atomic"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

// balancer passes connections on to the Alpha, as a load balancer does.
type balancer struct {
	net.Listener
	// epoch counts the times that it has forgotten its connections. Those stay open, and carry nothing.
	epoch atomic.Int64
	// refusals is how many of the next connections it closes at once.
	refusals atomic.Int64
	last     atomic.Pointer[net.Conn]
}

func startBalancer(t *testing.T) *balancer {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	harness.Must(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	b := &balancer{Listener: listener}
	go func() {
		for client, err := b.Accept(); err == nil; client, err = b.Accept() {
			if b.refusals.Add(-1) >= 0 {
				_ = client.Close()
				continue
			}
			b.last.Store(new(client))
			alpha, err := net.Dial("tcp", db.Alphas[0].GRPC)
			if err != nil {
				_ = client.Close()
				continue
			}
			epoch := b.epoch.Load()
			for from, to := range map[net.Conn]net.Conn{client: alpha, alpha: client} {
				go func() {
					_, _ = io.Copy(gate{to, func() bool { return b.epoch.Load() == epoch }}, from)
					_ = to.Close()
				}()
			}
		}
	}()
	return b
}

type gate struct {
	to   io.Writer
	open func() bool
}

func (g gate) Write(p []byte) (int, error) {
	if !g.open() {
		return len(p), nil
	}
	return g.to.Write(p)
}

func TestADeadConnectionToTheOnlyAddressIsReplaced(t *testing.T) {
	db.DropData(t)
	b := startBalancer(t)
	p := gql2dql.Serve(t, "serve", "--schema", "schema.graphql", "--dgraph", b.Addr().String(), "--timeout", "30s")
	p.AwaitReady(t)
	b.epoch.Add(1)
	written := make(chan error)
	go func() { written <- addOrder(p.Endpoint)(1) }()
	readErr := ask(p.Endpoint, read)
	harness.Must(t, <-written)
	harness.Must(t, readErr)
	wantWholeOrders(t, db, map[int64]error{1: nil})
}

func TestABalancerMayOfferADeadAlphaFirst(t *testing.T) {
	b := startBalancer(t)
	p := gql2dql.Serve(t, "serve", "--schema", "schema.graphql", "--dgraph", b.Addr().String())
	p.AwaitReady(t)
	b.refusals.Store(2)
	harness.Must(t, (*b.last.Load()).Close())
	harness.Must(t, ask(p.Endpoint, read))
}
