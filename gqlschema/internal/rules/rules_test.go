package rules

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/gqlschema/internal/api"
	"github.com/gql2dql/gql2dql/gqlschema/internal/check"
	"github.com/gql2dql/gql2dql/gqlschema/internal/sdl"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

// loaded runs the steps up to this one, and wants no error.
func loaded(t *testing.T, text string) *model.Schema {
	t.Helper()
	s := sdl.New()
	s.Parse("s.graphql", text)
	check.Types(s)
	Read(s, api.Generate(s))
	if s.Failed() {
		t.Fatal(s.Errors())
	}
	return s.Model
}

func TestHiddenWritesAreWarnedOfWhereTheyMatter(t *testing.T) {
	rules := strings.NewReplacer(
		"ADMIN", `{rule: "{$ROLE: {eq: \"admin\"}}"}`, "STAFF", `{rule: "{$ROLE: {in: [\"admin\", \"clerk\"]}}"}`,
		"MINE", `{rule: "query($U: String!) { queryA(filter: {k: {eq: $U}}) { k } }"}`, "SAME", `{rule: "query Q($U:String!){queryA(filter:{k:{eq:$U}}){k}}"}`,
	)
	for directives, want := range map[string]string{
		`@auth(update: ADMIN)`:                                                               "",
		`@auth(query: MINE)`:                                                                 "caller update or delete a node",
		`@auth(query: MINE, update: SAME, delete: ADMIN)`:                                    "caller delete a node",
		`@auth(query: STAFF, update: ADMIN, delete: {and: [MINE, STAFF]})`:                   "",
		`@auth(query: ADMIN, update: STAFF, delete: ADMIN)`:                                  "caller update a node",
		`@auth(query: {or: [MINE, STAFF]}, update: {or: [ADMIN, MINE]}, delete: MINE)`:       "",
		`@auth(query: {not: ADMIN}, update: {not: STAFF}, delete: {not: MINE})`:              "caller delete a node",
		`@auth(query: MINE) @generate(mutation: {update: false, delete: false})`:             "caller update a node",
		`@auth(query: MINE) @generate(mutation: {add: false, update: false, delete: false})`: "",
	} {
		got := loaded(t, "type A "+rules.Replace(directives)+" { k: String! @id }").Warnings
		if (len(got) == 0) != (want == "") || !strings.Contains(fmt.Sprint(got), want) {
			t.Errorf("%s: got %q, want %q", directives, got, want)
		}
	}
}

func TestBadRulesAreRefused(t *testing.T) {
	for rule, want := range map[string]string{
		`{}`:                                    "a rule has exactly one of",
		`{and: [{rule: "{$R: {eq: 1}}"}]}`:      "a list of two rules or more",
		`{rule: "{$R: {gt: 1}}"}`:               "takes eq, in or regexp, not gt",
		`{rule: "{$R: {in: 1}}"}`:               "in takes a list",
		`{rule: "query { getA { k } }"}`:        "must call queryA",
		`{rule: "query { queryA { absent } }"}`: `Cannot query field "absent"`,
	} {
		s := sdl.New()
		s.Parse("s.graphql", "type A @auth(query: "+rule+") { k: String! @id }")
		check.Types(s)
		Read(s, api.Generate(s))
		if got := s.Errors().Error(); !strings.Contains(got, want) {
			t.Errorf("%s: got %q, want %q", rule, got, want)
		}
	}
}
