package remote

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/gqlschema/internal/check"
	"github.com/gql2dql/gql2dql/gqlschema/internal/sdl"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

// loaded runs the steps that templates need, and wants no error.
func loaded(t *testing.T, text string) *model.Schema {
	t.Helper()
	s := sdl.New()
	s.Parse("s.graphql", text)
	check.Types(s)
	check.Settings(s, "s.graphql", text)
	ReadTemplates(s)
	if s.Failed() {
		t.Fatal(s.Errors())
	}
	return s.Model
}

func TestWarningsRepeatNoSecret(t *testing.T) {
	got := loaded(t, `type A { n: Int }
		type Query { q(n: Int = 1): Int @custom(http: {url: "http://u:hush@127.0.0.1/$x?key=hush", method: GET, secretHeaders: ["K", "Absent"]}) }
		# Dgraph.Secret K hush`).Warnings
	if len(got) != 4 || strings.Contains(fmt.Sprint(got), "hush") {
		t.Errorf("got %q", got)
	}
}

func TestAFaultRefusesOnlyItsField(t *testing.T) {
	for _, c := range []struct {
		http, fault   string
		dgraphRefuses bool
	}{
		{`url: "http://127.0.0.1/$id"`, "", false},
		{`url: "http://127.0.0.1/$n"`, "$n, which may be null", true},
		{`url: "http://127.0.0.1/", body: "{n: $n}"`, "must use the ID of A", true},
		{`url: "http://127.0.0.1/", mode: BATCH`, "mode BATCH needs a body", false},
		{`url: "http://127.0.0.1/", forwardHeaders: ["a b"]`, "cannot name a header", false},
	} {
		schema := loaded(t, "type A { id: ID! n: Int f: Int @custom(http: {method: POST, "+c.http+"}) }")
		got := schema.ByName["A"].ByName["f"].Resolver.Fault
		if (got == "") != (c.fault == "") || !strings.Contains(got, c.fault) {
			t.Errorf("%s: got the fault %q, want %q", c.http, got, c.fault)
		}
		if (len(schema.Faults) > 0) != c.dgraphRefuses {
			t.Errorf("%s: Dgraph is said to refuse it for %q", c.http, schema.Faults)
		}
	}
}
