package operation

import (
	"strings"
	"testing"

	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// Each of these is a fault only to a rule that a plain document skips.
func TestFaultsOfMergingAreFound(t *testing.T) {
	api := gqlparser.MustLoadSchema(&ast.Source{Input: `type Query { a(n: Int): Int  b: Int  q: Query  o: Other } type Other { c: Int }`})
	limits := plan.Limits{Tokens: 1000, Fields: 1000, Depth: 10}
	var wide strings.Builder
	for i := range 2 * mostCompared {
		wide.WriteString(strings.Repeat("k", i+1) + ": a ")
	}
	for text, want := range map[string]string{
		`{ x: a  b  x: b }`:                                            "conflict",
		`{ q { q { a(n: 1)  a(n: 2) } } }`:                             "conflict",
		`{ q { x: a }  q { x: b } }`:                                   "conflict",
		`{ x: a  ... { x: b } }`:                                       "conflict",
		`query A { a }  query B { b: a  b }`:                           "conflict",
		`{ ` + wide.String() + `k: b }`:                                "conflict",
		`{ q { ... on Other { c } } }`:                                 "cannot be spread",
		`{ q { ... on Int { a } } }`:                                   "non composite",
		`{ q { ...F } }`:                                               "Unknown fragment",
		`{ a }  fragment F on Query { b }`:                             "never used",
		`{ ...F }  fragment F on Query { q { ...F } }`:                 "within itself",
		`{ ...F }  ` + strings.Repeat(`fragment F on Query { a } `, 2): "only one fragment",
	} {
		if _, errs := Parse(api, text, limits); !strings.Contains(errs.Error(), want) {
			t.Errorf("%s: got %q, want %q", text, errs.Error(), want)
		}
	}
}
