package server

import (
	"net/http"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/lexer"

	"github.com/gql2dql/gql2dql/server/internal/monitor"
)

type metrics struct {
	registry          *prometheus.Registry
	requests, reloads *prometheus.CounterVec
	duration          *prometheus.HistogramVec
	dgraph            prometheus.Histogram
	touched           prometheus.Counter
	calls             *prometheus.CounterVec
	callDuration      *prometheus.HistogramVec
}

func newMetrics(s *Server) *metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	with, buckets := promauto.With(registry), prometheus.ExponentialBuckets(0.0005, 3, 12)
	with.NewGaugeFunc(prometheus.GaugeOpts{Name: "gql2dql_requests_in_flight", Help: "GraphQL requests being answered."},
		func() float64 { return float64(s.inFlight.Load()) })
	monitored := func(name, help string, read func(*monitor.Monitor) int) {
		with.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, func() float64 {
			if current := s.current.Load(); current != nil {
				return float64(read(current.monitor))
			}
			return 0
		})
	}
	monitored("gql2dql_samples_pending", "Counts that the planner has asked for and not yet got.", (*monitor.Monitor).Pending)
	monitored("gql2dql_pairs_unverified", "Sides of @hasInverse pairs that await their first check.", func(m *monitor.Monitor) int {
		waiting, _ := m.Sides()
		return waiting
	})
	monitored("gql2dql_pairs_out_of_step", "Sides of @hasInverse pairs that failed their last check.", func(m *monitor.Monitor) int {
		_, outOfStep := m.Sides()
		return outOfStep
	})
	return &metrics{
		registry:     registry,
		requests:     with.NewCounterVec(prometheus.CounterOpts{Name: "gql2dql_requests_total", Help: "GraphQL requests answered."}, []string{"operation", "outcome"}),
		reloads:      with.NewCounterVec(prometheus.CounterOpts{Name: "gql2dql_schema_loads_total", Help: "Attempts to load a changed schema."}, []string{"outcome"}),
		duration:     with.NewHistogramVec(prometheus.HistogramOpts{Name: "gql2dql_request_duration_seconds", Help: "Time to answer a GraphQL request.", Buckets: buckets}, []string{"operation"}),
		dgraph:       with.NewHistogram(prometheus.HistogramOpts{Name: "gql2dql_dgraph_request_duration_seconds", Help: "Time of each request to Dgraph.", Buckets: buckets}),
		touched:      with.NewCounter(prometheus.CounterOpts{Name: "gql2dql_dgraph_uids_touched_total", Help: "Uids that Dgraph touched for GraphQL requests."}),
		calls:        with.NewCounterVec(prometheus.CounterOpts{Name: "gql2dql_remote_calls_total", Help: "Calls to other services."}, []string{"kind", "outcome"}),
		callDuration: with.NewHistogramVec(prometheus.HistogramOpts{Name: "gql2dql_remote_call_duration_seconds", Help: "Time of each call to another service.", Buckets: buckets}, []string{"kind"}),
	}
}

func (m *metrics) observeCall(kind string, failed bool, took time.Duration) {
	outcome := "ok"
	if failed {
		outcome = "error"
	}
	m.calls.WithLabelValues(kind, outcome).Inc()
	m.callDuration.WithLabelValues(kind).Observe(took.Seconds())
}

func (m *metrics) handler() http.Handler {
	return promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{})
}

// observe counts a finished request, and logs it if it was slow.
func (s *Server) observe(x *exchange, err error) {
	operation, outcome, took := "query", "ok", time.Since(x.start)
	switch {
	case x.plan == nil:
		operation = "unknown"
	case x.plan.Mutation:
		operation = "mutation"
		s.sockets.Nudge()
	}
	switch {
	case err != nil:
		outcome = "refused"
	case len(x.result.Errors) > 0:
		outcome = "error"
	}
	touched, waited := x.cost()
	s.metrics.requests.WithLabelValues(operation, outcome).Inc()
	s.metrics.duration.WithLabelValues(operation).Observe(took.Seconds())
	s.metrics.touched.Add(float64(touched))
	for _, request := range x.result.Requests {
		s.metrics.dgraph.Observe(request.Duration.Seconds())
	}
	if s.config.SlowQuery > 0 && took >= s.config.SlowQuery {
		s.log.Warn("slow query", "operation", operation, "outcome", outcome, "ms", milliseconds(took),
			"dgraph_ms", milliseconds(waited), "touched_uids", touched, "query", redact(x.Query))
	}
}

const maxLoggedQuery = 2000

// redact returns an operation without its comments and literals, which may be private.
func redact(query string) string {
	var b strings.Builder
	for lex := lexer.New(&ast.Source{Input: query}); b.Len() < maxLoggedQuery; {
		token, err := lex.ReadToken()
		if err != nil {
			break
		}
		switch token.Kind {
		case lexer.EOF:
			return strings.TrimSpace(b.String())
		case lexer.Comment:
		case lexer.Name:
			b.WriteString(token.Value[:min(len(token.Value), maxLoggedQuery)] + " ")
		case lexer.String, lexer.BlockString, lexer.Int, lexer.Float:
			b.WriteString("? ")
		default:
			b.WriteString(token.Kind.String())
		}
	}
	return b.String() + "…"
}
