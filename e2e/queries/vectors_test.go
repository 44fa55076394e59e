package queries

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/db/doctor"
)

const stops = `
	interface Stop {
		n: Int! @id @search
		open: Boolean @search
		at: [Float!] @embedding @search(by: ["hnsw(metric: euclidean, exponent: 4)"])
	}
	type Bus implements Stop @auth(query: {rule: "query { queryBus(filter: {open: true}) { n } }"}) { line: Int }
	type Tram implements Stop { line: Int }
	type Star {
		n: Int! @id
		at: [Float!] @embedding @search(by: ["hnsw(metric: cosine)"])
		pull: [Float!] @embedding @search(by: ["hnsw(metric: dotproduct)"])
	}`

// addStops adds the stops from first up to last. Each lies at its number, along one line.
func addStops(t *testing.T, typ string, first, last int, open bool) {
	t.Helper()
	var inputs []string
	for n := first; n <= last; n++ {
		inputs = append(inputs, fmt.Sprintf("{n: %d, open: %t, at: [%[1]d, 0]}", n, open))
	}
	db.BuiltIn.Data(t, fmt.Sprintf("mutation { add%s(input: [%s]) { numUids } }", typ, strings.Join(inputs, " ")))
}

func nearestStops(typ, args string) string {
	return fmt.Sprintf("{ querySimilar%sByEmbedding(by: at, %s) { n } }", typ, args)
}

func TestOnlyCandidatesUseUpTopK(t *testing.T) {
	db.Install(t, stops)
	addStops(t, "Tram", 0, 69, true)
	addStops(t, "Bus", 70, 74, false)
	addStops(t, "Bus", 75, 79, true)
	servers := everyStrategy(t, stops)
	const failed = "error: Dgraph query failed because Dgraph execution failed because "
	for _, c := range []struct{ query, want, dgraph string }{
		{nearestStops("Bus", "topK: 2, vector: [0, 0]"), "75 76", failed + "Variable not defined $search_vector"},
		{`{ querySimilarBusById(by: at, topK: 3, n: 75) { n } }`, "75 76 77", failed + "Duplicate aliases not allowed: querySimilarBusById"},
		{nearestStops("Tram", "topK: 2, vector: [80, 0]"), "69 68", ""},
	} {
		for i, server := range servers {
			if got := leaves(server.Ask(t, c.query)); got != c.want {
				t.Errorf("%s under %s: got %q, want %q", c.query, harness.Strategies[i], got, c.want)
			}
		}
		if got := leaves(db.BuiltIn.Ask(t, c.query)); got != c.dgraph {
			t.Errorf("%s: Dgraph answers %q, want %q", c.query, got, c.dgraph)
		}
	}
	for query, want := range map[string]string{
		nearestStops("Bus", "topK: 9, vector: [72, 0]"):                           "75 76 77 78 79",
		nearestStops("Bus", "topK: 3, vector: [0, 0], distance_threshold: 76"):    "75 76",
		nearestStops("Bus", "topK: 2, vector: [0, 0], filter: {n: {gt: 75}}"):     "76",
		nearestStops("Stop", "topK: 3, vector: [72.4, 0]"):                        "75 69 76",
		nearestStops("Stop", "topK: 3, vector: [0, 0], among: {n: {gt: 68}}"):     "69 75 76",
		nearestStops("Stop", "topK: 3, vector: [0, 0], among: {n: {in: []}}"):     "",
		`{ querySimilarBusById(by: at, topK: 2, n: 75) { n vector_distance } }`:   "75 0 76 1",
		`{ querySimilarBusById(by: at, topK: 2, n: 74, among: {open: true}) {n}}`: "",
	} {
		for i, server := range servers {
			if got := leaves(server.Ask(t, query)); got != want {
				t.Errorf("%s under %s: got %q, want %q", query, harness.Strategies[i], got, want)
			}
		}
	}
}

// A low --max-rows stands in for a large graph: it is also the most that a search measures or asks the index for.
func TestASearchPicksItsWayByTheNumberOfCandidates(t *testing.T) {
	db.Install(t, stops)
	addStops(t, "Tram", 0, 199, true)
	server := db.Serve(t, stops, func(c *harness.Config) {
		c.Debug = true
		c.Limits.Rows = 70
	})
	for _, c := range []struct{ args, want, last string }{
		{"", "0 1", "nearest nodes in the index"},
		{"among: {n: {ge: 130}}", "130 131", "measure every candidate"},
		{"among: {n: {ge: 30}}", "30 31", "nearest nodes in the index"},
		{"among: {n: {ge: 129}}", "error: the vector index gives too few", "among all candidates"},
	} {
		reply := server.Ask(t, nearestStops("Tram", "topK: 2, vector: [0, 0] "+c.args))
		sent := reply.Extensions.DQL
		if got := leaves(reply); !strings.HasPrefix(got, c.want) || !strings.Contains(sent[len(sent)-1].Title, c.last) {
			t.Errorf("%s: got %q from %v, want %q from %q", c.args, got, sent, c.want, c.last)
		}
		if len(reply.Errors) > 0 {
			harness.Contains(t, reply.Messages(), "limit of 70 (--max-rows)")
		}
		if c.args == "" && len(sent) != 1 {
			t.Errorf("a plain search took %d requests", len(sent))
		}
	}
}

func TestDistancesThatDgraphDoesNotCheck(t *testing.T) {
	db.Install(t, stops)
	db.BuiltIn.Data(t, `mutation { addStar(input: [
		{n: 1, at: [1, 0], pull: [1, 0]}, {n: 2, at: [1, 1], pull: [-1, 0]}, {n: 3, at: [0, 0]}, {n: 4}]) { numUids } }`)
	server := db.Serve(t, stops, nil)
	const threshold = `{ querySimilarStarByEmbedding(by: pull, topK: 2, vector: [1, 0], distance_threshold: 1) { n } }`
	for query, want := range map[string]string{
		threshold: "1",
		nearestStops("Star", "topK: 9, vector: [1, 0]"):                                "1 2",
		`{ querySimilarStarById(by: at, topK: 9, n: 4) { n } }`:                        "",
		`{ querySimilarStarById(by: at, topK: 9, n: 4, among: {n: {lt: 3}}) { n } }`:   "",
		`{ querySimilarStarById(by: pull, topK: 9, n: 9, among: {n: {lt: 3}}) { n } }`: "",
	} {
		if got := leaves(server.Ask(t, query)); got != want {
			t.Errorf("%s: got %q, want %q", query, got, want)
		}
	}
	for _, among := range []string{"", "among: {n: {lt: 3}}"} {
		harness.Contains(t, server.Ask(t, nearestStops("Star", "topK: 9, vector: [1, 0, 0] "+among)).Messages(), "vectors of different lengths")
	}
	if got := leaves(db.BuiltIn.Ask(t, threshold)); got != "1 2" {
		t.Errorf("Dgraph answers %q, so it no longer ignores the threshold of a dot product", got)
	}
}

func TestABrokenVectorIndex(t *testing.T) {
	db.Install(t, stops)
	for n := range 6 {
		addStops(t, "Tram", n, n, true)
	}
	checkUp := func(repair bool, want int) string {
		t.Helper()
		var out strings.Builder
		checkup := doctor.Checkup{Client: db.Client, Schema: model.Of(harness.Load(t, stops)), Repair: repair, Out: &out, Progress: io.Discard}
		findings, err := checkup.Run(t.Context())
		harness.Must(t, err)
		if findings != want {
			t.Fatalf("%d findings, want %d:\n%s", findings, want, &out)
		}
		return out.String()
	}
	checkUp(false, 0)
	definition := string(db.DQL(t, "schema(pred: Stop.at) {}"))

	db.BuiltIn.Data(t, `mutation { deleteTram(filter: {n: {eq: 0}}) { numUids } }`)
	addStops(t, "Tram", 9, 9, true)
	all, one := nearestStops("Tram", "topK: 9, vector: [9, 0]"), nearestStops("Stop", "topK: 1, vector: [4, 0]")
	const want = "9 5 4 3 2 1"
	if got := leaves(db.BuiltIn.Ask(t, all)); got == want {
		t.Fatal("Dgraph's index no longer loses nodes when the oldest is deleted")
	}
	for i, server := range everyStrategy(t, stops) {
		if got := leaves(server.Ask(t, all)) + ", " + leaves(server.Ask(t, one)); got != want+", 4" {
			t.Errorf("under %s: got %q, want %q", harness.Strategies[i], got, want+", 4")
		}
	}

	harness.Contains(t, checkUp(false, 1), "Stop.at: the vector index has lost nodes", "one for 6 found", "doctor --repair")
	harness.Contains(t, checkUp(true, 0), "Stop.at: rebuilt the vector index")
	checkUp(false, 0)
	if got := leaves(db.BuiltIn.Ask(t, all)); got != want {
		t.Errorf("after the repair, Dgraph answers %q, want %q", got, want)
	}
	if got := string(db.DQL(t, "schema(pred: Stop.at) {}")); harness.Unordered(t, []byte(got)) != harness.Unordered(t, []byte(definition)) {
		t.Errorf("the repair changed the predicate from %s to %s", definition, got)
	}
}
