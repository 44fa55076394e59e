package server

import (
	"context"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/dgraph-io/dgo/v230/protos/api"

	"github.com/gql2dql/gql2dql/gqlschema"
)

// endless is a body of unknown length that never ends.
type endless struct{}

func (endless) Read(p []byte) (int, error) { return copy(p, strings.Repeat(" ", len(p))), nil }

func TestBodyLimit(t *testing.T) {
	const limit, refusal = 1000, "limit of 1000 (--max-body-bytes)"
	s := start(t, nil, func(c *Options) { c.MaxBodyBytes = limit })
	fits := typename + strings.Repeat(" ", limit-len(typename))
	want(t, post(s, fits), http.StatusOK, typenameData)
	want(t, post(s, zipped(t, fits), "Content-Encoding", "gzip"), http.StatusOK, typenameData)
	want(t, post(s, fits+" "), http.StatusRequestEntityTooLarge, refusal)
	want(t, post(s, zipped(t, fits+" "), "Content-Encoding", "gzip"), http.StatusRequestEntityTooLarge, refusal)
	want(t, do(s, http.MethodPost, "/graphql", endless{}, "Content-Type", plainJSON), http.StatusRequestEntityTooLarge, refusal)
}

// stalled returns an Alpha that announces each query for notes, and answers once release is closed.
func stalled() (alpha *stub, arrived, release chan struct{}) {
	arrived, release = make(chan struct{}, 8), make(chan struct{})
	return &stub{answer: func(ctx context.Context, _ *api.Request) (string, error) {
		arrived <- struct{}{}
		select {
		case <-release:
			return "{}", nil
		case <-ctx.Done():
			return "", ctx.Err()
		}
	}}, arrived, release
}

func TestInFlightLimit(t *testing.T) {
	alpha, arrived, release := stalled()
	s, replies := start(t, alpha, func(c *Options) { c.MaxInFlight = 2 }), make(chan *httptest.ResponseRecorder)
	for range 2 {
		go func() { replies <- post(s, notes) }()
		<-arrived
	}
	refused := post(s, typename)
	want(t, refused, http.StatusServiceUnavailable, "limit of 2 (--max-in-flight)")
	wantHeader(t, refused, "Retry-After", "1")
	want(t, get(s, "/healthz"), http.StatusOK)
	want(t, get(s, "/metrics"), http.StatusOK, "gql2dql_requests_in_flight 2\n")
	close(release)
	for range 2 {
		want(t, <-replies, http.StatusOK, `{"queryNote":[]}`)
	}
	want(t, post(s, typename), http.StatusOK, typenameData)
}

func TestTimeLimit(t *testing.T) {
	const refusal = "limit of 20ms (--timeout)"
	alpha, _, _ := stalled()
	s := start(t, alpha, func(c *Options) { c.Timeout = 20 * time.Millisecond })
	want(t, post(s, notes), http.StatusOK, refusal)
	want(t, post(s, `mutation {addNote(input: {text: "a"}) {note {text}}}`), http.StatusOK, refusal)
	slow := io.MultiReader(strings.NewReader("{"), iotest.ErrReader(os.ErrDeadlineExceeded))
	want(t, do(s, http.MethodPost, "/graphql", slow, "Content-Type", plainJSON), http.StatusRequestTimeout, refusal)
}

func TestHangUpReachesDgraph(t *testing.T) {
	ctx, hangUp := context.WithCancel(t.Context())
	ended := make(chan error, 1)
	s := start(t, &stub{answer: func(ctx context.Context, _ *api.Request) (string, error) {
		hangUp()
		<-ctx.Done()
		ended <- ctx.Err()
		return "", ctx.Err()
	}}, nil)
	s.ServeHTTP(httptest.NewRecorder(), httptest.NewRequestWithContext(ctx, http.MethodGet, "/graphql?query={queryNote{text}}", nil))
	if err := <-ended; !errors.Is(err, context.Canceled) {
		t.Errorf("Dgraph's query ended with %v", err)
	}
}

func TestReplyLimit(t *testing.T) {
	const refusal = "limit of 500 (--max-reply-bytes)"
	s := start(t, &stub{answer: func(context.Context, *api.Request) (string, error) {
		return "{" + strings.Repeat(" ", 500) + "}", nil
	}}, func(c *Options) { c.Limits.ReplyBytes = 500 })
	want(t, post(s, typename), http.StatusOK, typenameData)
	want(t, post(s, notes), http.StatusOK, refusal)
	want(t, post(s, `{__schema {types {name kind fields {name}}}}`), http.StatusOK, refusal)
}

// A query is planned again when Dgraph has lost an index, and the new plan may be past a limit.
func TestARefusedSecondPlanIsAnError(t *testing.T) {
	schema, err := gqlschema.Load(gqlschema.Source{Name: "schema.graphql", Text: `type Note { tags: [String] @search(by: [exact]), next: Note }`})
	must(t, err)
	alpha := &stub{}
	alpha.schema.Store(`{"schema": [{"predicate": "Note.tags", "type": "string", "list": true, "tokenizer": ["exact"]}]}`)
	alpha.answer = func(_ context.Context, r *api.Request) (string, error) {
		if !strings.Contains(r.Query, "queryNote") {
			return "{}", nil
		}
		alpha.schema.Store(`{"schema": [{"predicate": "Note.tags", "type": "string", "list": true, "tokenizer": ["hash"]}]}`)
		return "", errors.New("the index is gone")
	}
	s := start(t, alpha, func(o *Options) { o.Schema, o.Debug, o.Limits.NestedFilters = schema, true, 1 })
	got := post(s, `{queryNote(filter: {next: {}, tagsList: {some: {gt: "a"}}}) {tags}}`)
	want(t, got, http.StatusOK, `{"errors":[{"message":"the number of nested filters is over the limit of 1`)
}
