package server

import (
	"errors"
	"net/http"
	"net/url"
	"strings"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/gql2dql/gql2dql/server/internal/subscriptions"
)

// withSockets starts a hub that lasts until Close, and gives it the requests that ask for a WebSocket.
func (s *Server) withSockets(plain http.HandlerFunc) http.HandlerFunc {
	with := promauto.With(s.metrics.registry)
	runs := with.NewCounterVec(prometheus.CounterOpts{Name: "gql2dql_subscription_runs_total", Help: "Runs of subscriptions. Equal ones share a run."}, []string{"outcome"})
	hub := subscriptions.New(&socketBackend{Server: s, ok: runs.WithLabelValues("ok"), failed: runs.WithLabelValues("error")}, subscriptions.Limits{
		Connections: s.config.MaxConnections, Subscriptions: s.config.MaxSubscriptions, PerConnection: s.config.MaxPerConnection, Bytes: s.config.MaxBodyBytes,
	})
	gauge := func(name, help string, read func(subscriptions.Counts) int) {
		with.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, func() float64 { return float64(read(hub.Counts())) })
	}
	gauge("gql2dql_websockets", "Open WebSockets.", func(c subscriptions.Counts) int { return c.Connections })
	gauge("gql2dql_subscriptions", "Open subscriptions.", func(c subscriptions.Counts) int { return c.Subscriptions })
	gauge("gql2dql_subscriptions_distinct", "Open subscriptions, counting equal ones once.", func(c subscriptions.Counts) int { return c.Feeds })
	gauge("gql2dql_subscriptions_waiting", "Distinct subscriptions that wait for their turn to run.", func(c subscriptions.Counts) int { return c.Waiting })
	s.sockets = hub
	s.background.Go(func() { hub.Run(s.life) })

	return func(w http.ResponseWriter, r *http.Request) {
		if !subscriptions.Asked(r) {
			plain(w, r)
			return
		}
		if !s.mayConnect(w, r) {
			s.respond(w, r, &exchange{}, refusal{http.StatusForbidden, errOrigin})
			return
		}
		_, err := s.schema()
		if err == nil && s.draining.Load() {
			err = errDraining
		}
		if err == nil {
			err = hub.Accept(w, r)
		}
		if err != nil {
			w.Header().Set("Retry-After", "1")
			s.respond(w, r, &exchange{}, refusal{http.StatusServiceUnavailable, err})
		}
	}
}

var errOrigin = errors.New("this Origin may not connect: name it with --cors-origin or in a # Dgraph.Allow-Origin line")

// mayConnect does what a browser does with CORS, which does not cover WebSockets.
func (s *Server) mayConnect(w http.ResponseWriter, r *http.Request) bool {
	origin := r.Header.Get("Origin")
	if page, err := url.Parse(origin); origin == "" || err == nil && strings.EqualFold(page.Host, r.Host) {
		return true
	}
	s.allowOrigin(w, r)
	return w.Header().Get("Access-Control-Allow-Origin") != ""
}
