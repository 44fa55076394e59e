package harness

import (
	"context"
	"math"
	"net"
	"sync"

	"github.com/dgraph-io/dgo/v230/protos/api"
	"github.com/vektah/gqlparser/v2/gqlerror"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	"github.com/gql2dql/gql2dql/internal/db/localdb"
	"github.com/gql2dql/gql2dql/rewriter"
)

// Meter runs plans through a proxy that counts the bytes of Dgraph's replies.
type Meter struct {
	api.UnimplementedDgraphServer
	alpha api.DgraphClient
	db    *DB

	mu sync.Mutex
	// bytes holds the size of the replies to each text of DQL.
	bytes map[string]int
}

// Meter starts a proxy to the first Alpha, which lasts as long as t.
func (db *DB) Meter(t T) *Meter {
	t.Helper()
	conn, err := grpc.NewClient(db.Alphas[0].GRPC, grpc.WithTransportCredentials(insecure.NewCredentials()), grpc.WithNoProxy(),
		grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(math.MaxInt32)))
	Must(t, err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	Must(t, err)
	m := &Meter{alpha: api.NewDgraphClient(conn), bytes: map[string]int{}}
	proxy := grpc.NewServer()
	api.RegisterDgraphServer(proxy, m)
	go func() { _ = proxy.Serve(listener) }() // it ends with Stop
	t.Cleanup(func() {
		proxy.Stop()
		_ = conn.Close()
	})
	m.db = db.view(t, func(c *localdb.Cluster) {
		alpha := *c.Alphas[0]
		alpha.GRPC = listener.Addr().String()
		c.Alphas = append(c.Alphas[:0:0], &alpha)
	})
	return m
}

// Run is [DB.Run], and also returns the bytes of JSON with which Dgraph answered the plan's requests.
func (m *Meter) Run(planned *rewriter.Plan) (data []byte, errs gqlerror.List, bytes int) {
	data, errs = m.db.Run(planned)
	m.mu.Lock()
	defer m.mu.Unlock()
	// This leaves out what the server asks on its own account.
	for _, step := range planned.Steps() {
		bytes += m.bytes[step.DQL]
		delete(m.bytes, step.DQL)
	}
	clear(m.bytes)
	return data, errs, bytes
}

// Query implements Dgraph's API.
func (m *Meter) Query(ctx context.Context, request *api.Request) (*api.Response, error) {
	response, err := m.alpha.Query(ctx, request)
	m.mu.Lock()
	defer m.mu.Unlock()
	m.bytes[request.Query] += len(response.GetJson())
	return response, err
}

// CommitOrAbort implements Dgraph's API.
func (m *Meter) CommitOrAbort(ctx context.Context, txn *api.TxnContext) (*api.TxnContext, error) {
	return m.alpha.CommitOrAbort(ctx, txn)
}

// CheckVersion implements Dgraph's API.
func (m *Meter) CheckVersion(ctx context.Context, check *api.Check) (*api.Version, error) {
	return m.alpha.CheckVersion(ctx, check)
}
