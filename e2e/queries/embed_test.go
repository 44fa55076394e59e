package queries

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"go.uber.org/goleak"

	"github.com/gql2dql/gql2dql/server"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

func TestTheEmbeddingExampleAnswersANestedFilter(t *testing.T) {
	install(t, blog)
	binary := filepath.Join(t.TempDir(), "embed")
	if output, err := exec.Command("go", "build", "-ldflags=-s -w", "-o", binary, root+"examples/embed").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	p := harness.Command{Binary: binary}.Start(t, "-dgraph", db.Alphas[0].GRPC, "-schema", blog+"/schema.graphql", "-listen", "127.0.0.1:0")
	p.Await(t, "/api/graphql")
	app := harness.Endpoint{URL: regexp.MustCompile(`http://\S+/api`).FindString(p.Output())}
	if got := leaves(app.Ask(t, `{ queryAuthor(filter: {posts: {comments: {stars: {eq: 5}}}}, order: {asc: name}) { name } }`)); got != "Ada Chie" {
		t.Errorf("got %q", got)
	}
	p.Signal(t, os.Interrupt)
	if p.Wait(t) != 0 {
		t.Errorf("it did not end cleanly:\n%s", p.Output())
	}
}

func TestTwoServersShareNothingAndLeaveNoGoroutine(t *testing.T) {
	sdl := install(t, blog)
	before := goleak.IgnoreCurrent()
	keys := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, `{"keys": []}`) }))
	other := fmt.Sprintf(`type Other { n: Int }
		# Dgraph.Authorization {"Header": "X-Token", "Namespace": "app", "Audience": ["us"], "JWKUrl": %q}`, keys.URL)
	mux, servers := http.NewServeMux(), map[string]*server.Server{}
	for prefix, sdl := range map[string]string{"/blog/": sdl, "/deep/other/": other} {
		s, err := server.New(server.Options{Addresses: db.Addresses(), Schema: harness.Load(t, sdl)})
		harness.Must(t, err)
		servers[prefix] = s
		mux.Handle(prefix, s)
	}
	ask := func(prefix, query string) string {
		request, reply := httptest.NewRequest(http.MethodPost, prefix+"graphql", strings.NewReader(harness.Body(query))), httptest.NewRecorder()
		request.Header.Set("Content-Type", "application/json")
		mux.ServeHTTP(reply, request)
		return reply.Body.String()
	}
	const nested = `{ pageAuthor(filter: {posts: {comments: {stars: {eq: 1}}}}, order: {asc: name}, first: 1) { nodes { name } } }`
	harness.Contains(t, ask("/deep/other/", `{ aggregateOther { count } }`), `"count":0`)
	harness.Must(t, servers["/deep/other/"].Close())
	harness.Contains(t, ask("/deep/other/", `{ aggregateOther { count } }`), "closed")
	harness.Contains(t, ask("/blog/", nested), "Bruno")
	harness.Must(t, servers["/blog/"].Close())
	keys.Close()
	goleak.VerifyNone(t, before)
}
