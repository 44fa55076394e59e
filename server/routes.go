package server

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/gql2dql/gql2dql/internal/db/dgraph"
	"github.com/gql2dql/gql2dql/server/internal/explorer"
)

func (s *Server) newRoutes() *http.ServeMux {
	routes := http.NewServeMux()
	routes.HandleFunc("/graphql", s.withSockets(s.graphql))
	routes.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") })
	routes.HandleFunc("GET /readyz", s.readyz)
	routes.Handle("GET /metrics", s.metrics.handler())
	if s.config.Explorer {
		explorer.AddTo(routes, s.config, s.authHeader)
	}
	return routes
}

// authHeader names the header in which the schema wants a token, if it wants one.
func (s *Server) authHeader() string {
	if current := s.current.Load(); current != nil && current.model.Authorization != nil {
		return current.model.Authorization.Header
	}
	return ""
}

// ServeHTTP answers below the pattern at which an [http.ServeMux] has the
// Server: "/api/" gives /api/graphql and the other routes, and "/api/graphql"
// gives that one alone. With another router, use [http.StripPrefix].
func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	// The copy also keeps the inner mux from overwriting the caller's pattern.
	if r.Pattern != "" {
		inner, url := *r, *r.URL
		url.Path, url.RawPath = below(r.Pattern, url.Path), ""
		inner.URL, r = &url, &inner
	}
	s.routes.ServeHTTP(w, r)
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

const readyTimeout = 2 * time.Second

var errDraining = errors.New("the server is shutting down")

func (s *Server) readyz(w http.ResponseWriter, r *http.Request) {
	current, err := s.schema()
	if s.draining.Load() {
		err = errDraining
	}
	if err == nil {
		ctx, cancel := context.WithTimeoutCause(r.Context(), readyTimeout, dgraph.ErrNoAnswer)
		defer cancel()
		if s.sockets.Counts().Subscriptions > 0 {
			err = s.client.Readable(ctx, current.model.Storage)
		} else {
			err = s.client.Ready(ctx, current.model.Storage)
		}
	}
	if err != nil {
		http.Error(w, "not ready: "+err.Error(), http.StatusServiceUnavailable)
		return
	}
	fmt.Fprintln(w, "ok")
}
