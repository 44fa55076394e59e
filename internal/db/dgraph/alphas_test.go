package dgraph

import (
	"context"
	"errors"
	"net"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/dgraph-io/dgo/v230/protos/api"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// stub is an Alpha in a state that a real one is in only for a moment.
type stub struct {
	api.UnimplementedDgraphServer
	// id is the timestamp of its transactions.
	id                    uint64
	queryErr, commitErr   error
	commits, strangersTxn atomic.Int64
}

func (s *stub) Query(_ context.Context, r *api.Request) (*api.Response, error) {
	if r.StartTs != 0 && r.StartTs != s.id {
		s.strangersTxn.Add(1)
	}
	return &api.Response{Txn: &api.TxnContext{StartTs: s.id}}, s.queryErr
}

func (s *stub) CommitOrAbort(_ context.Context, txn *api.TxnContext) (*api.TxnContext, error) {
	if !txn.Aborted {
		s.commits.Add(1)
	}
	return txn, s.commitErr
}

func openStubs(t *testing.T, stubs ...*stub) *Client {
	t.Helper()
	var config Config
	for i, s := range stubs {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			t.Fatal(err)
		}
		server := grpc.NewServer()
		s.id = uint64(i + 1)
		api.RegisterDgraphServer(server, s)
		go func() { _ = server.Serve(listener) }() // it ends with Stop
		t.Cleanup(server.Stop)
		config.Addresses = append(config.Addresses, listener.Addr().String())
	}
	client, err := Open(config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = client.Close() })
	return client
}

func writeAndRead(ctx context.Context, client *Client) error {
	return client.Write(ctx, func(txn *Txn) error {
		_, err := txn.Send(ctx, &api.Mutation{})
		if err == nil {
			_, err = txn.Query(ctx, "", nil)
		}
		return err
	})
}

func TestRequestsAvoidAlphasThatCannotServe(t *testing.T) {
	a, b := &stub{}, &stub{}
	client := openStubs(t, a, &stub{queryErr: errors.New("server is not ready")}, &stub{queryErr: errors.New("the server is in draining mode")}, b)
	const clients, each = 8, 25
	var running sync.WaitGroup
	for range clients {
		running.Go(func() {
			for range each {
				if err := errors.Join(client.Ping(t.Context()), writeAndRead(t.Context(), client)); err != nil {
					t.Error(err)
				}
			}
		})
	}
	running.Wait()
	if got := a.commits.Load() + b.commits.Load(); got != clients*each {
		t.Errorf("%d commits for %d writes", got, clients*each)
	}
	if got := a.strangersTxn.Load() + b.strangersTxn.Load(); got > 0 {
		t.Errorf("%d reads went to another Alpha than their transaction's write", got)
	}
}

func TestUnansweredCommitIsNotRepeated(t *testing.T) {
	lost := status.Error(codes.Unavailable, "the connection broke")
	a, b := &stub{commitErr: lost}, &stub{commitErr: lost}
	err := writeAndRead(t.Context(), openStubs(t, a, b))
	if commits := a.commits.Load() + b.commits.Load(); commits != 1 || !errors.Is(err, ErrOutcomeUnknown) || errors.Is(err, ErrUnavailable) {
		t.Errorf("%d commits, and the error %v", commits, err)
	}
}
