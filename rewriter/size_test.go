package rewriter_test

import (
	"errors"
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/gqlschema"
	"github.com/gql2dql/gql2dql/internal/data/memory"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter"
)

func notesRewriter(t *testing.T) *rewriter.Rewriter {
	t.Helper()
	schema, err := gqlschema.Load(gqlschema.Source{Name: "schema.graphql", Text: `
type Note { text: String @search(by: [regexp]), secret: Secret }
type Secret @auth(query: {rule: "query($OWNERS: [String]) { querySecret(filter: {owner: {in: $OWNERS}}) { owner } }"}) {
  owner: String @search(by: [hash])
}
# Dgraph.Authorization {"VerificationKey": "key", "Header": "X-Auth", "Namespace": "app", "Algo": "HS256"}`})
	must(t, err)
	rw, err := rewriter.New(schema, rewriter.Options{})
	must(t, err)
	return rw
}

func notes(filter string) rewriter.Request {
	return rewriter.Request{Query: "{ queryNote(filter: " + filter + ") { text } }"}
}

func TestClaimsCountWhereverTheirRuleApplies(t *testing.T) {
	query := "{" + numbered(1500, " a%[1]d: queryNote { secret { owner } }") + "}"
	for flag, owners := range map[string]string{
		"--max-tokens":      numbered(20_000, `"owner number %[1]d",`) + `"me"`,
		"--max-query-bytes": `"` + strings.Repeat("x", 500_000) + `"`,
	} {
		rw := notesRewriter(t)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := rw.Rewrite(rewriter.Request{Query: query, Claims: []byte(`{"OWNERS": [` + owners + `]}`)})
		runtime.ReadMemStats(&after)
		if !strings.Contains(fmt.Sprint(err), flag) {
			t.Errorf("want the limit %s, got %v", flag, err)
		}
		// The whole DQL would be over 600 MB.
		if used := after.TotalAlloc - before.TotalAlloc; used > 64<<20 {
			t.Errorf("allocated %d MB", used>>20)
		}
	}
}

func TestPatternsAreLimitedTogether(t *testing.T) {
	regexp := func(pattern string) string { return `{text: {regexp: "/` + pattern + `/"}}` }
	rw := notesRewriter(t)
	for filter, refused := range map[string]bool{
		regexp(strings.Repeat("a", 3000)):                        false,
		regexp(strings.Repeat("a", 30_000)):                      true,
		regexp(strings.Repeat("[ab]{1000}", 5)):                  true,
		"{or: [" + strings.Repeat(regexp("a{100}"), 1000) + "]}": false,
		"{or: [" + strings.Repeat(regexp("a{1000}"), 20) + "]}":  true,
	} {
		_, err := rw.Rewrite(notes(filter))
		if strings.Contains(fmt.Sprint(err), "--max-pattern-size") != refused || err != nil && !refused {
			t.Errorf("%.60s: got %v", filter, err)
		}
	}
}

func TestTextsThatAreSlowAsPatternsAreNotSentAsPatterns(t *testing.T) {
	rw := notesRewriter(t)
	for condition, asPattern := range map[string]bool{
		`contains: "` + numbered(300, "word %[1]d ") + `"`:                true,
		`contains: "` + strings.Repeat("-", 20) + `"`:                     true,
		`startsWith: "` + strings.Repeat("a", 1000) + `"`:                 true,
		`contains: "` + strings.Repeat("a", 1000) + `"`:                   false,
		`endsWith: "` + strings.Repeat("abc", 300) + `d"`:                 false,
		`ignoreCase: true, contains: "` + strings.Repeat("aA", 500) + `"`: false,
		`startsWith: "` + numbered(5000, "word %[1]d ") + `"`:             false,
	} {
		planned, err := rw.Rewrite(notes("{textText: {" + condition + "}}"))
		must(t, err)
		if strings.Contains(plan.Of(planned).Fetches[0].DQL, "regexp(") != asPattern {
			t.Errorf("%.40s: want a pattern: %v", condition, asPattern)
		}
	}
}

func TestAPlanThatFindsNoMemoryIsNotCached(t *testing.T) {
	budget := memory.NewBudget(1<<20, "the memory")
	other := budget.Open()
	must(t, other.Take(1<<20))
	rw := notesRewriter(t)
	plan.Charge(rw, budget.Open())
	for _, query := range []string{"{ queryNote { text } }", "{ __schema { types { name } } }"} {
		if _, err := rw.Rewrite(rewriter.Request{Query: query}); !errors.Is(err, memory.ErrBusy) {
			t.Errorf("%s: got %v", query, err)
		}
	}
	other.Close()
	_, err := rw.Rewrite(rewriter.Request{Query: "{ queryNote { text } }"})
	must(t, err)
}
