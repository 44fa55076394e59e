package server

import (
	"bytes"
	"context"
	"errors"
	"log/slog"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/dgraph-io/dgo/v230/protos/api"
)

func TestHealthAndReadiness(t *testing.T) {
	bare := start(t, nil, func(c *Options) { c.Schema = nil })
	want(t, get(bare, "/healthz"), http.StatusOK, "ok")
	want(t, get(bare, "/readyz"), http.StatusServiceUnavailable, "no schema")
	want(t, post(bare, typename), http.StatusServiceUnavailable, "no schema")

	var starting atomic.Bool
	s := start(t, &stub{answer: func(context.Context, *api.Request) (string, error) {
		if starting.Load() {
			return "", errors.New("Please retry again, server is not ready to accept requests") //nolint:revive,staticcheck // as Dgraph words it
		}
		return "{}", nil
	}}, func(c *Options) { c.Timeout = 2 * time.Second }) // a request waits out a passing fault
	want(t, post(s, notes), http.StatusOK, `{"queryNote":[]}`)
	starting.Store(true)
	want(t, get(s, "/healthz"), http.StatusOK, "ok")
	want(t, get(s, "/readyz"), http.StatusServiceUnavailable, "cannot reach Dgraph")
	want(t, post(s, notes), http.StatusOK, `"code":"DGRAPH_UNAVAILABLE"`)
	starting.Store(false)
	want(t, get(s, "/readyz"), http.StatusOK, "ok")
}

func TestMetrics(t *testing.T) {
	s := start(t, &stub{answer: func(_ context.Context, r *api.Request) (string, error) {
		if len(r.Mutations) > 0 {
			return "", errors.New("no mutations allowed")
		}
		return "{}", nil
	}}, nil)
	for _, query := range []string{notes, notes, "{nope}", `mutation {addNote(input: {text: "a"}) {numUids}}`} {
		post(s, query)
	}
	want(t, get(s, "/metrics"), http.StatusOK,
		`gql2dql_requests_total{operation="query",outcome="ok"} 2`+"\n",
		`gql2dql_requests_total{operation="unknown",outcome="refused"} 1`+"\n",
		`gql2dql_requests_total{operation="mutation",outcome="error"} 1`+"\n",
		`gql2dql_request_duration_seconds_count{operation="query"} 2`+"\n",
		"gql2dql_dgraph_request_duration_seconds_count 3\n", "gql2dql_dgraph_uids_touched_total 14\n",
		"gql2dql_requests_in_flight 0\n", "go_goroutines")
}

func TestSlowQueryLogHasNoValues(t *testing.T) {
	var log bytes.Buffer
	s := start(t, nil, func(c *Options) {
		c.SlowQuery, c.Log = time.Nanosecond, slog.New(slog.NewJSONHandler(&log, nil))
	})
	postJSON(s, `{"query": "query ($id: ID!) {a: getNote(id: $id) {text} b: getNote(id: \"0xdecaf\") {text}} # private", "variables": {"id": "0xfacade"}}`)
	must(t, s.Close())
	if text := log.String(); !strings.Contains(text, `"slow query"`) || !strings.Contains(text, "getNote") {
		t.Errorf("the query is not in the log: %s", text)
	}
	for _, secret := range []string{"decaf", "facade", "private"} {
		if strings.Contains(log.String(), secret) {
			t.Errorf("the log has %q: %s", secret, &log)
		}
	}
}
