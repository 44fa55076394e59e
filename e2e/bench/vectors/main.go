// Command vectors measures the recall and the time of a similarity search under
// filters, against an exact search, and prints the table of docs/how-to/search-by-similarity.md.
package main

import (
	"cmp"
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/db/localdb"
	"github.com/gql2dql/gql2dql/internal/db/migrate"
)

var (
	count      = flag.Int("vectors", 50_000, "the number of vectors")
	dimensions = flag.Int("dimensions", 8, "the length of each")
	searches   = flag.Int("searches", 40, "the number of searches under each filter")
	topK       = flag.Int("top", 10, "the number of rows that a search asks for")
)

const sdl = `type Doc { n: Int!  shelf: String @search(by: [hash])  vec: [Float!] @embedding @search(by: ["hnsw(metric: euclidean)"]) }`

// A shelf is the value that a filter asks for, and the share of the docs that have it.
type shelf struct {
	name  string
	share float64
}

var shelves = []shelf{{"rare", 0.001}, {"some", 0.05}, {"half", 0.5}}

type doc struct {
	n      int
	shelf  string
	vector []float64
}

func main() {
	flag.Parse()
	t := &harness.Process{}
	random := rand.New(rand.NewPCG(1, 0))
	docs := randomDocs(random)
	db := harness.Start(t, localdb.Options{})
	load(t, db, docs)
	endpoint := db.Serve(t, sdl, nil)
	// The first searches after a start are slower, so they are not timed.
	for _, s := range shelves {
		for range *searches {
			search(t, endpoint, s, randomVector(random))
		}
	}

	fmt.Println("| The filter keeps | Recall | Median ms | Exact DQL, median ms | Ratio |\n|--:|--:|--:|--:|--:|")
	for _, s := range shelves {
		var ours, exact []time.Duration
		found, wanted := 0, 0
		for range *searches {
			target := randomVector(random)
			start := time.Now()
			got := search(t, endpoint, s, target)
			ours = append(ours, time.Since(start))

			start = time.Now()
			db.DQL(t, exactDQL(s, target))
			exact = append(exact, time.Since(start))

			for _, d := range nearest(docs, s, target) {
				wanted++
				if slices.Contains(got, d.n) {
					found++
				}
			}
		}
		recall := float64(found) / float64(wanted)
		fmt.Printf("| %g%% | %.3f | %.1f | %.1f | %.2f |\n", 100*s.share, recall, median(ours), median(exact), median(ours)/median(exact))
	}
	t.Exit(0)
}

func randomVector(random *rand.Rand) []float64 {
	vector := make([]float64, *dimensions)
	for i := range vector {
		vector[i] = float64(float32(random.NormFloat64()))
	}
	return vector
}

func randomDocs(random *rand.Rand) []doc {
	var names []string
	for _, s := range shelves {
		names = append(names, slices.Repeat([]string{s.name}, int(s.share*float64(*count)))...)
	}
	names = append(names, slices.Repeat([]string{"other"}, *count-len(names))...)
	docs := make([]doc, *count)
	for n, i := range random.Perm(*count) {
		docs[n] = doc{n, names[i], randomVector(random)}
	}
	return docs
}

// load stores the docs, and then builds their indexes.
func load(t harness.T, db *harness.DB, docs []doc) {
	db.Apply(t, `type Doc { n: Int!  shelf: String  vec: [Float!] @embedding }`)
	for batch := range slices.Chunk(docs, 2000) {
		var quads strings.Builder
		for _, d := range batch {
			fmt.Fprintf(&quads, "_:d%d <dgraph.type> \"Doc\" .\n_:d%[1]d <Doc.n> \"%[1]d\" .\n", d.n)
			fmt.Fprintf(&quads, "_:d%d <Doc.shelf> %q .\n_:d%[1]d <Doc.vec> %[3]s .\n", d.n, d.shelf, dql.Vector(d.vector))
		}
		db.Mutate(t, "", quads.String())
	}
	_, err := migrate.Apply(context.Background(), db.Client, model.Of(harness.Load(t, sdl)).Storage)
	harness.Must(t, err)
}

// search returns the numbers of the docs that gql2dql finds.
func search(t harness.T, endpoint harness.Endpoint, s shelf, target []float64) (found []int) {
	const query = `query($top: Int!, $target: [Float!]!, $shelf: String) {
		docs: querySimilarDocByEmbedding(by: vec, topK: $top, vector: $target, among: {shelf: {eq: $shelf}}) { n } }`
	variables, err := json.Marshal(map[string]any{"top": *topK, "target": target, "shelf": s.name})
	harness.Must(t, err)
	var reply struct{ Docs []struct{ N int } }
	harness.Must(t, json.Unmarshal(endpoint.Data(t, query, string(variables)), &reply))
	for _, d := range reply.Docs {
		found = append(found, d.N)
	}
	return found
}

// exactDQL is the search that one would write by hand: it measures every doc that passes the filter.
func exactDQL(s shelf, target []float64) string {
	return fmt.Sprintf(`query q($target: float32vector = %s) {
		var(func: eq(Doc.shelf, %q)) { v as Doc.vec  d as math((v - ($target)) dot (v - ($target))) }
		docs(func: uid(d), orderasc: val(d), first: %d) { Doc.n } }`, dql.Vector(target), s.name, *topK)
}

// nearest returns the right answer, without Dgraph.
func nearest(docs []doc, s shelf, target []float64) []doc {
	distance := func(d doc) (sum float64) {
		for i, x := range d.vector {
			sum += (x - target[i]) * (x - target[i])
		}
		return sum
	}
	passing := slices.DeleteFunc(slices.Clone(docs), func(d doc) bool { return d.shelf != s.name })
	slices.SortFunc(passing, func(a, b doc) int { return cmp.Compare(distance(a), distance(b)) })
	return passing[:min(len(passing), *topK)]
}

func median(times []time.Duration) (milliseconds float64) {
	slices.Sort(times)
	return times[len(times)/2].Seconds() * 1000
}
