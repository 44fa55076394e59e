package server

import (
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/lexer"

	"github.com/gql2dql/gql2dql/internal/pipeline"
)

type metrics struct {
	registry *prometheus.Registry
	requests *prometheus.CounterVec
	duration *prometheus.HistogramVec
	// These have a series for each name, so they count only listed operations, whose names no caller can add to.
	listed         *prometheus.CounterVec
	listedDuration *prometheus.HistogramVec
}

func newMetrics(s *Server) *metrics {
	m := &metrics{registry: prometheus.NewRegistry()}
	m.registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	with := promauto.With(m.registry)
	with.NewGaugeFunc(prometheus.GaugeOpts{
		Name: "gql2dql_requests_in_flight", Help: "GraphQL requests being run.",
	}, func() float64 { return float64(s.inFlight.Load()) })
	m.requests = with.NewCounterVec(prometheus.CounterOpts{
		Name: "gql2dql_requests_total", Help: "GraphQL requests answered.",
	}, []string{"operation", "outcome"})
	m.duration = with.NewHistogramVec(prometheus.HistogramOpts{
		Name: "gql2dql_request_duration_seconds", Help: "Time to answer a GraphQL request.", Buckets: pipeline.DurationBuckets,
	}, []string{"operation"})
	m.listed = with.NewCounterVec(prometheus.CounterOpts{
		Name: "gql2dql_listed_operations_total", Help: "Runs of the operations of --allow-operations.",
	}, []string{"operation", "name", "outcome"})
	m.listedDuration = with.NewHistogramVec(prometheus.HistogramOpts{
		Name: "gql2dql_listed_operation_duration_seconds", Help: "Time of each run of a listed operation.", Buckets: pipeline.DurationBuckets,
	}, []string{"operation", "name"})
	return m
}

func (m *metrics) observeListed(result *pipeline.Result, took time.Duration) {
	if result.Listed == nil {
		return
	}
	kind, name := string(result.Listed.Kind), result.Listed.Label()
	m.listed.WithLabelValues(kind, name, outcomeOf(result)).Inc()
	m.listedDuration.WithLabelValues(kind, name).Observe(took.Seconds())
}

func outcomeOf(result *pipeline.Result) string {
	switch {
	case result.Data == nil:
		return "refused"
	case len(result.Errors) > 0:
		return "error"
	}
	return "ok"
}

// observe counts a finished request, ends its span, and logs it if it was slow.
func (s *Server) observe(x *exchange) {
	operation, outcome, took := "query", outcomeOf(&x.result), time.Since(x.start)
	switch {
	case x.result.Plan == nil:
		operation = "unknown"
	case x.result.Plan.Mutation:
		operation = "mutation"
		s.sockets.Nudge()
	}
	s.metrics.requests.WithLabelValues(operation, outcome).Inc()
	s.metrics.duration.WithLabelValues(operation).Observe(took.Seconds())
	s.metrics.observeListed(&x.result, took)
	x.span.EndWith(x.result.Errors)
	if s.options.SlowQuery <= 0 || took < s.options.SlowQuery {
		return
	}
	log := s.options.Log
	if id := x.span.TraceID(); id != "" {
		log = log.With("trace_id", id)
	}
	log.Warn("slow query", "operation", operation, "outcome", outcome, "ms", milliseconds(took),
		"dgraph_ms", milliseconds(x.result.Waited), "touched_uids", x.result.Touched, "query", redact(x.request.Query))
}

func milliseconds(d time.Duration) float64 { return float64(d.Microseconds()) / 1000 }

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
