package server

import (
	"errors"
	"net/http"
	"net/url"
	"slices"
	"strings"
)

// allowOrigin answers CORS for the origins that the schema or a flag names.
func (s *Server) allowOrigin(w http.ResponseWriter, r *http.Request) {
	origin := r.Header.Get("Origin")
	if origin == "" {
		return
	}
	allowed := s.options.AllowedOrigins
	if current, err := s.pipeline.Current(); err == nil {
		allowed = slices.Concat(allowed, current.Model().AllowedOrigins)
	}
	h := w.Header()
	h.Add("Vary", "Origin")
	switch {
	case slices.ContainsFunc(allowed, func(typed string) bool { return strings.EqualFold(strings.TrimSuffix(typed, "/"), origin) }):
		h.Set("Access-Control-Allow-Origin", origin)
		h.Set("Access-Control-Allow-Credentials", "true")
	case slices.Contains(allowed, "*"):
		h.Set("Access-Control-Allow-Origin", "*")
	default:
		return
	}
	if r.Method == http.MethodOptions {
		h.Set("Access-Control-Allow-Methods", "GET, POST")
		h.Set("Access-Control-Allow-Headers", r.Header.Get("Access-Control-Request-Headers"))
		h.Set("Access-Control-Max-Age", "600")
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
