package rewriter_test

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/rewriter"
)

// numbered repeats a format with each number below n.
func numbered(n int, format string) string {
	var b strings.Builder
	for i := range n {
		fmt.Fprintf(&b, format, i, i+1)
	}
	return b.String()
}

func nest(n int, opening, inner, closing string) string {
	return strings.Repeat(opening, n) + inner + strings.Repeat(closing, n)
}

func teams(filter string) string { return "{ queryTeam(filter: " + filter + ") { name } }" }

const byVariable = `query ($f: TeamFilter) { queryTeam(filter: $f) { name } }`

// heavy is large input. Flag names the limit that refuses it; with none it is planned or has a plain error.
type heavy struct{ name, query, variables, flag string }

// Each fits in the default limit on a request's body.
func heavyInputs() []heavy {
	return []heavy{
		{name: "tokens", query: teams("{founded: {in: [" + strings.Repeat("1 ", 600_000) + "]}}"), flag: "--max-tokens"},
		{name: "values in a variable", query: byVariable, variables: `{"f": {"founded": {"in": [` + strings.Repeat("1,", 3_900_000) + "1]}}}", flag: "--max-tokens"},
		{name: "objects in a variable", query: byVariable, variables: `{"f": {"or": [` + strings.Repeat("{},", 2_600_000) + "{}]}}", flag: "--max-tokens"},
		{
			name: "a variable used many times", flag: "--max-tokens", variables: `{"v": [` + strings.Repeat("1,", 50_000) + "1]}",
			query: "query ($v: [Int]) " + teams("{or: ["+strings.Repeat("{founded: {in: $v}} ", 5000)+"]}"),
		},
		{
			name: "a long text used many times", flag: "--max-query-bytes", variables: `{"v": "` + strings.Repeat("x", 100_000) + `"}`,
			query: "query ($v: String) " + teams("{or: ["+strings.Repeat("{name: {eq: $v}} ", 1000)+"]}"),
		},
		{
			name: "a long text written many times", flag: "--max-write-bytes", variables: `{"v": "` + strings.Repeat("x", 100_000) + `"}`,
			query: "mutation ($v: String!) { addTeam(input: [" + strings.Repeat("{name: $v} ", 1000) + "]) { numUids } }",
		},
		{
			name: "a text that grows when it is quoted", flag: "--max-query-bytes", variables: `{"v": "` + strings.Repeat(`\u0001`, 25_000) + `"}`,
			query: "query ($v: String) {" + numbered(200, " a%[1]d: queryTeam(filter: {name: {eq: $v}}) { name }") + "}",
		},
		{
			name: "names for @cascade used many times", flag: "--max-tokens", variables: `{"v": [` + strings.Repeat(`"name",`, 100_000) + `"name"]}`,
			query: "query ($v: [String]) {" + numbered(1000, " a%[1]d: queryTeam @cascade(fields: $v) { name }") + "}",
		},
		{name: "texts in every case", query: teams("{or: [" + numbered(50_000, `{nameText: {eq: "abcdef%[1]d", ignoreCase: true}} `) + "]}"), flag: "--max-tokens"},
		{name: "a long text in every case", query: teams(`{nameText: {eq: "` + strings.Repeat("1", 7_000_000) + `abcdef", ignoreCase: true}}`)},
		{name: "selection depth", query: "{ queryTeam " + nest(60, "{ rivals ", "{ name }", "}") + "}", flag: "--max-depth"},
		{name: "deep selection", query: nest(160_000, "{a", "", "}"), flag: "--max-depth"},
		{name: "deep lists", query: teams(nest(240_000, "[", "", "]")), flag: "--max-filter-depth"},
		{name: "filter depth", query: teams(nest(250, "{not: ", "{}", "}")), flag: "--max-filter-depth"},
		{name: "deep filter", query: teams(nest(100_000, "{not: ", "{}", "}")), flag: "--max-filter-depth"},
		{name: "filter depth in a variable", query: byVariable, variables: `{"f": ` + nest(5000, `{"not": `, "{}", "}") + "}", flag: "--max-filter-depth"},
		{name: "order depth", query: "{ queryTeam(order: " + nest(60, "{captain: {team: ", "{asc: name}", "}}") + ") { name } }", flag: "--max-depth"},
		{name: "nested filters", query: teams("{or: [" + strings.Repeat("{players: {}} ", 600) + "]}"), flag: "--max-nested-filters"},
		{name: "a list under many aliases", query: "{" + numbered(201, " a%[1]d: queryTeam(offset: %[1]d) { name }") + "}", flag: "--max-repeats"},
		{name: "an edge under many aliases", query: "{ queryTeam {" + numbered(201, " a%[1]d: playersAggregate { count }") + "} }", flag: "--max-repeats"},
		{name: "many single nodes", query: "{" + numbered(1000, ` a%[1]d: getTeam(name: "%[1]d") { name }`) + "}"},
		{name: "fields", query: "{ queryTeam {" + numbered(6000, " a%[1]d: name") + "} }", flag: "--max-fields"},
		{
			name: "fragments that double", flag: "--max-fields",
			query: "{ queryTeam { ...F0 } }" + numbered(40, " fragment F%d on Team { a: rivals { ...F%d } b: rivals { ...F%[2]d } }") + " fragment F40 on Team { name }",
		},
		{name: "operations", query: numbered(20_000, "query Q%[1]d { __typename } "), flag: "--max-fields"},
		{name: "arguments", query: "{ queryTeam(" + numbered(100_000, "a%[1]d: 1 ") + ") { name } }"},
		{name: "keys", query: teams("{" + numbered(100_000, "a%[1]d: 1 ") + "}")},
		{name: "one field many times", query: "{ queryTeam {" + strings.Repeat(" name", 4900) + "} }", flag: "--max-fields"},
		{name: "one field often", query: "{ queryTeam {" + strings.Repeat(" name", 900) + "} }"},
		{name: "inline fragments", query: "{ queryTeam {" + nest(900, "... {", numbered(4000, " a%[1]d: name"), "}") + "} }", flag: "--max-fields"},
		{name: "one edge many times", query: "{ queryTeam {" + strings.Repeat(` players(filter: {role: {eq: "a"}}) { name }`, 2400) + "} }", flag: "--max-fields"},
		{name: "many fragments", query: "{ queryTeam {" + numbered(2400, " ...F%[1]d") + "} }" + numbered(2400, " fragment F%[1]d on Team { name }"), flag: "--max-fields"},
		{name: "a chain of fragments", query: "{ queryTeam { ...F0 } }" + numbered(100, " fragment F%d on Team { ...F%d }") + " fragment F100 on Team { name }"},
		{name: "many aliases", query: "{ queryTeam {" + numbered(200, " a%[1]d: players(first: %[2]d) { name }") + "} }"},
		{name: "many roots", query: "{" + numbered(2400, ` a%[1]d: getTeam(name: "%[2]d") { name }`) + "}"},
		{name: "many conditions", query: teams("{and: [" + numbered(40_000, "{founded: {gt: %[1]d}} ") + "]}")},
		{name: "many alternatives", query: teams("{or: [" + numbered(40_000, "{founded: {eq: %[1]d}} ") + "]}")},
		{name: "a long path", query: teams(nest(95, "{players: {team: ", `{name: {eq: "a"}}`, "}}"))},
		{name: "a long path under connectives", query: teams(nest(35, `{not: {founded: {gt: 1}, or: {rivals: {name: {gt: "a"}, players: {team: `, "{}", "}}}}}"))},
		{name: "many nested filters", query: teams("{and: [" + numbered(249, "{rivals: {players: {fee: {gt: %[1]d}}}} ") + "]}")},
		{name: "a long order", query: "{ queryTeam(order: " + nest(150, "{playersAggregate: {desc: count}, then: ", "{asc: name}", "}") + ") { name } }"},
	}
}

func (h heavy) request() rewriter.Request {
	return rewriter.Request{Query: h.query, Variables: []byte(h.variables)}
}

func TestHeavyInputTakesBoundedMemory(t *testing.T) {
	const most = 256 << 20
	for _, h := range heavyInputs() {
		t.Run(h.name, func(t *testing.T) {
			rw := newRewriter(t, rewriter.Options{})
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			_, err := rw.Rewrite(h.request())
			runtime.ReadMemStats(&after)
			if message := fmt.Sprint(err); !strings.Contains(message, h.flag) || h.flag == "" && strings.Contains(message, "--max") {
				t.Errorf("want the limit %q, got %.300s", h.flag, message)
			}
			if used := after.TotalAlloc - before.TotalAlloc; used > most {
				t.Errorf("allocated %d MB", used>>20)
			}
		})
	}
}

func BenchmarkHeavyInput(b *testing.B) {
	schema := league(b)
	for _, h := range heavyInputs() {
		b.Run(h.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				rw, err := rewriter.New(schema, rewriter.Options{})
				must(b, err)
				_, _ = rw.Rewrite(h.request()) // the test checks the outcome
			}
		})
	}
}
