package compat

import (
	"net/http"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

const shelves = `
type Shelf @auth() @generate() { id: ID! code: String! @id() built: DateTime @search() books: [Book] @hasInverse(field: shelf) }
type Book @auth(query: {rule: "query() { queryBook() { __typename } }"}) { title: String! @id pages: Int @search shelf: Shelf }`

func TestDialect(t *testing.T) {
	s := open(t, shelves, `_:s <dgraph.type> "Shelf" .
_:s <Shelf.code> "a" .
_:s <Shelf.built> "2020-01-02T03:04:05Z" .`)
	db.BuiltIn.Data(t, `mutation { addBook(input: [{title: "Emma", pages: 400, shelf: {code: "a"}}, {title: "Kim"}]) { numUids } }`)
	asked := [][2]string{
		{`{ aggregateBook() { count() } }`},
		{"query Thick( # none\n) { queryBook @cascade( , ) { title pages } }"},
		{`query() { queryShelf() { ...F } } fragment F() on Shelf { books() { title } }`},
		{`mutation() { updateBook(input: {filter: {}, remove: {pages: 1}}) @cascade() { book() { title pages } } }`},
		{`mutation { updateBook(input: {filter: {}, remove: {pages: 1}}) @cascade(fields: ["numUids"]) { book { title pages } } }`},
		{`mutation { updateBook(input: {filter: {}, remove: {pages: 1}}) @cascade(fields: ["book"]) { book @cascade(fields: ["title"]) { title pages } } }`},
		{`mutation { updateBook(input: {filter: {}, remove: {pages: 1}}) @cascade(fields: ["pages"]) { numUids } }`},
		{`{ queryBook { title()() } }`},
		{`{ queryBook {} }`},
		{`query($c: String) { getBook(title: $c) { title } }`, `{"c": "Kim"}`},
		{`query($c: String!) { queryBook(filter: {title: {in: $c}}) { title } }`, `{"c": "Kim"}`},
		{`query($c: ID!) { queryShelf(filter: {id: $c}) { code } }`, `{"c": "@s@"}`},
		{`query($c: [ID]) { queryShelf(filter: {id: $c}) { code } }`, `{"c": "@s@"}`},
		{`query($c: String!) { getShelf(id: $c) { code } }`, `{"c": "@s@"}`},
		{`query($c: BookFilter) { queryBook(filter: {and: $c}) { title } }`, `{"c": {"pages": {"gt": 1}}}`},
		{`query($c: Int) { queryBook(first: $c) { title } }`, `{"c": "1"}`},
		{`query($c: Int) { queryBook(first: $c) { title } }`, `{"c": 1.5}`},
		{`query($c: Int) { queryBook { title } }`},
		{`query($c: String) { queryBook(filter: {title: {eq: $c}}) { title } }`, `{"c": 5}`},
		{`query($c: Boolean!) { queryBook { title pages @skip(if: $c) } }`, `{"c": "true"}`},
		{`query($c: AddBookInput!) { __typename }`, `{"c": {"title": "x"}}`},
		{`query($c: BookFilter) { queryBook(filter: $c) { title } }`, `{"c": {"__typename": "BookFilter"}}`},
		{`{ queryBook(first: 1.0) { title } }`},
		{`{ queryBook(order: {asc: "title"}) { title } }`},
		{`{ queryBook(first: 1offset: 1, order: {asc: title}) { title } }`},
		{`{ queryBook @cascade @cascade { title } }`},
		{`{ queryBook @cascade(fields: "pages") { title pages } }`},
		{`{ queryBook { title } } fragment F on Book { title }`},
	}
	for _, time := range []string{
		"2020", "2020-01", "2020-01-02", "2020-01-02T03:04:05", "2020-01-02T03:04:05.5", "2020-01-02T3:04:05", "2020-01-02T03:04:05,5Z", "2020-01-02T04:04:05+01:00",
		"2020-01-02 03:04:05 +0000 UTC", "2020-01-02 04:04:05.000000001 +0100 CET", "2020-01-02 00:04:05 -0300 -03", "2020-01-02 03:04:05", "2020-01-02T03:04:05+0000", "2020-01-02T03:04", "20200102",
	} {
		for _, op := range []string{"eq", "gt"} {
			asked = append(asked, [2]string{`query($t: DateTime) { queryShelf(filter: {built: {` + op + `: $t}}) { code } }`, `{"t": "` + time + `"}`})
		}
	}
	for _, ask := range asked {
		theirs := db.BuiltIn.Ask(t, ask[0], s.expand(ask[1]))
		if ours := s.ours["auto"].Ask(t, ask[0], s.expand(ask[1])); len(theirs.Errors) == 0 {
			s.agree(t, theirs, ask[0], s.expand(ask[1]))
		} else if len(ours.Errors) == 0 {
			t.Errorf("%s is answered, and Dgraph says: %s", ask, theirs.Messages())
		}
	}

	response, err := http.Post(s.ours["auto"].URL+"/graphql", "application/graphql", strings.NewReader("{ queryBook { title } }"))
	harness.Must(t, err)
	defer response.Body.Close()
	if touched, _ := strconv.Atoi(response.Header.Get("Graphql-TouchedUids")); touched < 2 {
		t.Errorf("the headers are %v", response.Header)
	}

	t.Run("the schema of an export", func(t *testing.T) {
		dir := t.TempDir()
		export := harness.Body(`mutation($to: String) { export(input: {destination: $to}) { response { code } } }`, `{"to": `+strconv.Quote(dir)+`}`)
		if reply := db.BuiltIn.Post(t, "/admin", "application/json", export); len(reply.Errors) > 0 {
			t.Fatal(reply.Messages())
		}
		program := harness.Build(t)
		harness.Eventually(t, "the export's schema", func() bool {
			files, _ := filepath.Glob(filepath.Join(dir, "*", "g01.gql_schema.gz"))
			printed, _ := exec.Command(program, append([]string{"schema", "--schema"}, files...)...).Output()
			return string(printed) == harness.Load(t, shelves).API()
		})
	})
}
