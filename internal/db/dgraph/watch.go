package dgraph

import (
	"context"
	"log/slog"
	"net"
	"time"

	"github.com/dgraph-io/dgo/v230/protos/api"
	"google.golang.org/grpc"
	"google.golang.org/grpc/connectivity"
	"google.golang.org/grpc/credentials"
)

// logChanges keeps the connection up until it is closed, and logs each loss and return once.
func (a *alpha) logChanges(log *slog.Logger) {
	logged := connectivity.Idle
	for state := a.GetState(); state != connectivity.Shutdown; state = a.GetState() {
		switch state {
		case connectivity.Idle:
			a.Connect()
		case logged:
		case connectivity.Ready:
			logged = state
			log.Info("connected to an Alpha", "alpha", a.address)
		case connectivity.TransientFailure:
			logged = state
			log.Warn("cannot connect to an Alpha", "alpha", a.address)
		}
		a.WaitForStateChange(context.Background(), state)
	}
}

const (
	probeEvery = time.Second
	// hungAfter is long for a call that does no work, so that a busy Alpha is not taken for a hung one.
	hungAfter = 5 * time.Second
)

// watchedDialer makes connections that close when their Alpha hangs, so that
// its calls fail over and new ones go elsewhere. gRPC's keepalive cannot do
// this: a server by default drops a client that pings more than once in five minutes.
func watchedDialer(transport credentials.TransportCredentials) func(context.Context, string) (net.Conn, error) {
	return func(ctx context.Context, address string) (net.Conn, error) {
		conn, err := new(net.Dialer).DialContext(ctx, "tcp", address)
		if err != nil {
			return nil, err
		}
		probe, err := grpc.NewClient("passthrough:///"+address, grpc.WithTransportCredentials(transport), grpc.WithNoProxy())
		if err != nil {
			_ = conn.Close()
			return nil, err
		}
		open, stop := context.WithCancel(context.Background())
		go func() {
			awaitHang(open, api.NewDgraphClient(probe))
			_, _ = conn.Close(), probe.Close()
		}()
		return watchedConn{conn, stop}, nil
	}
}

type watchedConn struct {
	net.Conn
	stop context.CancelFunc
}

func (c watchedConn) Close() error {
	defer c.stop()
	return c.Conn.Close()
}

// awaitHang returns when the Alpha leaves a call unanswered, or ctx ends. An error is an answer too.
func awaitHang(ctx context.Context, alpha api.DgraphClient) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(probeEvery):
		}
		start := time.Now()
		call, cancel := context.WithTimeout(ctx, hungAfter)
		_, err := alpha.CheckVersion(call, &api.Check{})
		if cancel(); err != nil && time.Since(start) >= hungAfter {
			return
		}
	}
}
