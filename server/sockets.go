package server

import (
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/gql2dql/gql2dql/internal/data/memory"
	"github.com/gql2dql/gql2dql/internal/pipeline"
	"github.com/gql2dql/gql2dql/server/internal/subscriptions"
)

func (s *Server) newHub() *subscriptions.Hub {
	with := promauto.With(s.metrics.registry)
	runs := with.NewCounterVec(prometheus.CounterOpts{
		Name: "gql2dql_subscription_runs_total", Help: "Runs of subscriptions. Equal ones share a run.",
	}, []string{"outcome"})
	backend := &socketBackend{Server: s, ok: runs.WithLabelValues("ok"), failed: runs.WithLabelValues("error")}
	hub := subscriptions.New(backend, subscriptions.Limits{
		Connections: s.options.MaxConnections, Subscriptions: s.options.MaxSubscriptions,
		PerConnection: s.options.MaxSubscriptionsPerConnection, Bytes: s.options.MaxBodyBytes,
		// What stays open for hours has a budget of its own, so that it cannot crowd out the requests.
		InFlight: s.pipeline.Memory(), Open: memory.NewBudget(s.options.MaxMemoryBytes/4, "the memory of the open WebSockets, a quarter of the whole,"),
	})
	gauge := func(name, help string, read func(subscriptions.Counts) int) {
		with.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, func() float64 { return float64(read(hub.Counts())) })
	}
	gauge("gql2dql_websockets", "Open WebSockets.", func(c subscriptions.Counts) int { return c.Connections })
	gauge("gql2dql_subscriptions", "Open subscriptions.", func(c subscriptions.Counts) int { return c.Subscriptions })
	gauge("gql2dql_subscriptions_distinct", "Open subscriptions, counting equal ones once.", func(c subscriptions.Counts) int { return c.Feeds })
	gauge("gql2dql_subscriptions_waiting", "Distinct subscriptions that wait for their turn to run.", func(c subscriptions.Counts) int { return c.Waiting })
	return hub
}

// openSocket answers a request that asks for a WebSocket.
func (s *Server) openSocket(w http.ResponseWriter, r *http.Request) {
	if err := s.acceptSocket(w, r); err != nil {
		body, status := s.describe(w.Header(), r, &exchange{result: pipeline.Result{Errors: pipeline.List(err)}})
		w.WriteHeader(status)
		_, _ = w.Write(body) // A write fails only if the client has gone.
	}
}

func (s *Server) acceptSocket(w http.ResponseWriter, r *http.Request) error {
	if !s.mayConnect(w, r) {
		return refusal{status: http.StatusForbidden, error: errOrigin}
	}
	if _, err := s.pipeline.Current(); err != nil {
		return busy(err)
	}
	if s.draining.Load() {
		return busy(errDraining)
	}
	caller := subscriptions.Caller{Header: r.Header.Clone()}
	if s.options.Authenticate != nil {
		claims, err := s.options.Authenticate(r)
		if err != nil {
			return refusal{status: http.StatusUnauthorized, error: err}
		}
		caller.Known, caller.Claims = true, claims
	}
	if err := s.sockets.Accept(w, r, caller); err != nil {
		return busy(err)
	}
	return nil
}
