package secure

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/internal/db/localdb"
)

const shelves = `
	type Shelf { name: String! @id  books: [Book] @hasInverse(field: shelf)  posters: [Poster] @dgraph(pred: "~on") }
	type Book { n: Int! @search  tags: [String]  shelf: Shelf }
	type Poster { n: Int  on: Shelf @dgraph(pred: "on") }`

func shelfRules() harness.Rules {
	rules := harness.Rules{"~on": harness.MayRead}
	for _, name := range []string{"dgraph.type", "Shelf.name", "Shelf.books", "Book.n", "Book.tags", "Book.shelf", "Poster.n", "on"} {
		rules[name] = harness.MayRead | harness.MayWrite
	}
	return rules
}

func stockShelf(t testing.TB, db *harness.DB, books int) {
	t.Helper()
	shelf := db.Mutate(t, "", "_:s <dgraph.type> \"Shelf\" .\n_:s <Shelf.name> \"top\" .")["s"]
	var quads strings.Builder
	for i := range books {
		fmt.Fprintf(&quads, "_:b%d <dgraph.type> \"Book\" .\n_:b%[1]d <Book.n> \"%[1]d\" .\n_:b%[1]d <Book.shelf> <%#x> .\n<%#[2]x> <Shelf.books> _:b%[1]d .\n", i, shelf)
	}
	db.Mutate(t, "", quads.String())
}

func TestWritesUnderRules(t *testing.T) {
	t.Parallel()
	db := harness.StartACL(t, localdb.Options{})
	db.Install(t, shelves)
	stockShelf(t, db, 1000)
	left := func(want int) {
		t.Helper()
		harness.Contains(t, string(db.DQL(t, "{ n(func: has(Book.n)) { count(uid) } links(func: type(Shelf)) { n: count(Shelf.books) } }")),
			fmt.Sprintf(`{"count":%d}`, want), fmt.Sprintf(`{"n":%d}`, want))
	}

	// Locks need no right to write types. A delete is refused where it would leave something behind.
	rules := shelfRules()
	rules["dgraph.type"], rules["~on"] = harness.MayRead, 0
	e := db.User(t, "editor", rules).Serve(t, shelves, nil)
	harness.Contains(t, string(e.Data(t, `mutation { updateBook(input: {filter: {n: {eq: 1}}, set: {tags: ["a"], shelf: {name: "top"}}}) { book { tags } } }`)), `["a"]`)
	harness.Contains(t, e.Ask(t, `mutation { deleteBook(filter: {}) { numUids } }`).Messages(), "unauthorized", "dgraph.type")
	harness.Contains(t, e.Ask(t, `mutation { deleteShelf(filter: {}) { numUids } }`).Messages(), "may not read", "~on")
	left(1000)

	// This one takes several requests.
	e = db.User(t, "owner", shelfRules()).Serve(t, shelves, nil)
	harness.Contains(t, string(e.Data(t, `mutation { deleteBook(filter: {n: {ge: 10}}) { numUids } }`)), `"numUids":990`)
	left(10)
}

// BenchmarkDelete is linear if the time for each node is the same at both sizes.
func BenchmarkDelete(b *testing.B) {
	db := harness.StartACL(b, localdb.Options{})
	db.Install(b, shelves)
	e := db.User(b, "owner", shelfRules()).Serve(b, shelves, func(c *harness.Config) { c.Timeout *= 10 })
	for _, count := range []int{7_000, 70_000} {
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			for b.Loop() {
				b.StopTimer()
				stockShelf(b, db, count)
				b.StartTimer()
				harness.Contains(b, string(e.Data(b, `mutation { deleteBook(filter: {}) { numUids } }`)), fmt.Sprint(count))
			}
			b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(b.N*count), "µs/node")
		})
	}
}
