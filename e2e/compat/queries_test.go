package compat

import (
	"net/http"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

// TestSites loads each site once, since that takes longer than most of its tests.
func TestSites(t *testing.T) {
	for _, name := range []string{"library", "desk"} {
		t.Run(name, func(t *testing.T) {
			s := open(t, read(t, name+".graphql"), read(t, name+".rdf"))
			t.Run("written", func(t *testing.T) { compareWrittenQueries(t, s, name+".txt") })
			t.Run("random", func(t *testing.T) { compareRandomQueries(t, s) })
			t.Run("nested", func(t *testing.T) { checkNestedFilters(t, s, name+"-nested.txt") })
			t.Run("deviations", func(t *testing.T) { checkDeviations(t, s, name+"-deviations.txt") })
		})
	}
}

func compareWrittenQueries(t *testing.T, s site, file string) {
	for _, line := range lines(t, file) {
		query, variables, _ := strings.Cut(s.expand(line), " <- ")
		theirs := db.BuiltIn.Ask(t, query, variables)
		if refused(theirs) {
			t.Errorf("Dgraph refuses %s: %s", query, theirs.Messages())
			continue
		}
		s.agree(t, theirs, query, variables)
	}
}

// checkNestedFilters runs what Dgraph cannot, so each operation is followed by its data.
func checkNestedFilters(t *testing.T, s site, file string) {
	for entry := range entries(t, file, 2) {
		s.expect(t, entry[0], entry[1])
	}
}

func TestCacheControl(t *testing.T) {
	s := open(t, "type Cat { name: String }", `_:tom <Cat.name> "tom" .`)
	for query, want := range map[string]string{
		"query @cacheControl(maxAge: 15) { queryCat { name } }": "public,max-age=15",
		"{ queryCat { name } }":                                 "",
	} {
		for _, e := range []harness.Endpoint{db.BuiltIn, s.ours[harness.Strategies[0]]} {
			if got := headers(t, e, query, nil).Get("Cache-Control"); got != want {
				t.Errorf("%s at %s: Cache-Control is %q, want %q", query, e.URL, got, want)
			}
		}
	}
}

// headers returns those of the response to a query.
func headers(t *testing.T, e harness.Endpoint, query string, sent map[string]string) http.Header {
	t.Helper()
	request, err := http.NewRequest(http.MethodPost, e.URL+"/graphql", strings.NewReader(harness.Body(query)))
	harness.Must(t, err)
	request.Header.Set("Content-Type", "application/json")
	for name, value := range sent {
		request.Header.Set(name, value)
	}
	response, err := harness.Client.Do(request)
	harness.Must(t, err)
	response.Body.Close()
	return response.Header
}
