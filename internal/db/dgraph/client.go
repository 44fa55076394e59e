// Package dgraph is the connection to a Dgraph cluster: balancing, TLS, ACL
// login, and errors that say what went wrong.
package dgraph

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/dgraph-io/dgo/v230"
	"google.golang.org/grpc/metadata"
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
	// RepliesAtOnce bounds the replies that are being received for requests with an account. Zero is one.
	RepliesAtOnce int
	// Log, if set, hears of each Alpha that is lost or found.
	Log *slog.Logger
}

// Client is safe for concurrent use.
type Client struct {
	config Config
	alphas []*alpha
	turn   atomic.Uint64
	dgo    *dgo.Dgraph

	// receiving has an entry for each of those replies.
	receiving chan struct{}

	loggedIn atomic.Bool
	// loggingIn lets one caller log in for all, since Dgraph is slow to check a password.
	loggingIn chan struct{}
	access    access
	clock     clock
	// versions has those that were logged.
	versions sync.Map
	// listed has the predicates of the last schema that was read.
	listed atomic.Pointer[[]string]
	// watchers are the goroutines that end when the connections close.
	watchers sync.WaitGroup
}

// Open returns at once. It connects when it is first used, and again after any loss.
func Open(config Config) (*Client, error) {
	if len(config.Addresses) == 0 {
		return nil, errors.New("no Dgraph address was given")
	}
	c := &Client{config: config, dgo: dgo.NewDgraphClient(router{}), loggingIn: make(chan struct{}, 1)}
	c.receiving = make(chan struct{}, max(config.RepliesAtOnce, 1))
	for _, address := range config.Addresses {
		a, err := c.connect(strings.TrimSpace(address))
		if err != nil {
			return nil, errors.Join(err, c.Close())
		}
		c.alphas = append(c.alphas, a)
		if config.Log != nil {
			c.watchers.Go(func() { c.logChanges(a) })
		}
	}
	return c, nil
}

// Close ends the connections.
func (c *Client) Close() (err error) {
	for _, a := range c.alphas {
		err = errors.Join(err, a.Close())
	}
	c.watchers.Wait()
	return err
}

// route returns a context that takes dgo's calls to one Alpha.
func (c *Client) route(ctx context.Context, a *alpha) context.Context {
	if c.config.AuthToken != "" {
		ctx = metadata.AppendToOutgoingContext(ctx, "auth-token", c.config.AuthToken)
	}
	return context.WithValue(ctx, router{}, a)
}

// call runs one call on an Alpha, logged in, and words its error.
func (c *Client) call(ctx context.Context, a *alpha, do func(context.Context) error) error {
	ctx = c.route(ctx, a)
	if err := c.logIn(ctx); err != nil {
		return untouched{fmt.Errorf("logging in as %s to namespace %d: %w", c.config.User, c.config.Namespace, c.explain(ctx, a, err))}
	}
	err := do(ctx)
	switch {
	case err == nil:
		return nil
	case c.config.User != "" && needsLogin(err):
		c.loggedIn.Store(false)
		return untouched{staleLogin{c.explain(ctx, a, err)}}
	}
	return c.explain(ctx, a, err)
}

func (c *Client) logIn(ctx context.Context) error {
	if c.config.User == "" || c.loggedIn.Load() {
		return nil
	}
	select {
	case c.loggingIn <- struct{}{}:
		defer func() { <-c.loggingIn }()
	case <-ctx.Done():
		return ctx.Err()
	}
	if c.loggedIn.Load() {
		return nil
	}
	err := c.dgo.LoginIntoNamespace(ctx, c.config.User, c.config.Password, c.config.Namespace)
	c.loggedIn.Store(err == nil)
	return err
}
