package dgraph

import (
	"context"
	"fmt"
	"math"
	"net"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/dgraph-io/dgo/v230/protos/api"
	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/connectivity"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/peer"
	"google.golang.org/grpc/status"

	"github.com/gql2dql/gql2dql/internal/data/memory"
)

// alpha is the connection to one Alpha. gRPC's own balancing will not do, since
// a transaction sees its own writes for certain only on the Alpha that took them.
type alpha struct {
	address   string
	transport credentials.TransportCredentials
	// only means that there is no other address to turn to.
	only bool
	*grpc.ClientConn
	link atomic.Pointer[link]
	// lost is when the Alpha or a peer of it was last missed. Until hopeUntil, a refused connection is worth another try.
	lost, hopeUntil atomic.Pointer[time.Time]
	recent          recent
	// version is what the Alpha said when it was last connected to, if it has.
	version atomic.Pointer[string]
	// maxTriples is the most that the Alpha takes in a request, or zero until it has said so.
	maxTriples atomic.Int64
	// receiving is the client's, which all its Alphas share.
	receiving chan struct{}
}

func (c *Client) connect(address string) (*alpha, error) {
	config := c.config
	_, port, err := net.SplitHostPort(address)
	if err == nil {
		_, err = strconv.ParseUint(port, 10, 16)
	}
	if err != nil || strings.Contains(address, "/") {
		return nil, fmt.Errorf("%q is not the gRPC address of an Alpha, such as localhost:9080", address)
	}
	transport := insecure.NewCredentials()
	if config.TLS != nil {
		transport = credentials.NewTLS(config.TLS)
	}
	replyBytes := config.MaxReplyBytes
	if replyBytes == 0 {
		replyBytes = math.MaxInt32
	}
	a := &alpha{address: address, transport: transport, only: len(config.Addresses) == 1, receiving: c.receiving}
	options := []grpc.DialOption{
		grpc.WithContextDialer(a.dial), grpc.WithUnaryInterceptor(a.trace),
		grpc.WithTransportCredentials(transport),
		grpc.WithNoProxy(),
		// gRPC's own backoff grows to two minutes, which is long to stay unready.
		grpc.WithConnectParams(grpc.ConnectParams{
			Backoff:           backoff.Config{BaseDelay: 100 * time.Millisecond, Multiplier: 1.6, Jitter: 0.2, MaxDelay: 2 * time.Second},
			MinConnectTimeout: 5 * time.Second,
		}),
		// A fixed window spares the pings that measure the link.
		grpc.WithInitialWindowSize(streamWindow), grpc.WithInitialConnWindowSize(32 << 20),
		grpc.WithDefaultCallOptions(grpc.ForceCodecV2(codec{}), grpc.MaxCallRecvMsgSize(replyBytes), grpc.MaxCallSendMsgSize(math.MaxInt32)),
	}
	// Passthrough looks the name up at each new connection, so an Alpha may move.
	a.ClientConn, err = grpc.NewClient("passthrough:///"+address, options...)
	return a, err
}

// intercept keeps the deadline from Dgraph, and marks the calls that never left and those whose connection broke under them.
func (a *alpha) intercept(ctx context.Context, method string, in, out any, conn *grpc.ClientConn, invoke grpc.UnaryInvoker, options ...grpc.CallOption) error {
	var reached peer.Peer
	var err error
	start := time.Now()
	options = append(options, grpc.Peer(&reached))
	if account := memory.Of(ctx); account != nil && chargeable(in) {
		err = a.invokeWithin(undated{ctx}, account, method, in, out, options)
	} else {
		err = invoke(undated{ctx}, method, in, out, conn, options...)
	}
	if err == nil {
		a.link.Load().worked.Store(true)
		return nil
	}
	if status.Code(err) != codes.Unavailable {
		return err
	}
	if reached.Addr == nil {
		return unsent{err}
	}
	if end, isOurs := reached.LocalAddr.(linkEnd); isOurs && end.link.closed.Load() {
		return severed{err, end.link.lastHeard().Sub(start)}
	}
	return err
}

// undated ends with its context but shows no deadline. An Alpha applies its own query-timeout only to calls without one.
type undated struct{ context.Context }

func (undated) Deadline() (time.Time, bool) { return time.Time{}, false }

// unsent is the error of a call that found no connection.
type unsent struct{ error }

func (u unsent) GRPCStatus() *status.Status { return status.Convert(u.error) }

// severed is the error of a call whose connection broke after it was sent.
type severed struct {
	error
	// ran is how long the Alpha still showed signs of life after that.
	ran time.Duration
}

func (s severed) GRPCStatus() *status.Status { return status.Convert(s.error) }

func (s severed) Unwrap() error { return s.error }

// pick takes turns among the Alphas not yet tried that are connected, or else among those nearest to it.
func (c *Client) pick(tried []*alpha) *alpha {
	if len(c.alphas) == 1 {
		return c.alphas[0]
	}
	var connected, connecting, failing []*alpha
	for _, a := range c.alphas {
		switch state := a.GetState(); {
		case slices.Contains(tried, a):
		case state == connectivity.Ready:
			connected = append(connected, a)
		case state == connectivity.TransientFailure:
			failing = append(failing, a)
		default:
			a.Connect()
			connecting = append(connecting, a)
		}
	}
	for _, group := range [][]*alpha{connected, connecting} {
		if len(group) > 0 {
			return group[c.turn.Add(1)%uint64(len(group))]
		}
	}
	return failing[0]
}

// router is the one Alpha that dgo knows. It hands each call to the Alpha that [Client.call] put in its context.
type router struct{}

func (r router) to(ctx context.Context) api.DgraphClient {
	a, _ := ctx.Value(r).(*alpha)
	return api.NewDgraphClient(a.ClientConn)
}

func (r router) Login(ctx context.Context, in *api.LoginRequest, options ...grpc.CallOption) (*api.Response, error) {
	return r.to(ctx).Login(ctx, in, options...)
}

func (r router) Query(ctx context.Context, in *api.Request, options ...grpc.CallOption) (*api.Response, error) {
	response, err := r.to(ctx).Query(ctx, in, options...)
	noteCommit(ctx, response.GetTxn())
	return response, err
}

func (r router) Alter(ctx context.Context, in *api.Operation, options ...grpc.CallOption) (*api.Payload, error) {
	return r.to(ctx).Alter(ctx, in, options...)
}

func (r router) CommitOrAbort(ctx context.Context, in *api.TxnContext, options ...grpc.CallOption) (*api.TxnContext, error) {
	txn, err := r.to(ctx).CommitOrAbort(ctx, addLocks(ctx, in), options...)
	noteCommit(ctx, txn)
	return txn, err
}

func (r router) CheckVersion(ctx context.Context, in *api.Check, options ...grpc.CallOption) (*api.Version, error) {
	return r.to(ctx).CheckVersion(ctx, in, options...)
}
