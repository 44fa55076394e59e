package server

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/gql2dql/gql2dql/server/internal/explorer"
	"github.com/gql2dql/gql2dql/server/internal/subscriptions"
)

const graphqlRoute = "/graphql"

func (s *Server) newRoutes() *http.ServeMux {
	routes := http.NewServeMux()
	routes.HandleFunc(graphqlRoute, func(w http.ResponseWriter, r *http.Request) {
		if subscriptions.Asked(r) {
			s.openSocket(w, r)
		} else {
			s.graphql(w, r)
		}
	})
	routes.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") })
	routes.HandleFunc("GET /readyz", s.readyz)
	routes.Handle("GET /metrics", promhttp.HandlerFor(prometheus.Gatherers{s.metrics.registry, s.pipeline.Metrics()}, promhttp.HandlerOpts{}))
	if s.options.Explorer {
		explorer.AddTo(routes)
		routes.HandleFunc("GET /explorer.json", s.explorerSettings)
	}
	return routes
}

// ServeHTTP answers below the pattern at which an [http.ServeMux] has the Server: "/api/" gives
// /api/graphql and the other routes. A pattern for one path gives the route that it ends with, as
// "/api/metrics" does, and else GraphQL, as "POST /v1/query" does. With another router, use
// [http.StripPrefix] or [Server.Route].
func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if r.Pattern == "" {
		s.routes.ServeHTTP(w, r)
		return
	}
	inner := withPath(r, below(r.Pattern, r.URL.Path))
	onePath := !strings.HasSuffix(r.Pattern, "/") && !strings.HasSuffix(r.Pattern, "}")
	if onePath && !s.hasRoute(inner.URL.Path) {
		inner.URL.Path = graphqlRoute
	}
	s.routes.ServeHTTP(w, inner)
}

// Route returns a handler that answers as one route does, such as "/graphql" or "/readyz", whatever path it is mounted at.
func (s *Server) Route(route string) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { s.routes.ServeHTTP(w, withPath(r, route)) })
}

func (s *Server) hasRoute(path string) bool {
	_, pattern := s.routes.Handler(&http.Request{Method: http.MethodGet, URL: &url.URL{Path: path}})
	return pattern != ""
}

// withPath returns a copy of a request, which also keeps the inner mux from overwriting the caller's pattern.
func withPath(r *http.Request, path string) *http.Request {
	inner, address := *r, *r.URL
	address.Path, address.RawPath = path, ""
	inner.URL = &address
	return &inner
}

// below returns a path without the folders of a mux's pattern. A path that lacks them has been stripped already.
func below(pattern, path string) string {
	folders, rest := strings.Split(pattern, "/"), path
	for _, folder := range folders[1:max(len(folders)-1, 1)] {
		name, after, more := strings.Cut(strings.TrimPrefix(rest, "/"), "/")
		if !more || name != folder && !strings.HasPrefix(folder, "{") {
			return path
		}
		rest = "/" + after
	}
	return rest
}

func (s *Server) readyz(w http.ResponseWriter, r *http.Request) {
	err := errDraining
	if !s.draining.Load() {
		err = s.pipeline.Ready(r.Context(), s.sockets.Counts().Subscriptions > 0)
	}
	if err != nil {
		http.Error(w, "not ready: "+err.Error(), http.StatusServiceUnavailable)
		return
	}
	fmt.Fprintln(w, "ok")
}
