//go:build web

package web

import (
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"sync/atomic"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

// gate is a proxy in front of a server, which a test can make slow or broken.
type gate struct {
	harness.Endpoint
	// graphql, if set, answers the requests to /graphql.
	graphql atomic.Pointer[http.HandlerFunc]
	// down makes every request lose its connection.
	down atomic.Bool
}

func newGate(p page, server harness.Endpoint) *gate {
	p.Helper()
	target, err := url.Parse(server.URL)
	harness.Must(p, err)
	proxy := httputil.NewSingleHostReverseProxy(target)
	proxy.ErrorLog = log.New(io.Discard, "", 0)
	g := &gate{}
	front := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		handler := g.graphql.Load()
		switch {
		case g.down.Load():
			panic(http.ErrAbortHandler)
		case handler != nil && r.URL.Path == "/graphql":
			(*handler)(w, r)
		default:
			proxy.ServeHTTP(w, r)
		}
	}))
	p.Cleanup(func() {
		front.CloseClientConnections()
		front.Close()
	})
	g.URL = front.URL
	return g
}

func (g *gate) handle(handler http.HandlerFunc) { g.graphql.Store(&handler) }

// answer gives every GraphQL request the same response.
func (g *gate) answer(status int, body string) {
	g.handle(func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
	})
}

// hold leaves GraphQL requests unanswered. It counts those whose client is still waiting.
func (g *gate) hold() (waiting *atomic.Int64) {
	waiting = new(atomic.Int64)
	g.handle(func(_ http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		waiting.Add(1)
		<-r.Context().Done()
		waiting.Add(-1)
	})
	return waiting
}

// restore lets requests through again.
func (g *gate) restore() {
	g.graphql.Store(nil)
	g.down.Store(false)
}
