package dgraph

import (
	"context"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/dgraph-io/dgo/v230/protos/api"
	"google.golang.org/grpc"
	"google.golang.org/grpc/connectivity"
)

const (
	probeEvery = time.Second
	// silentProbes is long for a call that does no work, so that a busy Alpha is not taken for a hung one.
	silentProbes = 5
	// redialPatience covers about five tries to connect.
	redialPatience = 1500 * time.Millisecond
)

// link is one TCP connection to an address. Behind a load balancer, the next may lead to another Alpha.
type link struct {
	net.Conn
	// heard means that bytes have come since the last look, and worked that a call has succeeded.
	heard, worked atomic.Bool
	closed        atomic.Bool
	// lastByte is how long after opened the last byte came.
	opened   time.Time
	lastByte atomic.Int64
	stop     context.CancelFunc
	// holds says, by a group's number, whether this Alpha is one of its replicas.
	holds sync.Map
}

func (l *link) Read(p []byte) (int, error) {
	n, err := l.Conn.Read(p)
	if n > 0 {
		l.heard.Store(true)
		l.lastByte.Store(int64(time.Since(l.opened)))
	}
	return n, err
}

func (l *link) lastHeard() time.Time { return l.opened.Add(time.Duration(l.lastByte.Load())) }

// linkEnd is a link's local address. gRPC reports it for each call, and so tells which link the call took.
type linkEnd struct {
	net.Addr
	link *link
}

func (l *link) LocalAddr() net.Addr { return linkEnd{l.Conn.LocalAddr(), l} }

func (l *link) Close() error {
	l.closed.Store(true)
	defer l.stop()
	return l.Conn.Close()
}

// dial makes a link that closes when it goes dead, so that its calls fail over and gRPC makes another.
// gRPC's keepalive cannot do this: a server by default drops a client that pings more than once in five minutes.
func (a *alpha) dial(ctx context.Context, address string) (net.Conn, error) {
	if old := a.link.Load(); old != nil && old.worked.Swap(false) {
		a.hopeUntil.Store(new(time.Now().Add(redialPatience)))
	}
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", address)
	if err != nil {
		return nil, err
	}
	open, stop := context.WithCancel(context.Background())
	l := &link{Conn: conn, stop: stop, opened: time.Now()}
	if a.link.Swap(l) != nil {
		a.lost.Store(new(time.Now()))
	}
	go a.watch(open, l)
	return l, nil
}

// watch calls the Alpha whenever a link is silent. Any byte is a sign of life, so a long reply is not cut off.
func (a *alpha) watch(open context.Context, l *link) {
	ticker := time.NewTicker(probeEvery)
	defer ticker.Stop()
	for silent := 0; ; {
		select {
		case <-open.Done():
			return
		case <-ticker.C:
		}
		silent++
		switch {
		case l.heard.Swap(false):
			silent = 0
		case silent == 1:
			go knock(open, a.ClientConn, silentProbes*probeEvery)
		// The only Alpha is waited for, unless a new connection shows that the fault lies in this one.
		case silent > silentProbes && (!a.only || a.answersAnew(open) && !l.heard.Load()):
			l.worked.Store(false)
			a.hopeUntil.Store(new(time.Now().Add(outagePatience)))
			_ = l.Close() // it is dead already
			return
		}
	}
}

func (a *alpha) answersAnew(ctx context.Context) bool {
	conn, err := grpc.NewClient("passthrough:///"+a.address, grpc.WithTransportCredentials(a.transport), grpc.WithNoProxy())
	if err != nil {
		return false
	}
	defer conn.Close()
	knock(ctx, conn, 2*probeEvery)
	return conn.GetState() == connectivity.Ready
}

// knock makes a call that does no work. Its outcome does not matter, since an error is an answer too.
func knock(ctx context.Context, conn *grpc.ClientConn, within time.Duration) {
	ctx, cancel := context.WithTimeout(ctx, within)
	defer cancel()
	_, _ = api.NewDgraphClient(conn).CheckVersion(ctx, &api.Check{})
}

func (a *alpha) lostLately() bool {
	lost := a.lost.Load()
	return lost != nil && time.Since(*lost) < time.Minute
}

// mayAnswer is false once a connection has been refused. The only address is given a while after
// it has lost one that worked, since a load balancer may take a few tries to lead to a live Alpha.
func (a *alpha) mayAnswer() bool {
	until := a.hopeUntil.Load()
	return a.GetState() != connectivity.TransientFailure || a.only && until != nil && time.Now().Before(*until)
}
