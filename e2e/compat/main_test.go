// Package compat compares gql2dql with Dgraph's built-in GraphQL endpoint on the same Alpha.
package compat

import (
	"fmt"
	"iter"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/rewriter"
)

var db *harness.DB

func TestMain(m *testing.M) { harness.Main(m, &db) }

func read(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile("testdata/" + name)
	harness.Must(t, err)
	return string(text)
}

// lines returns a file's lines without the blank ones and the comments.
func lines(t *testing.T, name string) []string {
	t.Helper()
	return slices.DeleteFunc(strings.Split(read(t, name), "\n"), func(line string) bool { return line == "" || line[0] == '#' })
}

// entries returns a file's lines in groups of n.
func entries(t *testing.T, name string, n int) iter.Seq[[]string] {
	t.Helper()
	all := lines(t, name)
	if len(all) == 0 || len(all)%n != 0 {
		t.Fatalf("%s has %d lines, and each entry takes %d", name, len(all), n)
	}
	return slices.Chunk(all, n)
}

// withService points $URL in a schema at a server that fails t if it is called.
func withService(t *testing.T) *strings.Replacer {
	service := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		t.Errorf("the service of a @custom(http:) field was called: %s", r.URL)
	}))
	t.Cleanup(service.Close)
	return strings.NewReplacer("$URL", service.URL)
}

// site is one schema and its data, served by Dgraph and by gql2dql under each strategy.
type site struct {
	ours map[rewriter.Strategy]harness.Endpoint
	uids map[string]uint64
}

func open(t *testing.T, sdl, nquads string) site {
	t.Helper()
	db.Install(t, sdl)
	s := site{ours: map[rewriter.Strategy]harness.Endpoint{}, uids: load(t, nquads)}
	for _, strategy := range harness.Strategies {
		s.ours[strategy] = db.Serve(t, sdl, func(c *harness.Config) { c.Strategy = strategy })
	}
	return s
}

var blankNode = regexp.MustCompile(`_:\w+`)

// load gives the subjects rising uids in the order written, where Dgraph would shuffle them.
func load(t *testing.T, nquads string) map[string]uint64 {
	t.Helper()
	var names []string
	var placeholders strings.Builder
	subjects := regexp.MustCompile(`(?m)^_:\w+`).FindAllString(nquads, -1)
	for _, name := range slices.Concat(subjects, blankNode.FindAllString(nquads, -1)) {
		if !slices.Contains(names, name) {
			names = append(names, name)
			fmt.Fprintf(&placeholders, "%s <dgraph.type> \"Placeholder\" .\n", name)
		}
	}
	uids := map[string]uint64{}
	for i, uid := range slices.Sorted(maps.Values(db.Mutate(t, "", placeholders.String()))) {
		uids[names[i][2:]] = uid
	}
	numbered := func(text string) string {
		return blankNode.ReplaceAllStringFunc(text, func(name string) string { return fmt.Sprintf("<%#x>", uids[name[2:]]) })
	}
	db.Mutate(t, numbered(placeholders.String()), numbered(nquads))
	return uids
}

// expand replaces each @name@ with the uid of that blank node.
func (s site) expand(text string) string {
	for name, uid := range s.uids {
		text = strings.ReplaceAll(text, "@"+name+"@", fmt.Sprintf("%#x", uid))
	}
	return text
}

// outcome is what must be equal on both endpoints: the data and the paths of the errors.
func outcome(t *testing.T, reply harness.Reply) string {
	t.Helper()
	var paths []string
	for _, err := range reply.Errors {
		paths = append(paths, harness.Canonical(t, err.Path))
	}
	slices.Sort(paths)
	return fmt.Sprint(harness.Canonical(t, reply.Data), " errors at ", paths)
}

// refused reports whether an operation failed as a whole, or in a root field.
func refused(reply harness.Reply) bool {
	for _, err := range reply.Errors {
		if !strings.Contains(string(err.Path), ",") {
			return true
		}
	}
	return false
}

// agree checks that each strategy gives the reply that Dgraph gave.
func (s site) agree(t *testing.T, theirs harness.Reply, query, variables string) {
	t.Helper()
	for _, strategy := range harness.Strategies {
		ours := s.ours[strategy].Ask(t, query, variables)
		if got, want := outcome(t, ours), outcome(t, theirs); got != want {
			t.Errorf("%s %s\n%7s: %s %s\n Dgraph: %s %s", query, variables, strategy, got, ours.Messages(), want, theirs.Messages())
			return
		}
	}
}

// expect checks the data that each strategy gives.
func (s site) expect(t *testing.T, query, want string) {
	t.Helper()
	want = harness.Canonical(t, []byte(s.expand(want)))
	for _, strategy := range harness.Strategies {
		if got := harness.Canonical(t, s.ours[strategy].Data(t, s.expand(query))); got != want {
			t.Errorf("%s under %s\n got: %s\nwant: %s", query, strategy, got, want)
		}
	}
}
