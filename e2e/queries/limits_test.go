package queries

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

func each(n int, format string) string {
	var b strings.Builder
	for i := range n {
		fmt.Fprintf(&b, format+" ", i)
	}
	return b.String()
}

func TestLargeFiltersAreServed(t *testing.T) {
	sdl := install(t, league)
	for _, strategy := range harness.Strategies {
		endpoint := db.Serve(t, sdl, func(c *harness.Config) { c.Strategy = strategy })
		for name, filter := range map[string]string{
			"10,000 values":       `{players: {name: {in: [` + each(9999, `"p%d"`) + `"Kai"]}}}`,
			"100 alternatives":    `{or: [` + each(99, `{players: {name: {eq: "p%d"}}}`) + `{players: {name: {eq: "Kai"}}}]}`,
			"100 nested filters":  `{and: [` + each(99, `{players: {name: {gt: "K%d"}}}`) + `{players: {name: {eq: "Kai"}}}]}`,
			"10 edges":            strings.Repeat("{players: {team: ", 5) + `{name: {eq: "Birches"}}` + strings.Repeat("}}", 5),
			"190 edges":           strings.Repeat("{players: {team: ", 95) + `{name: {eq: "Birches"}}` + strings.Repeat("}}", 95),
			"10,000 conditions":   `{and: [` + each(10_000, `{founded: {gt: -%d}}`) + `{founded: {eq: 1950}}]}`,
			"10,000 alternatives": `{or: [` + each(10_000, `{founded: {lt: -%d}}`) + `{founded: {eq: 1950}}]}`,
		} {
			t.Run(fmt.Sprint(strategy, "/", name), func(t *testing.T) {
				sameAnswer(t, name, endpoint.Data(t, "{ queryTeam(filter: "+filter+") { name } }"), `{"queryTeam": [{"name": "Birches"}]}`)
			})
		}
	}
}

func TestTooManyRowsToSortOrGroup(t *testing.T) {
	sdl := install(t, league)
	// There are six players.
	enough, few := db.Serve(t, sdl, func(c *harness.Config) { c.Limits.Rows = 6 }), db.Serve(t, sdl, func(c *harness.Config) { c.Limits.Rows = 5 })
	for _, query := range []string{
		`{ queryPlayer(order: {team: {asc: name}}, first: 1) { name } }`,
		`{ groupPlayer(by: [{team: {field: name}}]) { aggregate { count } } }`,
	} {
		enough.Data(t, query)
		harness.Contains(t, few.Ask(t, query).Messages(), "limit of 5 (--max-rows)")
	}
}

func TestASumThatWrapsAroundIsRefused(t *testing.T) {
	endpoint := db.Serve(t, install(t, league), nil)
	endpoint.Data(t, `mutation { updatePlayer(input: {filter: {name: {in: ["Kai", "Lea"]}}, set: {fee: 5000000000000000000}}) { numUids } }`)
	for _, query := range []string{
		`{ aggregatePlayer { feeSum } }`,
		`{ queryTeam { playersAggregate { feeAvg } } }`,
		`{ queryTeam(filter: {playersAggregate: {feeSum: {gt: 0}}}, first: 1) { name } }`,
		`{ queryTeam(order: {playersAggregate: {desc: feeAvg}}) { name } }`,
		`{ groupPlayer(by: [{field: role}]) { aggregate { feeSum } } }`,
	} {
		harness.Contains(t, endpoint.Ask(t, query).Messages(), "does not fit in 64 bits")
	}
	query := `{ getTeam(name: "Ashes") { playersAggregate { feeSum } } }`
	sameAnswer(t, query, endpoint.Data(t, query), `{"getTeam": {"playersAggregate": {"feeSum": 8999999999999999996}}}`)
}

func TestRequestsDoNotGrowWithTheParents(t *testing.T) {
	endpoint := db.Serve(t, install(t, league), func(c *harness.Config) { c.Debug = true })
	for query, want := range map[string]int{
		`{ queryTeam { players(filter: {goals: {}}) { goals(filter: {minute: {gt: 1}}) { kind } } } }`: 1,
		`{ queryTeam { players(order: {goalsAggregate: {desc: count}}, first: 1) { name } } }`:         2,
	} {
		if reply := endpoint.Ask(t, query); len(reply.Errors) > 0 || len(reply.Extensions.DQL) != want {
			t.Errorf("%s: want %d requests, got %v %s", query, want, reply.Extensions.DQL, reply.Messages())
		}
	}
}

func TestAWriteCountsEachValueForEveryNode(t *testing.T) {
	endpoint := db.Serve(t, install(t, league), func(c *harness.Config) { c.Limits.WriteBytes = 5000 })
	role := strings.Repeat("x", 1000)
	count := `{ aggregatePlayer(filter: {role: {eq: "` + role + `"}}) { count } }`
	// The first is sent as one upsert, and the second, which makes a node, is worked out after a lookup.
	for _, set := range []string{`role: "` + role + `"`, `role: "` + role + `", team: {name: "New", founded: 1}`} {
		// There are six players.
		refused := endpoint.Ask(t, `mutation { updatePlayer(input: {filter: {}, set: {`+set+`}}) { numUids } }`)
		harness.Contains(t, refused.Messages(), "limit of 5000 (--max-write-bytes)")
		sameAnswer(t, set, endpoint.Data(t, count), `{"aggregatePlayer": {"count": 0}}`)
	}
	endpoint.Data(t, `mutation { updatePlayer(input: {filter: {name: {in: ["Kai", "Lea"]}}, set: {role: "`+role+`"}}) { numUids } }`)
	sameAnswer(t, "two nodes", endpoint.Data(t, count), `{"aggregatePlayer": {"count": 2}}`)
}

func TestLongRepetitiveTextsAreFound(t *testing.T) {
	endpoint := db.Serve(t, install(t, league), nil)
	long := strings.Repeat("a", 30_000)
	endpoint.Data(t, `mutation { updatePlayer(input: {filter: {name: {eq: "Kai"}}, set: {role: "b`+long+`c"}}) { numUids } }`)
	for condition, found := range map[string]string{
		`contains: "` + long + `"`:                    `[{"name": "Kai"}]`,
		`contains: "` + long + `a"`:                   `[]`,
		`endsWith: "` + long + `C", ignoreCase: true`: `[{"name": "Kai"}]`,
		`eq: "B` + long + `c", ignoreCase: true`:      `[{"name": "Kai"}]`,
		`startsWith: "` + long + `"`:                  `[]`,
	} {
		sameAnswer(t, condition[:12], endpoint.Data(t, `{ queryPlayer(filter: {roleText: {`+condition+`}}) { name } }`), `{"queryPlayer": `+found+`}`)
	}
}
