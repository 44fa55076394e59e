package server

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/executor"
)

func TestMountsUnderAnyPrefix(t *testing.T) {
	s, mux := start(t, nil, nil), http.NewServeMux()
	mux.Handle("/api/v2/", s)
	mux.Handle("/stripped/", http.StripPrefix("/stripped", s))
	mux.Handle("/metrics/", http.StripPrefix("/metrics", s))
	mux.Handle("GET /tenants/{name}/", s)
	mux.Handle("/only/graphql", s)
	mux.Handle("/", s)
	for _, prefix := range []string{"/api/v2", "/stripped", "/metrics", "/tenants/a", "/only", ""} {
		want(t, get(mux, prefix+"/graphql?query="+typename), http.StatusOK, typenameData)
	}
	want(t, get(mux, "/api/v2/healthz"), http.StatusOK, "ok")
	want(t, get(mux, "/metrics/metrics"), http.StatusOK, "gql2dql_requests_total")
	for _, path := range []string{"/only/metrics", "/api/v2/more/graphql", "/stripped/more/graphql", "/graphql/metrics"} {
		want(t, get(mux, path), http.StatusNotFound)
	}
}

func TestTwoServersShareNothing(t *testing.T) {
	open := start(t, nil, func(c *Options) { c.AllowedOrigins = []string{"*"} })
	shut := start(t, nil, func(c *Options) { c.DisableIntrospection = true })
	const introspection = `{__schema {queryType {name}}}`
	got := post(open, introspection, "Origin", "https://a.example")
	want(t, got, http.StatusOK, `"Query"`)
	wantHeader(t, got, "Access-Control-Allow-Origin", "*")
	want(t, post(shut, introspection), http.StatusOK, "switched off")
	must(t, open.Close())
	want(t, post(open, typename), http.StatusServiceUnavailable, "closed")
	want(t, post(shut, notes), http.StatusOK, `{"queryNote":[]}`)
	want(t, get(shut, "/metrics"), http.StatusOK, `gql2dql_request_duration_seconds_count{operation="query"} 2`+"\n")
}

func TestBadOptionsAreRefused(t *testing.T) {
	local := []string{"127.0.0.1:1"}
	for cause, options := range map[string]Options{
		"no Dgraph address":    {},
		"not the gRPC address": {Addresses: []string{"http://127.0.0.1:1"}},
		"needs a User":         {Addresses: local, Password: "hush"},
		"needs a Password":     {Addresses: local, User: "groot"},
		"Limits.Rows":          {Addresses: local, Limits: executor.Limits{Rows: -1}},
		"MaxInFlight":          {Addresses: local, MaxInFlight: -1},
		"unknown Strategy":     {Addresses: local, Strategy: "fast"},
		"cannot be negative":   {Addresses: local, Timeout: -1},
	} {
		if _, err := New(options); !strings.Contains(fmt.Sprint(err), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
}

func TestOneRouteMountsAtAnyPath(t *testing.T) {
	s, mux := start(t, nil, nil), http.NewServeMux()
	mux.Handle("POST /v1/query", s)
	mux.Handle("GET /ops/metrics", s)
	mux.Handle("GET /alive", s.Route("/healthz"))
	want(t, do(mux, http.MethodPost, "/v1/query", strings.NewReader(typename), "Content-Type", "application/graphql"), http.StatusOK, typenameData)
	want(t, get(mux, "/ops/metrics"), http.StatusOK, "gql2dql_requests_total")
	want(t, get(mux, "/alive"), http.StatusOK, "ok")
	want(t, get(s.Route("/graphql"), "/any/where?query="+typename), http.StatusOK, typenameData)
}
