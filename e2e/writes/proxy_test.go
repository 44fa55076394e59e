package writes

import (
	"context"
	"net"
	"sync/atomic"
	"testing"

	"github.com/dgraph-io/dgo/v230/protos/api"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

// proxy stands between gql2dql and Dgraph, and lets a test step in at each commit.
type proxy struct {
	api.UnimplementedDgraphServer
	alpha   api.DgraphClient
	commits atomic.Int64
	// onCommit is given the commit's number, from 1. End passes it on, as an abort if asked.
	onCommit func(n int64, end func(abort bool) error) error
	// onReply, if set, changes the JSON of each reply.
	onReply func([]byte) []byte
}

// Query splits a mutation that carries its commit into the two.
func (p *proxy) Query(ctx context.Context, request *api.Request) (*api.Response, error) {
	commits := request.CommitNow
	request.CommitNow = false
	response, err := p.alpha.Query(ctx, request)
	if err == nil && p.onReply != nil {
		response.Json = p.onReply(response.Json)
	}
	if err == nil && commits {
		_, err = p.CommitOrAbort(ctx, response.Txn)
	}
	return response, err
}

func (p *proxy) CommitOrAbort(ctx context.Context, txn *api.TxnContext) (*api.TxnContext, error) {
	if txn.Aborted || p.onCommit == nil {
		return p.alpha.CommitOrAbort(ctx, txn)
	}
	var ended *api.TxnContext
	err := p.onCommit(p.commits.Add(1), func(abort bool) (err error) {
		txn.Aborted = abort
		ended, err = p.alpha.CommitOrAbort(ctx, txn)
		return err
	})
	return ended, err
}

// serve returns a gql2dql that reaches Dgraph through the proxy.
func (p *proxy) serve(t *testing.T, sdl string) harness.Endpoint {
	t.Helper()
	address := p.listen(t)
	return db.Serve(t, sdl, func(c *harness.Config) { c.Addresses = []string{address} })
}

// listen starts the proxy, and returns its address.
func (p *proxy) listen(t *testing.T) string {
	t.Helper()
	conn, err := grpc.NewClient(db.Alphas[0].GRPC, grpc.WithTransportCredentials(insecure.NewCredentials()), grpc.WithNoProxy())
	harness.Must(t, err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	harness.Must(t, err)
	p.alpha = api.NewDgraphClient(conn)
	s := grpc.NewServer()
	api.RegisterDgraphServer(s, p)
	go func() { _ = s.Serve(listener) }() // it ends with Stop
	t.Cleanup(func() {
		s.Stop()
		_ = conn.Close()
	})
	return listener.Addr().String()
}
