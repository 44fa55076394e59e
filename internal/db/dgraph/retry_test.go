package dgraph

import (
	"context"
	"errors"
	"net"
	"sync/atomic"
	"testing"
	"time"

	"github.com/dgraph-io/dgo/v230/protos/api"
	"google.golang.org/grpc"

	"github.com/gql2dql/gql2dql/internal/data/memory"
)

// mortal is an Alpha that dies of a query, some time after it has come.
type mortal struct {
	api.UnimplementedDgraphServer
	server *grpc.Server
	after  time.Duration
	// deathsLeft is shared by a cluster. Once it is used up, queries are answered.
	deathsLeft *atomic.Int64
}

func (m *mortal) Query(ctx context.Context, _ *api.Request) (*api.Response, error) {
	if m.deathsLeft.Add(-1) < 0 {
		return &api.Response{Txn: &api.TxnContext{StartTs: 1}}, nil
	}
	time.Sleep(m.after)
	// A header is the last sign of life. The pause lets it leave.
	_ = grpc.SendHeader(ctx, nil)
	time.AfterFunc(100*time.Millisecond, m.server.Stop)
	<-ctx.Done()
	return nil, ctx.Err()
}

func TestARequestThatStopsAlphasIsNotPassedOn(t *testing.T) {
	read := func(ctx context.Context, c *Client) error {
		_, err := c.Read().Query(ctx, "", nil)
		return err
	}
	chargedRead := func(ctx context.Context, c *Client) error {
		return read(memory.With(ctx, memory.NewBudget(1<<20, "the memory").Open()), c)
	}
	write := func(ctx context.Context, c *Client) error {
		return c.Write(ctx, func(txn *Txn) error {
			_, err := txn.Query(ctx, "", nil)
			return err
		})
	}
	for name, c := range map[string]struct {
		send           func(context.Context, *Client) error
		after          time.Duration
		deadly, wanted int64
		suspect        bool
	}{
		"an ordinary read outlasts one loss": {send: chargedRead, deadly: 1, wanted: 2},
		"a read outlasts no second":          {send: read, deadly: 3, wanted: 2, suspect: true},
		"nor does a write":                   {send: write, deadly: 3, wanted: 2, suspect: true},
		"a long read is not sent again":      {send: chargedRead, after: longRun, deadly: 3, wanted: 1, suspect: true},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var deathsLeft atomic.Int64
			deathsLeft.Store(c.deadly)
			var config Config
			for range 3 {
				listener, err := net.Listen("tcp", "127.0.0.1:0")
				if err != nil {
					t.Fatal(err)
				}
				server := grpc.NewServer()
				api.RegisterDgraphServer(server, &mortal{server: server, after: c.after, deathsLeft: &deathsLeft})
				go func() { _ = server.Serve(listener) }() // it ends with Stop
				t.Cleanup(server.Stop)
				config.Addresses = append(config.Addresses, listener.Addr().String())
			}
			client, err := Open(config)
			if err != nil {
				t.Fatal(err)
			}
			defer client.Close()
			err = c.send(t.Context(), client)
			if sent := c.deadly - deathsLeft.Load(); sent != c.wanted {
				t.Errorf("it reached %d Alphas, want %d", sent, c.wanted)
			}
			suspect := errors.Is(err, ErrSuspect) && errors.Is(err, ErrUnavailable)
			if suspect != c.suspect || err != nil && !suspect {
				t.Errorf("got the error %v", err)
			}
		})
	}
}
