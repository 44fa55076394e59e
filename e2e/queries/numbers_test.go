package queries

import (
	"strings"
	"testing"
)

func TestLargeSumsAndWholeNumbersInJSON(t *testing.T) {
	const sdl = `
		type Barn { key: String! @id  sacks: [Sack] @hasInverse(field: barn) }
		type Sack { grains: Int @search  dust: Int64 @search  barn: Barn }
		type Farm @auth(query: {and: [
			{rule: "query($USER: Int!) { queryFarm(filter: {sacksAggregate: {grainsSum: {gt: $USER}}}) { key } }"},
			{rule: "query { queryFarm(filter: {sacksAggregate: {grainsSum: {lt: 5000000000}}}) { key } }"}]}) { key: String! @id  sacks: [Sack] }
		# Dgraph.Authorization {"VerificationKey": "key", "Header": "X-Token", "Namespace": "app", "Algo": "HS256"}`
	db.Apply(t, sdl)
	servers := everyStrategy(t, sdl)
	servers[0].Data(t, `mutation($two: Int, $dust: Int64) {
		addBarn(input: [{key: "full", sacks: [{grains: $two}, {grains: $two}]}, {key: "low", sacks: [{grains: $two}, {grains: 10, dust: $dust}]}]) { numUids }
		addFarm(input: {key: "farm", sacks: [{grains: $two}, {grains: $two}]}) { numUids } }`, `{"two": 2e9, "dust": 9007199254740993.0}`)
	const barns = `{ queryBarn(filter: {sacksAggregate: {grainsSum: %s}}) { key } }`
	sum := func(test string) string { return strings.Replace(barns, "%s", test, 1) }
	for _, c := range []struct{ query, variables, want string }{
		{sum("{gt: 3000000000}"), "", "full"},
		{sum("{in: [4000000000, -4000000000]}"), "", "full"},
		{sum("{between: {min: -3000000000, max: 3000000000}}"), "", "low"},
		{"query($n: Int) " + sum("{ge: $n}"), `{"n": 4000000000}`, "full"},
		{"query($n: Int = 3000000000) " + sum("{lt: $n}"), "", "low"},
		{"query($test: IntFilter) { ...F } fragment F on Query " + sum("$test"), `{"test": {"eq": 4e9}}`, "full"},
		{`query($f: BarnFilter) { queryBarn(filter: $f) { key } }`, `{"f": {"sacksAggregate": {"grainsSum": {"gt": 3000000000}}}}`, "full"},
		{`{ groupSack(filter: {barn: {}}, by: {barn: {field: key}}, having: {grainsSum: {gt: 3000000000}}) { key { barn { key } } } }`, "", "full"},
		{`{ queryFarm { key } }`, "", "farm"},
		{`query($n: Int, $d: Int64) { querySack(filter: {grains: {eq: $n}, dust: {eq: $d}}) { dust } }`, `{"n": 10.0, "d": 9007199254740993}`, "9007199254740993"},

		{sum("{gt: 9223372036854775808}"), "", "error: 64 bits"},
		{`{ queryBarn(filter: {sacksAggregate: {grainsMax: {gt: 3000000000}}}) { key } }`, "", "error: 32 bits"},
		{`query($n: Int) { queryBarn(first: $n, filter: {sacksAggregate: {grainsSum: {gt: $n}}}) { key } }`, `{"n": 3000000000}`, "error: 32 bits"},
		{`query($n: Int) { querySack(first: $n) { dust } }`, `{"n": 3e9}`, "error: 32 bits"},
		{`query($n: Int) { querySack(first: $n) { dust } }`, `{"n": 10.5}`, "error: expected Int"},
		{`query($n: Int) { querySack(first: $n) { dust } }`, `{"n": 1e999999999}`, "error: expected Int"},
		{`{ querySack(first: 10.0) { dust } }`, "", "error: expected Int"},
	} {
		message, fails := strings.CutPrefix(c.want, "error: ")
		for _, server := range servers {
			got := leaves(as(t, server, 3_000_000_000).Ask(t, c.query, c.variables))
			if got != c.want && (!fails || !strings.Contains(got, message)) {
				t.Errorf("%s with %s: got %q, want %q", c.query, c.variables, got, c.want)
			}
		}
	}
}
