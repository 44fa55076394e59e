package server

import (
	"context"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/dgraph-io/dgo/v230/protos/api"
	"google.golang.org/grpc"

	"github.com/gql2dql/gql2dql/gqlschema"
	"github.com/gql2dql/gql2dql/internal/dgraph"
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
}

func (s *stub) Query(ctx context.Context, request *api.Request) (*api.Response, error) {
	if s.answer == nil || strings.HasPrefix(request.Query, "schema") {
		return &api.Response{Json: []byte("{}")}, nil
	}
	text, err := s.answer(ctx, request)
	return &api.Response{Json: []byte(text), Metrics: &api.Metrics{NumUids: map[string]uint64{"_total": 7}}}, err
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// start returns a Server with the test schema. Alpha and configure may be nil.
func start(t *testing.T, alpha *stub, configure func(*Config)) *Server {
	t.Helper()
	s := startBare(t, alpha, configure)
	schema, err := gqlschema.Load(gqlschema.Source{Name: "schema.graphql", Text: testSchema})
	must(t, err)
	must(t, s.SetSchema(schema))
	return s
}

func startBare(t *testing.T, alpha *stub, configure func(*Config)) *Server {
	t.Helper()
	if alpha == nil {
		alpha = &stub{}
	}
	config := Defaults()
	if configure != nil {
		configure(&config)
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	backend := grpc.NewServer()
	api.RegisterDgraphServer(backend, alpha)
	go func() { _ = backend.Serve(listener) }() // it ends with Stop
	client, err := dgraph.Open(dgraph.Config{Addresses: []string{listener.Addr().String()}, MaxReplyBytes: config.Limits.ReplyBytes})
	must(t, err)
	s := New(client, config)
	t.Cleanup(func() {
		s.Close()
		must(t, client.Close())
		backend.Stop()
	})
	return s
}

// do sends a request. Headers are names and values in turn.
func do(s *Server, method, target string, body io.Reader, headers ...string) *httptest.ResponseRecorder {
	r, w := httptest.NewRequest(method, target, body), httptest.NewRecorder()
	for ; len(headers) > 0; headers = headers[2:] {
		r.Header.Set(headers[0], headers[1])
	}
	s.ServeHTTP(w, r)
	return w
}

func get(s *Server, target string, headers ...string) *httptest.ResponseRecorder {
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
