// Package remote compares the calls that gql2dql and Dgraph's own endpoint make to other services.
package remote

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/internal/db/localdb"
)

var (
	db *harness.DB
	// service stands for every service of the schemas, and at /lambda for the lambda server.
	service recorder
)

func TestMain(m *testing.M) {
	harness.SkipPackageIfShort(m)
	var p harness.Process
	listening := httptest.NewServer(&service)
	p.Cleanup(listening.Close)
	service.url = listening.URL
	db = harness.Start(&p, localdb.Options{AlphaArgs: []string{"--graphql", "lambda-url=" + service.url + "/lambda"}})
	p.Exit(m.Run())
}

// call is a request that the service got.
type call struct {
	Method, URI, Body string
	Header            http.Header
}

type recorder struct {
	url    string
	mu     sync.Mutex
	calls  []call
	answer func(http.ResponseWriter, *http.Request, call)
}

func (s *recorder) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, _ := io.ReadAll(r.Body)
	c := call{r.Method, r.RequestURI, string(body), r.Header}
	s.mu.Lock()
	s.calls = append(s.calls, c)
	answer := s.answer
	s.mu.Unlock()
	if answer != nil {
		answer(w, r, c)
	}
}

func (s *recorder) handle(answer func(http.ResponseWriter, *http.Request, call)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.calls, s.answer = nil, answer
}

// reply has the service give one body, which may start with a status. In it, $CALL is the request as a JSON string.
func (s *recorder) reply(body string) {
	s.handle(func(w http.ResponseWriter, _ *http.Request, c call) {
		text, status := body, 0
		if n, _ := fmt.Sscanf(body, "status %d", &status); n == 1 {
			w.WriteHeader(status)
			text = body[len("status 000"):]
		}
		quoted, _ := json.Marshal(c.Method + " " + c.URI + " " + c.Body)
		fmt.Fprint(w, strings.ReplaceAll(text, "$CALL", string(quoted)))
	})
}

// take returns the calls since the last time, in an order of their own.
func (s *recorder) take() []call {
	s.mu.Lock()
	defer s.mu.Unlock()
	calls := s.calls
	s.calls = nil
	slices.SortFunc(calls, func(a, b call) int { return strings.Compare(a.URI+a.Body, b.URI+b.Body) })
	return calls
}

func schema(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile("testdata/" + name + ".graphql")
	harness.Must(t, err)
	return strings.ReplaceAll(string(text), "$URL", service.url)
}

// pair is one schema on both endpoints.
type pair struct{ theirs, ours harness.Endpoint }

func withLambda(c *harness.Config) { c.LambdaURL = service.url + "/lambda" }

func open(t *testing.T, name, setup string) pair {
	t.Helper()
	service.handle(nil)
	db.Install(t, schema(t, name))
	p := pair{db.BuiltIn, db.Serve(t, schema(t, name), withLambda)}
	if setup != "" {
		p.theirs.Data(t, setup)
	}
	return p
}

func (p pair) with(name, value string) pair {
	return pair{p.theirs.With(name, value), p.ours.With(name, value)}
}

// exchange is an operation, and what the service replies to each call.
type exchange struct {
	query, variables, reply string
	// calls is how many there must be.
	calls int
}

// agree checks that the service gets the same calls from both endpoints, and the client the same data.
func (p pair) agree(t *testing.T, exchanges ...exchange) {
	t.Helper()
	for _, x := range exchanges {
		service.reply(x.reply)
		theirs, theirCalls := p.theirs.Ask(t, x.query, x.variables), service.take()
		ours, ourCalls := p.ours.Ask(t, x.query, x.variables), service.take()
		if diff := cmp.Diff(theirCalls, ourCalls); diff != "" || len(ourCalls) != x.calls {
			t.Errorf("%s\nmade %d calls, and must make %d; -Dgraph +ours:\n%s%s", x.query, len(ourCalls), x.calls, diff, ours.Messages())
		}
		if harness.Canonical(t, ours.Data) != harness.Canonical(t, theirs.Data) || (len(ours.Errors) > 0) != (len(theirs.Errors) > 0) {
			t.Errorf("%s with the reply %s\n  ours: %s %s\nDgraph: %s %s", x.query, x.reply, ours.Data, ours.Messages(), theirs.Data, theirs.Messages())
		}
	}
}

// expect checks a reply's data, the paths of its errors, and what their messages hold.
func expect(t *testing.T, reply harness.Reply, data, paths string, words ...string) {
	t.Helper()
	var got []string
	for _, err := range reply.Errors {
		got = append(got, string(err.Path))
	}
	if harness.Canonical(t, reply.Data) != harness.Canonical(t, []byte(data)) || strings.Join(got, " ") != paths {
		t.Errorf(" got: %.2000s at %s: %.2000s\nwant: %s at %s", reply.Data, got, reply.Messages(), data, paths)
	}
	harness.Contains(t, reply.Messages(), words...)
}
