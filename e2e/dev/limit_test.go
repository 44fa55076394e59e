package dev

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
	"github.com/gql2dql/gql2dql/internal/db/load"
	"github.com/gql2dql/gql2dql/internal/db/localdb"
)

const crates = `type Crate {
  k: String! @id
  n: Int
  tags: [String] @search(by: [term])
  de: String @search(by: [term]) @dgraph(pred: "label@de")
  fr: String @search(by: [term]) @dgraph(pred: "label@fr")
  ship: Ship
}
type Ship { k: String! @id, crates: [Crate] @hasInverse(field: ship) }
type Plain { a: Int, b: Int }`

// repeated fills a format with each number below count.
func repeated(count int, format string) string {
	var b strings.Builder
	for i := range count {
		fmt.Fprintf(&b, format+"\n", i)
	}
	return b.String()
}

func TestWritesFitALoweredLimitOnTriples(t *testing.T) {
	t.Parallel()
	small := harness.Start(t, localdb.Options{AlphaArgs: []string{"--limit", "mutations-nquad=20"}})
	small.Apply(t, crates)
	wantCount := func(function string, want int) {
		t.Helper()
		wantJSON(t, small.DQL(t, "{q(func: "+function+") {count(uid)}}"), fmt.Sprintf(`{"q": [{"count": %d}]}`, want))
	}
	// Each write goes to a new server, which has yet to learn the limit, and then again to one that knows it.
	knowing := small.Serve(t, crates, nil)
	for _, server := range []func() harness.Endpoint{
		func() harness.Endpoint { return small.Serve(t, crates, nil) },
		func() harness.Endpoint { return knowing },
	} {
		write := func(field string, want int) {
			t.Helper()
			wantJSON(t, server().Data(t, "mutation { w: "+field+" { numUids } }"), fmt.Sprintf(`{"w": {"numUids": %d}}`, want))
		}
		write("addPlain(input: ["+repeated(30, "{a: %d}")+"])", 30)
		write("updatePlain(input: {filter: {has: a}, set: {b: 1}})", 30)
		wantCount("has(Plain.b)", 30)
		write("deletePlain(filter: {has: a})", 30)
		wantCount("has(Plain.b)", 0)

		write(`addShip(input: {k: "s", crates: [`+repeated(30, `{k: "c%d", de: "rot", fr: "rot", tags: ["a b", "a c"]}`)+"]})", 31)
		wantJSON(t, knowing.Data(t, `{ getShip(k: "s") { cratesAggregate { count } } }`), `{"getShip": {"cratesAggregate": {"count": 30}}}`)
		write(`updateCrate(input: {filter: {has: k}, set: {fr: "rouge"}, remove: {tags: ["a b"]}})`, 30)
		wantCount(`anyofterms(label@de, "rot")`, 30)
		wantCount(`anyofterms(Crate.tags, "a")`, 30)
		wantCount(`anyofterms(Crate.tags, "b")`, 0)
		// These replace more values of one node than a request holds.
		write(`updateCrate(input: {filter: {k: {eq: "c0"}}, set: {tags: [`+repeated(45, `"x %d"`)+`]}, remove: {tags: null}})`, 1)
		write(`updateCrate(input: {filter: {k: {eq: "c0"}}, remove: {tags: [`+repeated(22, `"x %d"`)+`]}})`, 1)
		wantJSON(t, small.DQL(t, `{q(func: anyofterms(Crate.tags, "x")) {n: count(Crate.tags)}}`), `{"q": [{"n": 23}]}`)
		write("deleteCrate(filter: {has: k})", 30)
		wantCount("has(Ship.crates)", 0)
		write("deleteShip(filter: {has: k})", 1)

		// Dgraph cannot index the last key, and the requests before that one must not stay.
		tooLong := `{k: "long", tags: ["` + strings.Repeat("x", 70_000) + `"]}`
		if reply := server().Ask(t, "mutation { addCrate(input: ["+repeated(30, `{k: "c%d"}`)+tooLong+"]) { numUids } }"); reply.Messages() == "" {
			t.Errorf("a word too long for an index is taken: %s", reply.Data)
		}
		wantCount("has(Crate.k)", 0)
	}

	loadAnew := func(text string) error {
		client, err := dgraph.Open(dgraph.Config{Addresses: small.Addresses()})
		harness.Must(t, err)
		defer func() { _ = client.Close() }()
		file, err := load.Parse("data", []byte(text))
		harness.Must(t, err)
		return file.Load(t.Context(), client, nil, io.Discard)
	}
	harness.Must(t, loadAnew(repeated(30, `_:n%[1]d <Plain.a> "%[1]d" . _:n%[1]d <Crate.ship> _:ship .`)))
	harness.Must(t, loadAnew(repeated(30, `{"Plain.a": %d, "Crate.tags": ["a", "b"], "Crate.ship": {"Ship.k": "s"}}`)))
	wantCount("has(Plain.a)", 60)
	oneRecord := `{"Plain.a": 1}` + "\n" + `{"Crate.tags": [` + repeated(30, `"%d",`) + `"z"]}`
	harness.Contains(t, fmt.Sprint(loadAnew(oneRecord)), "data:2: ", "mutations-nquad")
	wantCount("has(Plain.a)", 60)
}
