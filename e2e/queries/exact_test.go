package queries

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

// These are the values and orders that Dgraph's indexes get wrong. Each test pins Dgraph's answer
// too, so that a version that mends one shows it.

const towns = `
	type Town {
		key: String! @id
		name: String @search(by: [exact]) @dgraph(pred: "name")
		nameDe: String @search(by: [exact]) @dgraph(pred: "name@de")
		mass: Float @search
		rank: Int
		roads: [Road] @hasInverse(field: town)
	}
	type Road { key: String! @id  town: Town }
	type Land { key: String! @id  towns: [Town] }`

func everyStrategy(t *testing.T, sdl string) []harness.Endpoint {
	var servers []harness.Endpoint
	for _, strategy := range harness.Strategies {
		servers = append(servers, db.Serve(t, sdl, func(c *harness.Config) { c.Strategy = strategy }))
	}
	return servers
}

// leaves lists the scalars of a reply's data, in order.
func leaves(reply harness.Reply) string {
	if len(reply.Errors) > 0 {
		return "error: " + reply.Messages()
	}
	var found []string
	for _, match := range regexp.MustCompile(`":"?([^"\[{},]+)`).FindAllStringSubmatch(string(reply.Data), -1) {
		found = append(found, match[1])
	}
	return strings.Join(found, " ")
}

func TestLanguagesHugeFloatsAndSeveralKeys(t *testing.T) {
	db.Install(t, towns)
	db.BuiltIn.Data(t, `mutation { addLand(input: {key: "land", towns: [
		{key: "a", nameDe: "Köln", mass: 2, rank: 1, roads: {key: "ra"}}, {key: "b", nameDe: "Zürich", mass: 2e30, rank: 1, roads: {key: "rb"}},
		{key: "c", nameDe: "Ülzen", mass: -3, roads: {key: "rc"}}, {key: "d", nameDe: "Genf", mass: -2e30, roads: {key: "rd"}}]}) { numUids } }`)
	servers := everyStrategy(t, towns)
	const byRank, byKey = `order: {asc: rank, then: {desc: key}}`, `order: {asc: key}`
	for _, c := range []struct {
		query, want string
		// dgraph is its answer, if it has the query and answers the same each time.
		dgraph string
	}{
		{`queryTown(filter: {nameDe: {lt: "V"}}, ` + byKey + `) { key }`, "a c d", "a d"},
		{`queryTown(filter: {nameDe: {gt: "V"}, key: {eq: "c"}}) { key }`, "", "c"},
		{`queryTown(filter: {nameDe: {between: {min: "Ü", max: "Zz"}}}, ` + byKey + `) { key }`, "b c", ""},
		{`aggregateTown { nameDeMax count }`, "Zürich 4", "Ülzen 4"},
		{`queryRoad(order: {town: {desc: nameDe}}, first: 2) { key }`, "rb rc", ""},
		{`groupRoad(by: {town: {field: nameDe}}) { key { town { nameDe } } }`, "Genf Köln Ülzen Zürich", ""},
		{`queryLand(filter: {townsAggregate: {nameDeMax: {eq: "Zürich"}}}) { townsAggregate { nameDeMax } }`, "Zürich", ""},
		{`queryTown(filter: {mass: {gt: 1}}, ` + byKey + `) { key }`, "a b", ""},
		{`queryTown(filter: {mass: {lt: 1e25}}, ` + byKey + `) { key }`, "a c d", ""},
		{`queryTown(order: {desc: mass}, first: 2) { key }`, "b a", ""},
		{`queryTown(` + byRank + `, first: 1, offset: 1) { key }`, "a", "error: can not be compared"},
		{`queryTown(` + byRank + `, first: 1, offset: 2) { key }`, "d", "error: can not be compared"},
		{`queryLand { towns(` + byRank + `, first: 3) { key } }`, "b a d", ""},
		{`queryLand { towns(` + byRank + `, offset: 3) { key } }`, "c", ""},
	} {
		query := "{" + c.query + "}"
		for i, server := range servers {
			if got := leaves(server.Ask(t, query)); got != c.want {
				t.Errorf("%s under %s: got %q, want %q", query, harness.Strategies[i], got, c.want)
			}
		}
		if c.dgraph == "" {
			continue
		}
		message, fails := strings.CutPrefix(c.dgraph, "error: ")
		if got := leaves(db.BuiltIn.Ask(t, query)); got != c.dgraph && (!fails || !strings.Contains(got, message)) {
			t.Errorf("%s: Dgraph answers %q, want %q", query, got, c.dgraph)
		}
	}
	const usual = `{ queryTown(filter: {has: rank}, ` + byRank + `, first: 1) { key } }`
	if sent := db.Serve(t, towns, func(c *harness.Config) { c.Debug = true }).Ask(t, usual).Extensions.DQL; len(sent) != 1 {
		t.Errorf("a page without missing keys or ties took %d requests", len(sent))
	}
}

func TestIndexesThatTheSchemaDoesNotHave(t *testing.T) {
	const sdl = `type Card { n: Int! @id  tags: [String]  code: String @search(by: [exact]) }`
	db.Apply(t, sdl)
	db.Mutate(t, "", each(12, `_:c%[1]d <dgraph.type> "Card" .
		_:c%[1]d <Card.n> "%[1]d" .
		_:c%[1]d <Card.code> "c%[1]d" .
		_:c%[1]d <Card.tags> "t%[1]d" .
		`)+`_:c3 <Card.tags> "!" .
		_:c4 <Card.code> "?" .`)
	servers := everyStrategy(t, sdl)
	for _, indexes := range []string{"", "@index(term)", "@index(trigram)", "@index(hash)", "@index(exact, fulltext)"} {
		harness.Must(t, db.Client.Alter(t.Context(), fmt.Sprintf("Card.tags: [string] %s .\nCard.code: string %[1]s .", indexes)))
		for filter, want := range map[string]string{
			`tagsList: {contains: "!"}`:                       "3",
			`tagsList: {some: {gt: "t7", lt: "t9"}}`:          "8",
			`not: {tagsList: {every: {ge: "t"}}}`:             "3",
			`code: {eq: "?"}`:                                 "4",
			`code: {between: {min: "c9", max: "d"}}`:          "9",
			`not: {tagsList: {none: {in: ["!", "t3", "?"]}}}`: "3",
		} {
			for _, server := range servers {
				harness.Eventually(t, filter+" with "+indexes, func() bool {
					return leaves(server.Ask(t, `{ queryCard(filter: {`+filter+`}) { n } }`)) == want
				})
			}
		}
	}
	// A server that starts on such a database is right from its first answer.
	harness.Must(t, db.Client.Alter(t.Context(), "Card.tags: [string] @index(term) ."))
	if got := leaves(db.Serve(t, sdl, nil).Ask(t, `{ queryCard(filter: {tagsList: {contains: "!"}}) { n } }`)); got != "3" {
		t.Errorf("got %q", got)
	}
}
