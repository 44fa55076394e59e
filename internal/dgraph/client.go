// Package dgraph is the connection to a Dgraph cluster: balancing, TLS, ACL
// login, and errors that say what went wrong.
package dgraph

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"math"
	"net"
	"strings"
	"sync/atomic"
	"time"

	"github.com/dgraph-io/dgo/v230"
	"github.com/dgraph-io/dgo/v230/protos/api"
	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/resolver"
	"google.golang.org/grpc/resolver/manual"
	"google.golang.org/grpc/status"
)

// Config says how to reach a cluster.
type Config struct {
	// Addresses are the gRPC addresses of its Alphas.
	Addresses []string
	TLS       *tls.Config
	// User, Password and Namespace log in to a cluster with ACLs.
	User, Password string
	Namespace      uint64
	// AuthToken is the token of the Alphas' --security flag.
	AuthToken string
	// MaxReplyBytes bounds a reply. Zero is gRPC's largest size.
	MaxReplyBytes int
}

// Client is safe for concurrent use.
type Client struct {
	config   Config
	conn     *grpc.ClientConn
	dgo      *dgo.Dgraph
	loggedIn atomic.Bool
}

// The errors that callers tell apart.
var (
	ErrUnavailable = errors.New("cannot reach Dgraph")
	ErrAborted     = errors.New("the transaction conflicted with another")
	ErrTooLarge    = errors.New("the reply from Dgraph is too large")
)

// Open returns at once. It connects when it is first used, and again after any loss.
func Open(config Config) (*Client, error) {
	var state resolver.State
	for _, address := range config.Addresses {
		address = strings.TrimSpace(address)
		host, _, err := net.SplitHostPort(address)
		if err != nil || strings.Contains(address, "/") {
			return nil, fmt.Errorf("%q is not the gRPC address of an Alpha, such as localhost:9080", address)
		}
		state.Endpoints = append(state.Endpoints, resolver.Endpoint{Addresses: []resolver.Address{{Addr: address, ServerName: host}}})
	}
	if len(state.Endpoints) == 0 {
		return nil, errors.New("no Dgraph address was given")
	}
	alphas := manual.NewBuilderWithScheme("dgraph")
	alphas.InitialState(state)
	transport := insecure.NewCredentials()
	if config.TLS != nil {
		transport = credentials.NewTLS(config.TLS)
	}
	if config.MaxReplyBytes == 0 {
		config.MaxReplyBytes = math.MaxInt32
	}
	options := []grpc.DialOption{
		grpc.WithResolvers(alphas),
		grpc.WithTransportCredentials(transport),
		grpc.WithNoProxy(),
		grpc.WithDefaultServiceConfig(`{"loadBalancingConfig": [{"round_robin": {}}]}`),
		// gRPC's own backoff grows to two minutes, which is long to stay unready.
		grpc.WithConnectParams(grpc.ConnectParams{
			Backoff:           backoff.Config{BaseDelay: 100 * time.Millisecond, Multiplier: 1.6, Jitter: 0.2, MaxDelay: 2 * time.Second},
			MinConnectTimeout: 5 * time.Second,
		}),
		// A fixed window spares the pings that measure the link, and lets a large reply flow at once.
		grpc.WithInitialWindowSize(8<<20), grpc.WithInitialConnWindowSize(32<<20),
		grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(config.MaxReplyBytes), grpc.MaxCallSendMsgSize(math.MaxInt32)),
	}
	if len(state.Endpoints) > 1 {
		options = append(options, grpc.WithContextDialer(watchedDialer(transport)))
	}
	conn, err := grpc.NewClient("dgraph:///alphas", options...)
	if err != nil {
		return nil, err
	}
	return &Client{config: config, conn: conn, dgo: dgo.NewDgraphClient(api.NewDgraphClient(conn))}, nil
}

// Close ends the connections.
func (c *Client) Close() error { return c.conn.Close() }

// call runs one call, logged in, and words its error.
func (c *Client) call(ctx context.Context, do func(context.Context) error) error {
	if c.config.AuthToken != "" {
		ctx = metadata.AppendToOutgoingContext(ctx, "auth-token", c.config.AuthToken)
	}
	if c.config.User != "" && !c.loggedIn.Load() {
		if err := c.dgo.LoginIntoNamespace(ctx, c.config.User, c.config.Password, c.config.Namespace); err != nil {
			return fmt.Errorf("logging in as %s: %w", c.config.User, c.explain(ctx, err))
		}
		c.loggedIn.Store(true)
	}
	err := do(ctx)
	if err == nil {
		return nil
	}
	// dgo renews an expired token, but not once its refresh token has expired too.
	if status.Code(err) == codes.Unauthenticated || strings.Contains(err.Error(), "expired") {
		c.loggedIn.Store(false)
	}
	return c.explain(ctx, err)
}

func (c *Client) explain(ctx context.Context, err error) error {
	s := status.Convert(err)
	switch message := s.Message(); {
	case ctx.Err() != nil:
		return context.Cause(ctx)
	case errors.Is(err, dgo.ErrAborted) || s.Code() == codes.Aborted:
		return ErrAborted
	case s.Code() == codes.Unavailable || strings.Contains(message, "server is not ready") || strings.Contains(message, "No connection exists"):
		return fmt.Errorf("%w at %s: %s%s", ErrUnavailable, strings.Join(c.config.Addresses, ", "), message, hint(message))
	case s.Code() == codes.ResourceExhausted && strings.Contains(message, "larger than max"):
		return ErrTooLarge
	default:
		return &Refusal{strings.TrimPrefix(message, ": ")}
	}
}

// hint names the usual causes of a connection that opens and is then not understood.
func hint(message string) string {
	switch {
	case strings.Contains(message, "does not look like a TLS handshake"):
		return "; this port does not speak TLS"
	case strings.Contains(message, "server preface"), strings.Contains(message, "broken pipe"), strings.Contains(message, "connection reset"):
		return "; if the Alpha is up, check that this is its gRPC port (9080 by default), and whether it wants TLS or a client certificate"
	}
	return ""
}

// Refusal is an error that Dgraph itself gave.
type Refusal struct{ Message string }

func (r *Refusal) Error() string { return "Dgraph refused the request: " + r.Message }

// Alter applies a DQL schema, and waits for its indexes.
func (c *Client) Alter(ctx context.Context, schema string) error {
	return c.call(ctx, func(ctx context.Context) error { return c.dgo.Alter(ctx, &api.Operation{Schema: schema}) })
}
