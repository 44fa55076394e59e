package server

import (
	"cmp"
	"context"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/dgraph-io/dgo/v230/protos/api"
	"google.golang.org/grpc"

	"github.com/gql2dql/gql2dql/gqlschema"
)

const (
	testSchema = `type Note { id: ID!, text: String }
# Dgraph.Allow-Origin "https://schema.example"
`
	// typename is answered without Dgraph, and notes is not.
	typename, typenameData = `{__typename}`, `{"data":{"__typename":"Query"}}`
	notes                  = `{queryNote {text}}`
)

// stub stands in for an Alpha. The tests under e2e use real ones.
type stub struct {
	api.UnimplementedDgraphServer
	answer func(context.Context, *api.Request) (string, error)
	// schema, if set, is the reply to a request for the whole DQL schema.
	schema atomic.Value
}

func (s *stub) Query(ctx context.Context, request *api.Request) (*api.Response, error) {
	if strings.HasPrefix(request.Query, "schema(pred") { // a write asks before it sends anything
		return &api.Response{Json: []byte(`{"schema": [{"predicate": "Note.text", "type": "string"}]}`)}, nil
	}
	if live, set := s.schema.Load().(string); set && strings.HasPrefix(request.Query, "schema") {
		return &api.Response{Json: []byte(live)}, nil
	}
	if s.answer == nil || strings.HasPrefix(request.Query, "schema") {
		return &api.Response{Json: []byte("{}")}, nil
	}
	text, err := s.answer(ctx, request)
	response := &api.Response{Json: []byte(text), Metrics: &api.Metrics{NumUids: map[string]uint64{"_total": 7}}}
	if len(request.Mutations) > 0 {
		response.Txn, response.Uids = &api.TxnContext{StartTs: 1}, map[string]string{"Note_1": "0x1"}
	}
	return response, err
}

func (*stub) CommitOrAbort(_ context.Context, txn *api.TxnContext) (*api.TxnContext, error) {
	return txn, nil
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// start returns a Server with the test schema. Alpha and configure may be nil.
func start(t *testing.T, alpha *stub, configure func(*Options)) *Server {
	t.Helper()
	schema, err := gqlschema.Load(gqlschema.Source{Name: "schema.graphql", Text: testSchema})
	must(t, err)
	c := Options{Schema: schema}
	if configure != nil {
		configure(&c)
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	backend := grpc.NewServer()
	api.RegisterDgraphServer(backend, cmp.Or(alpha, &stub{}))
	go func() { _ = backend.Serve(listener) }() // it ends with Stop
	c.Addresses = []string{listener.Addr().String()}
	s, err := New(c)
	must(t, err)
	t.Cleanup(func() {
		must(t, s.Close())
		backend.Stop()
	})
	return s
}

// do sends a request. Headers are names and values in turn.
func do(s http.Handler, method, target string, body io.Reader, headers ...string) *httptest.ResponseRecorder {
	r, w := httptest.NewRequest(method, target, body), httptest.NewRecorder()
	for ; len(headers) > 0; headers = headers[2:] {
		r.Header.Set(headers[0], headers[1])
	}
	s.ServeHTTP(w, r)
	return w
}

func get(s http.Handler, target string, headers ...string) *httptest.ResponseRecorder {
	return do(s, http.MethodGet, target, nil, headers...)
}

// post sends a bare operation, unless the headers give another Content-Type.
func post(s *Server, body string, headers ...string) *httptest.ResponseRecorder {
	return do(s, http.MethodPost, "/graphql", strings.NewReader(body), append([]string{"Content-Type", "application/graphql"}, headers...)...)
}

func postJSON(s *Server, body string) *httptest.ResponseRecorder {
	return post(s, body, "Content-Type", plainJSON)
}

// want checks the status, and that the body holds each of the texts.
func want(t *testing.T, got *httptest.ResponseRecorder, status int, texts ...string) {
	t.Helper()
	if got.Code != status {
		t.Errorf("status %d, want %d: %.500s", got.Code, status, got.Body)
	}
	for _, text := range texts {
		if !strings.Contains(got.Body.String(), text) {
			t.Errorf("want %q in: %.2000s", text, got.Body)
		}
	}
}

func wantHeader(t *testing.T, got *httptest.ResponseRecorder, name, value string) {
	t.Helper()
	if have := got.Header().Get(name); have != value {
		t.Errorf("%s is %q, want %q", name, have, value)
	}
}
