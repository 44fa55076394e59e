package executor

import (
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/gql2dql/gql2dql/executor/internal/engine"
	"github.com/gql2dql/gql2dql/executor/internal/monitor"
	"github.com/gql2dql/gql2dql/internal/pipeline"
)

type metrics struct {
	registry       *prometheus.Registry
	reloads, calls *prometheus.CounterVec
	callDuration   *prometheus.HistogramVec
	dgraph         prometheus.Histogram
	touched        prometheus.Counter
}

func newMetrics(c *core) *metrics {
	m := &metrics{registry: prometheus.NewRegistry()}
	with := promauto.With(m.registry)
	m.reloads = with.NewCounterVec(prometheus.CounterOpts{
		Name: "gql2dql_schema_loads_total", Help: "Attempts to load a changed schema.",
	}, []string{"outcome"})
	m.calls = with.NewCounterVec(prometheus.CounterOpts{
		Name: "gql2dql_remote_calls_total", Help: "Calls to other services.",
	}, []string{"kind", "outcome"})
	m.callDuration = with.NewHistogramVec(prometheus.HistogramOpts{
		Name: "gql2dql_remote_call_duration_seconds", Help: "Time of each call to another service.", Buckets: pipeline.DurationBuckets,
	}, []string{"kind"})
	m.dgraph = with.NewHistogram(prometheus.HistogramOpts{
		Name: "gql2dql_dgraph_request_duration_seconds", Help: "Time of each request to Dgraph.", Buckets: pipeline.DurationBuckets,
	})
	m.touched = with.NewCounter(prometheus.CounterOpts{
		Name: "gql2dql_dgraph_uids_touched_total", Help: "Uids that Dgraph touched for GraphQL requests.",
	})
	with.NewGaugeFunc(prometheus.GaugeOpts{
		Name: "gql2dql_request_memory_bytes", Help: "What the requests in flight have taken of --max-memory-bytes.",
	}, func() float64 { return float64(c.memory.Taken()) })
	if c.list != nil {
		with.NewGaugeFunc(prometheus.GaugeOpts{
			Name: "gql2dql_listed_operations_unfit", Help: "Operations of --allow-operations that do not fit the schema.",
		}, func() float64 { return float64(c.misfits.Load()) })
	}

	monitored := func(name, help string, read func(*monitor.Monitor) int) {
		with.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, func() float64 {
			current := c.current.Load()
			if current == nil {
				return 0
			}
			return float64(read(current.monitor))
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
	return m
}

func (c *core) Metrics() prometheus.Gatherer { return c.metrics.registry }

func (m *metrics) observeRun(result *engine.Result) {
	m.touched.Add(float64(result.Touched))
	for _, request := range result.Requests {
		m.dgraph.Observe(request.Duration.Seconds())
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
