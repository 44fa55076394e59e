package rewriter_test

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"

	"github.com/gql2dql/gql2dql/gqlschema"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func league(t testing.TB) *gqlschema.Schema {
	t.Helper()
	text, err := os.ReadFile("testdata/schema.graphql")
	must(t, err)
	schema, err := gqlschema.Load(gqlschema.Source{Name: "schema.graphql", Text: string(text)})
	must(t, err)
	return schema
}

func newRewriter(t testing.TB, options rewriter.Options) *rewriter.Rewriter {
	t.Helper()
	rw, err := rewriter.New(league(t), options)
	must(t, err)
	return rw
}

func TestCascadeHasOneBlockForEachNestedFilter(t *testing.T) {
	rw := newRewriter(t, rewriter.Options{Strategy: rewriter.Cascade})
	for filter, want := range map[string]int{
		`{name: {eq: "a"}}`:                                 0,
		`{players: {}}`:                                     1,
		`{players: {goals: {minute: {gt: 1}}}}`:             2,
		`{and: [{players: {}}, {players: {}}]}`:             2,
		`{not: {captain: {team: {rivals: {}}}}}`:            3,
		`{playersEvery: {goalsNone: {}}, or: {rivals: {}}}`: 3,
	} {
		plan, err := rw.Rewrite(rewriter.Request{Query: "{ queryTeam(filter: " + filter + ") { name } }"})
		must(t, err)
		text := plan.String()
		if strings.Count(text, "@cascade") != want || strings.Count(text, " as var(") != want {
			t.Errorf("%s: want %d blocks:\n%s", filter, want, text)
		}
	}
}

func TestExplainSaysWhatWasChosenAndWhatWouldHelp(t *testing.T) {
	rw := newRewriter(t, rewriter.Options{Explain: true})
	for filter, want := range map[string]string{
		`{players: {role: {eq: "a"}}}`:               "Team.players: inverse from the index of Player.role, back along Player.team",
		`{name: {eq: "a"}, players: {fee: {gt: 0}}}`: "Team.players: cascade from about 1 parents, since it costs",
		`{rivals: {name: {eq: "a"}}}`:                "@hasInverse or apply --reverse would give it one",
		`{players: {name: {regexp: "/a/"}}}`:         "three fixed characters in a row could use the index of Player.name",
		`{playersAggregate: {count: {gt: 1}}}`:       "Team.players: totals are computed",
	} {
		plan, err := rw.Rewrite(rewriter.Request{Query: "{ queryTeam(filter: " + filter + ") { name } }"})
		must(t, err)
		if notes := strings.Join(plan.Notes(), "\n"); !strings.Contains(notes, want) {
			t.Errorf("%s: want %q in:\n%s", filter, want, notes)
		}
	}
}

// The caches must keep apart the requests that share a text.
func TestConcurrentCallersGetTheirOwnPlans(t *testing.T) {
	rw := newRewriter(t, rewriter.Options{})
	var wg sync.WaitGroup
	for caller := range 8 {
		wg.Go(func() {
			for i := range 200 {
				verdict, scout := fmt.Sprintf(`"v%d"`, i%7), fmt.Sprintf(`"s%d"`, caller)
				plan, err := rw.Rewrite(rewriter.Request{
					Query:     `query ($v: String) { queryPlayer(filter: {notes: {verdict: {eq: $v}}}) { name } }`,
					Variables: []byte(`{"v": ` + verdict + `}`), Claims: []byte(`{"SCOUT": ` + scout + `}`),
				})
				if err != nil || !strings.Contains(plan.String(), verdict) || !strings.Contains(plan.String(), scout) {
					t.Errorf("want %s and %s, got %v %v", verdict, scout, plan, err)
					return
				}
			}
		})
	}
	wg.Wait()
}

func TestUnknownStrategy(t *testing.T) {
	if _, err := rewriter.New(league(t), rewriter.Options{Strategy: "fast"}); err == nil || !strings.Contains(err.Error(), `"fast"`) {
		t.Errorf("got %v", err)
	}
}

func TestPublicPackagesNeedNoDatabaseClient(t *testing.T) {
	out, err := exec.Command("go", "list", "-deps", ".", "../dql", "../gqlschema").Output()
	must(t, err)
	for dependency := range strings.Lines(string(out)) {
		if strings.Contains(dependency, "dgraph-io") || strings.Contains(dependency, "grpc") || dependency == "net/http\n" {
			t.Errorf("they import %s", dependency)
		}
	}
}

func TestPlanNamesTheClaimsThatItDependsOn(t *testing.T) {
	schema, err := gqlschema.Load(gqlschema.Source{Name: "schema.graphql", Text: `
		type Open { n: Int }
		type Note @auth(query: {or: [
		  {rule: "query($USER: String!) { queryNote(filter: {owner: {eq: $USER}}) { owner } }"},
		  {rule: "{$ROLE: {eq: \"admin\"}}"}]}) { owner: String @search(by: [hash]) }
# Dgraph.Authorization {"VerificationKey": "k", "Header": "X-Auth", "Namespace": "app", "Algo": "HS256"}`})
	must(t, err)
	rw, err := rewriter.New(schema, rewriter.Options{})
	must(t, err)
	for _, c := range []struct{ query, claims, want string }{
		{`{ queryOpen { n } }`, `{"USER": "ann", "ROLE": "admin"}`, ""},
		{`{ queryNote { owner } }`, `{"USER": "ann", "ROLE": "admin"}`, "ROLE"},
		{`{ queryNote { owner } }`, `{"USER": "ann", "ROLE": "guest", "exp": 1}`, "USER"},
	} {
		planned, err := rw.Rewrite(rewriter.Request{Query: c.query, Claims: []byte(c.claims)})
		must(t, err)
		if got := strings.Join(plan.Of(planned).Claims, " "); got != c.want {
			t.Errorf("%s for %s depends on %q, want %q", c.query, c.claims, got, c.want)
		}
	}
}
