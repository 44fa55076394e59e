// Package server serves GraphQL over HTTP, with health checks, metrics and an explorer.
package server

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/gql2dql/gql2dql/gqlschema"
	"github.com/gql2dql/gql2dql/internal/dgraph"
	"github.com/gql2dql/gql2dql/internal/engine"
	"github.com/gql2dql/gql2dql/internal/jwtauth"
	"github.com/gql2dql/gql2dql/internal/model"
	"github.com/gql2dql/gql2dql/internal/monitor"
	"github.com/gql2dql/gql2dql/internal/plan"
	"github.com/gql2dql/gql2dql/rewriter"
)

// Config configures a [Server]. Start from [Defaults].
type Config struct {
	Strategy    rewriter.Strategy
	Inverse     monitor.Mode
	VerifyEvery time.Duration
	Off         plan.Optimisation

	Limits       plan.Limits
	MaxBodyBytes int
	MaxInFlight  int
	Timeout      time.Duration
	SlowQuery    time.Duration

	Debug, Explorer, NoIntrospection bool
	// Origins may call from a browser, besides those that the schema names.
	Origins []string
	// Examples are the explorer's ready-made operations.
	Examples []Example
	Log      *slog.Logger
}

// Defaults returns the configuration of serve without flags.
func Defaults() Config {
	return Config{
		Strategy: rewriter.Auto, Inverse: monitor.Verify, VerifyEvery: 5 * time.Minute,
		Limits: plan.DefaultLimits, MaxBodyBytes: 8 << 20, MaxInFlight: 512, Timeout: time.Minute, SlowQuery: time.Second,
		Log: slog.New(slog.DiscardHandler),
	}
}

// Server is an http.Handler. It answers GraphQL once it has a schema.
type Server struct {
	*http.ServeMux
	config  Config
	client  *dgraph.Client
	engine  *engine.Engine
	metrics *metrics

	current  atomic.Pointer[served]
	noSchema atomic.Pointer[error]
	draining atomic.Bool
	inFlight atomic.Int64
	// persisted holds operations by their SHA-256.
	persisted  *lru.Cache[string, string]
	background sync.WaitGroup
}

// served is all that depends on the schema. A request keeps the one that it began with.
type served struct {
	model     *model.Schema
	rewriters map[rewriter.Strategy]*rewriter.Rewriter
	monitor   *monitor.Monitor
	verifier  *jwtauth.Verifier
	stop      context.CancelFunc
}

// New returns a Server without a schema. Close it after use.
func New(client *dgraph.Client, config Config) *Server {
	s := &Server{
		ServeMux: http.NewServeMux(), config: config, client: client,
		engine: &engine.Engine{Client: client, Limits: config.Limits, Debug: config.Debug},
	}
	s.metrics = newMetrics(s)
	s.persisted, _ = lru.New[string, string](maxPersisted) // fails only for a size that is not positive
	s.HandleFunc("/graphql", s.graphql)
	s.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") })
	s.HandleFunc("GET /readyz", s.readyz)
	s.Handle("GET /metrics", s.metrics.handler())
	if config.Explorer {
		s.serveExplorer()
	}
	return s
}

// SetSchema starts to serve a schema, without disturbing the requests in flight.
func (s *Server) SetSchema(schema *gqlschema.Schema) error {
	ctx, stop := context.WithCancel(context.Background())
	next := &served{model: model.Of(schema), rewriters: map[rewriter.Strategy]*rewriter.Rewriter{}, stop: stop}
	next.monitor = monitor.New(monitor.Config{Client: s.client, Mode: s.config.Inverse, VerifyEvery: s.config.VerifyEvery, Log: s.config.Log}, next.model)
	for _, strategy := range []rewriter.Strategy{s.config.Strategy, rewriter.Auto, rewriter.Cascade, rewriter.Inverse} {
		options := rewriter.Options{Strategy: strategy, Explain: s.config.Debug}
		plan.Tune(&options, plan.Tuning{
			Limits: s.config.Limits, Off: s.config.Off, Database: next.monitor,
			NoIntrospection: s.config.NoIntrospection, Partial: true,
		})
		var err error
		if next.rewriters[strategy], err = rewriter.New(schema, options); err != nil {
			stop()
			return err
		}
	}
	if auth := next.model.Authorization; auth != nil {
		next.verifier = jwtauth.New(ctx, auth, s.config.Log)
	}
	for _, warning := range schema.Warnings() {
		s.config.Log.Warn(warning)
	}
	s.background.Go(func() { next.monitor.Run(ctx) })
	if old := s.current.Swap(next); old != nil {
		old.stop()
	}
	return nil
}

// Close ends the background work. No call to SetSchema may follow.
func (s *Server) Close() {
	if current := s.current.Load(); current != nil {
		current.stop()
	}
	s.background.Wait()
}

// schema returns what is served, or why nothing is.
func (s *Server) schema() (*served, error) {
	if current := s.current.Load(); current != nil {
		return current, nil
	}
	cause := cmp.Or(s.noSchema.Load(), &errStarting)
	return nil, fmt.Errorf("no schema is loaded yet: %w", *cause)
}

const readyTimeout = 2 * time.Second

func (s *Server) readyz(w http.ResponseWriter, r *http.Request) {
	_, err := s.schema()
	if s.draining.Load() {
		err = errDraining
	}
	if err == nil {
		ctx, cancel := context.WithTimeoutCause(r.Context(), readyTimeout, errNoAnswer)
		defer cancel()
		err = s.client.Ping(ctx)
	}
	if err != nil {
		http.Error(w, "not ready: "+err.Error(), http.StatusServiceUnavailable)
		return
	}
	fmt.Fprintln(w, "ok")
}
