// Package server answers GraphQL from a Dgraph cluster, as an [http.Handler].
//
//	request ── tokens ──> claims
//	        ── rewriter ─> plan     with what monitor has learnt of the database
//	        ── engine ───> JSON     from Dgraph, in one transaction
//	        ── shape ────> reply
//	        ── remote ───> reply    with what other services answer
//
// Each stage but the rewriter is a package under internal.
package server

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"log/slog"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/gql2dql/gql2dql/gqlschema"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/settings"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
	"github.com/gql2dql/gql2dql/server/internal/engine"
	"github.com/gql2dql/gql2dql/server/internal/remote"
	"github.com/gql2dql/gql2dql/server/internal/subscriptions"
	"github.com/gql2dql/gql2dql/server/internal/tokens"
)

// Options configure a [Server]. Only Addresses is required. What they leave
// out is as in gql2dql serve without flags.
type Options struct {
	// Addresses are the gRPC addresses of the Alphas, such as "localhost:9080".
	Addresses []string
	// TLS secures the connections to them. Nil is plain text.
	TLS *tls.Config
	// User, Password and Namespace log in to a cluster with ACLs.
	User, Password string
	Namespace      uint64
	// AuthToken is the token of the Alphas' --security flag.
	AuthToken string

	// Schema is what to serve. Nil serves the one stored in Dgraph, and follows its changes.
	Schema *gqlschema.Schema

	// Timeout bounds a request. Zero is one minute.
	Timeout time.Duration
	// AllowedOrigins may call from a browser, besides those that the schema names. "*" is any.
	AllowedOrigins []string
	// DisableIntrospection refuses __schema and __type.
	DisableIntrospection bool
	// LambdaURL is the lambda server, for @lambda and @lambdaOnMutate. As in Dgraph, $ns in it stands for the Namespace.
	LambdaURL string
	// AllowHiddenWrites lets an update, delete or upsert reach a node that its
	// own rule permits and the query rule hides, as Dgraph does.
	AllowHiddenWrites bool
	// Claims gives rules a variable from a place inside the token: "ROLES" from "/realm_access/roles".
	Claims map[string]string
	// Log hears of schema loads, lost Alphas and slow queries. Nil discards.
	Log *slog.Logger

	carrier //nolint:unused // settings.Of reads it
}

type (
	carrier = settings.Carrier //nolint:unused // embedded above
	panel   = settings.Panel   //nolint:unused // embedded below
)

// Server serves /graphql, /healthz, /readyz and /metrics. It is safe for
// concurrent use, and shares nothing with another Server.
type Server struct {
	panel   //nolint:unused // settings.ControlsOf reads it
	config  settings.Server
	log     *slog.Logger
	routes  *http.ServeMux
	client  *dgraph.Client
	engine  *engine.Engine
	remote  *remote.Client
	metrics *metrics
	sockets *subscriptions.Hub
	places  []tokens.Place

	current  atomic.Pointer[served]
	noSchema atomic.Pointer[error]
	draining atomic.Bool
	inFlight atomic.Int64
	// persisted holds operations by their SHA-256.
	persisted *lru.Cache[string, string]

	// life ends with Close, and all the work in background ends with it.
	life       context.Context
	end        context.CancelFunc
	background sync.WaitGroup
	closing    sync.Once
}

// New returns at once, also while Dgraph is down: /readyz says when requests
// can be answered. It never alters the database's schema. Close the Server after use.
func New(options Options) (*Server, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	s := &Server{config: options.settings(), log: cmp.Or(options.Log, slog.New(slog.DiscardHandler))}
	var err error
	s.places, err = tokens.ParsePlaces(s.config.Claims)
	if err = errors.Join(err, s.config.Check()); err != nil {
		return nil, err
	}
	if s.client, err = dgraph.Open(dgraph.Config{
		Addresses: options.Addresses, TLS: options.TLS, AuthToken: options.AuthToken,
		User: options.User, Password: options.Password, Namespace: options.Namespace,
		MaxReplyBytes: s.config.Limits.ReplyBytes, Log: s.log,
	}); err != nil {
		return nil, err
	}
	s.life, s.end = context.WithCancel(context.Background())
	s.engine = &engine.Engine{Client: s.client, Limits: s.config.Limits, Debug: s.config.Debug}
	s.metrics = newMetrics(s)
	s.remote = remote.New(remote.Config{
		LambdaURL: s.config.LambdaURL, AtOnce: s.config.MaxRemoteCalls, ReplyBytes: s.config.Limits.ReplyBytes,
		Timeout: s.config.Timeout, Log: s.log, Observe: s.metrics.observeCall,
	})
	s.persisted, _ = lru.New[string, string](maxPersisted) // fails only for a size that is not positive
	s.routes = s.newRoutes()
	*settings.ControlsOf(s) = settings.Controls{Drain: s.drain, Run: s.run}

	origin := s.config.Follow
	if options.Schema == nil {
		origin = cmp.Or(origin, s.storedSchema())
	} else if err := s.setSchema(options.Schema); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	if origin != nil {
		s.background.Go(func() { s.follow(origin) })
	}
	return s, nil
}

func (o *Options) check() error {
	switch {
	case o.Timeout < 0:
		return errors.New("the Timeout cannot be negative")
	case o.User == "" && (o.Password != "" || o.Namespace != 0):
		return errors.New("a Password or a Namespace needs a User")
	case o.User != "" && o.Password == "":
		return errors.New("a User needs a Password")
	}
	return nil
}

func (o *Options) settings() settings.Server {
	s := settings.Of(o)
	s.Timeout = cmp.Or(o.Timeout, s.Timeout)
	s.Origins = slices.Concat(s.Origins, o.AllowedOrigins)
	s.NoIntrospection = s.NoIntrospection || o.DisableIntrospection
	s.LambdaURL = strings.ReplaceAll(cmp.Or(o.LambdaURL, s.LambdaURL), "$ns", strconv.FormatUint(o.Namespace, 10))
	if o.AllowHiddenWrites {
		s.HiddenWrites = settings.AllowHidden
	}
	if o.Claims != nil {
		s.Claims = o.Claims
	}
	return s
}

// Close ends the background work and the connections to Dgraph. Requests in
// flight fail, so shut the [http.Server] down first. Later ones get status 503.
func (s *Server) Close() (err error) {
	s.closing.Do(func() {
		s.drain()
		s.end()
		s.background.Wait()
		s.remote.Close()
		err = s.client.Close()
	})
	return err
}

func (s *Server) drain() int64 {
	s.draining.Store(true)
	return s.inFlight.Load()
}

func (s *Server) run(ctx context.Context, p *plan.Plan) ([]byte, gqlerror.List) {
	result := s.execute(ctx, nil, p, nil)
	return result.Data, result.Errors
}
