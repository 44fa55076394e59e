package writes

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

// bulk holds the kinds of input to a large addPerson.
var bulk = []struct{ name, input string }{
	{"plain", `{k: "p$", age: $}`},
	{"each with a new desk", `{k: "p$", age: $, desk: {k: "d$", floor: 1}}`},
	{"all in one stored team", `{k: "p$", age: $, teams: [{k: "red"}]}`},
}

const redTeam = `addTeam(input: [{k: "red"}]) { numUids }`

func TestRequestsDoNotGrowWithTheNodes(t *testing.T) {
	for _, kind := range bulk {
		requests := func(count int) int {
			setUp(t, office, nil, redTeam)
			reply := debug(t, office).Ask(t, operation("addPerson(input: "+each(count, kind.input)+") { numUids } updatePerson(input: {filter: {}, set: {boss: {k: \"p0\"}}}) { numUids }"))
			harness.Contains(t, string(reply.Data), fmt.Sprintf(`"updatePerson":{"numUids":%d}`, count))
			return len(reply.Extensions.DQL)
		}
		if few, many := requests(100), requests(600); few == 0 || many != few {
			t.Errorf("%s: %d requests for 100 nodes, and %d for 600", kind.name, few, many)
		}
	}
}

// BenchmarkAdd is linear if the time for each node is the same at both sizes.
func BenchmarkAdd(b *testing.B) {
	for _, kind := range bulk {
		for _, count := range []int{1_000, 10_000} {
			b.Run(fmt.Sprintf("%s/%d", strings.ReplaceAll(kind.name, " ", "-"), count), func(b *testing.B) {
				text := operation("addPerson(input: " + each(count, kind.input) + ") { numUids }")
				for b.Loop() {
					b.StopTimer()
					e := setUp(b, office, nil, redTeam)
					b.StartTimer()
					e.Data(b, text)
				}
				b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(b.N*count), "µs/input")
			})
		}
	}
}
