package writes

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/rewriter"
)

// dozen is enough nodes for Dgraph to test a range by its index, where it cannot see uncommitted keys.
const dozen = 12

// each joins count copies of an input, with each $ replaced by the copy's number.
func each(count int, input string) string {
	inputs := make([]string, count)
	for i := range inputs {
		inputs[i] = strings.ReplaceAll(input, "$", fmt.Sprint(i))
	}
	return "[" + strings.Join(inputs, ", ") + "]"
}

func TestPayloadSeesItsOwnWrite(t *testing.T) {
	people := each(dozen, `{k: "p$", age: $, tags: ["t$"], bio: "b$", teams: [{k: "red"}]}`)
	for _, selection := range []string{
		`person(filter: {age: {ge: 10}}) { k }`,
		`person(filter: {not: {age: {lt: 10}}}) { k }`,
		`person(order: {desc: age}, first: 2) { k }`,
		`person(filter: {tags: {between: {min: "t2", max: "t4"}}}) { k }`,
		`person(filter: {bio: {anyofterms: "b3 b4"}}) { k }`,
		`person(filter: {age: {in: [3, 4]}, has: [teams]}) { k }`,
		`person { teams { membersAggregate(filter: {age: {gt: 8}}) { count } } }`,
	} {
		// Each starts from an empty graph, so that its index keys are new.
		compare(t, office, []step{{text: "addPerson(input: " + people + ") { " + selection + " }"}}, rewriter.Auto)
	}
}

// Each rule must let the first input through and stop the second, though no index has their values yet.
func TestAddRulesOnEveryKindOfComparison(t *testing.T) {
	reset(t, office)
	for _, c := range []struct{ rule, good, bad string }{
		{`{not: {score: {gt: 1}}}`, `score: 0.5`, `score: 1.5`},
		{`{not: {age: {le: 1}}}`, `score: 1`, `age: 0`},
		{`{big: {between: {min: 1, max: "9007199254740993"}}}`, `big: "9007199254740993"`, `big: "9007199254740994"`},
		{`{not: {born: {lt: "2000-06-01T00:00:00Z"}}}`, `born: "2000-07-01T00:00:00Z"`, `born: "1999-01-01T00:00:00Z"`},
		{`{bio: {ge: "m"}}`, `bio: "n$"`, `bio: "a$"`},
		{`{not: {bio: {anyofterms: "spam"}}}`, `bio: "ham"`, `bio: "more spam"`},
		{`{not: {tags: {gt: "x"}}}`, `tags: ["a", "b$"]`, `tags: ["a", "y$"]`},
		{`{marksList: {every: {lt: 10}}}`, `marks: [1, 9]`, `marks: [1, 10]`},
		{`{tagsList: {count: {le: 1}}}`, `tags: ["c"]`, `tags: ["c", "d"]`},
		{`{not: {boss: {desk: {floor: {gt: 50}}}}}`, `boss: {k: "@b$", desk: {k: "@d$", floor: $}}`, `boss: {k: "@b$", desk: {k: "@d$", floor: 6$}}`},
		{`{notesAggregate: {filter: {writer: {age: {gt: 70}}}, count: {eq: 0}}}`, `age: $, notes: [{k: "n"}]`, `age: 8$, notes: [{k: "n"}]`},
	} {
		rule := fmt.Sprintf(`type Person @auth(add: {rule: %q}) {`, "query { queryPerson(filter: "+c.rule+") { k } }")
		for _, strategy := range harness.Strategies {
			db.DropData(t)
			e := serve(t, strings.Replace(office, "type Person {", rule, 1), strategy)
			for j, fields := range []string{c.good, c.bad} {
				input := strings.ReplaceAll(`{k: "@$", `+fields+"}", "@", fmt.Sprintf("p%d_", j))
				got := string(e.Data(t, operation("addPerson(input: "+each(dozen, input)+") { numUids }")))
				if stopped := got == `{"addPerson":null}`; stopped != (fields == c.bad) {
					t.Errorf("%s: the rule %s gives %s for %s", strategy, c.rule, got, fields)
				}
			}
		}
	}
}
