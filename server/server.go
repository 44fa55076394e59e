// Package server answers GraphQL over HTTP and WebSockets, as an [http.Handler].
//
//	request ── decode ── verify the token ── executor ── encode ──> reply
//
// Its parts under internal verify tokens, keep subscriptions, and serve the explorer.
package server

import (
	"context"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/gql2dql/gql2dql/executor"
	"github.com/gql2dql/gql2dql/internal/pipeline"
	"github.com/gql2dql/gql2dql/internal/tracing"
	"github.com/gql2dql/gql2dql/server/internal/subscriptions"
	"github.com/gql2dql/gql2dql/server/internal/tokens"
)

// Server serves /graphql, /healthz, /readyz and /metrics. It is safe for
// concurrent use, and shares nothing with another Server.
type Server struct {
	handle
	options  Options
	executor *executor.Executor
	pipeline pipeline.Pipeline
	routes   *http.ServeMux
	metrics  *metrics
	sockets  *subscriptions.Hub
	tokens   *tokens.Verifiers
	tracer   *tracing.Tracer

	draining atomic.Bool
	inFlight atomic.Int64
	// persisted holds operations by their SHA-256.
	persisted *lru.Cache[string, string]

	// end stops the work in background.
	end        context.CancelFunc
	background sync.WaitGroup
}

type handle = pipeline.Handle

// New returns at once, also while Dgraph is down: /readyz says when requests
// can be answered. It never alters the database's schema. Close the Server after use.
func New(options Options) (*Server, error) {
	options, err := options.withDefaults()
	if err != nil {
		return nil, err
	}
	places, err := tokens.ParsePlaces(options.Claims)
	if err != nil {
		return nil, err
	}
	e, err := executor.New(options.forExecutor())
	if err != nil {
		return nil, err
	}
	life, end := context.WithCancel(context.Background())
	s := &Server{options: options, executor: e, pipeline: pipeline.Of(e), tracer: tracing.New(options.TracerProvider), end: end}
	s.handle = pipeline.Hold(s.pipeline)
	s.tokens = tokens.NewVerifiers(life, places, options.Log)
	if current, err := s.pipeline.Current(); err == nil {
		s.tokens.For(current.Model()) // This logs a warning now, if there is one.
	}
	s.persisted, _ = lru.New[string, string](maxPersisted) // It fails only for a size that is not positive.
	s.metrics = newMetrics(s)
	s.sockets = s.newHub()
	s.routes = s.newRoutes()
	s.background.Go(func() { s.sockets.Run(life) })
	return s, nil
}

// Drain makes /readyz fail, and waits until no request is in flight or ctx ends. Call it beside
// [http.Server.Shutdown], which does not know of the queries and mutations that came over a WebSocket.
func (s *Server) Drain(ctx context.Context) error {
	s.draining.Store(true)
	s.options.Log.Info("shutting down", "in_flight", s.inFlight.Load())
	for s.inFlight.Load() > 0 {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(10 * time.Millisecond):
		}
	}
	return nil
}

// Close ends the background work and the connections to Dgraph. Requests in
// flight fail, so shut the [http.Server] down first. Later ones get status 503.
func (s *Server) Close() error {
	s.draining.Store(true)
	s.end()
	s.background.Wait()
	return s.executor.Close()
}
