package queries

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/internal/db/localdb"
)

// A folder is open to its owner, and to the owner of any folder above it. One rule says so with a filter, and one with a selection.
const ownedAbove = `{or: [
	{rule: "query ($USER: String!) { queryFolder(filter: {owner: {eq: $USER}}) { name } }"},
	{rule: "query ($USER: String!) { queryFolder { parentRecursive(filter: {owner: {eq: $USER}}) { name } } }"}]}`

const fileOwnedAbove = `{rule: "query ($USER: String!) { queryFile(filter: {parentRecursive: {owner: {ge: $USER, le: $USER}}}) { name } }"}`

func foldersSchema(children string) string {
	return `type Folder @auth(query: ` + ownedAbove + `, update: ` + ownedAbove + `) {
		name: String! @id  owner: String @search(by: [exact])  size: Int  parent: Folder  ` + children + `
	}
	type File @auth(query: ` + fileOwnedAbove + `, add: ` + fileOwnedAbove + `) { name: String! @id  parent: Folder }
	# Dgraph.Authorization {"VerificationKey": "key", "Header": "X-Token", "Namespace": "app", "Algo": "HS256"}`
}

func TestAccessToAFolderReachesAllBelowIt(t *testing.T) {
	for _, children := range []string{"children: [Folder] @hasInverse(field: parent)", ""} {
		sdl := foldersSchema(children)
		db.Apply(t, sdl)
		for i, server := range everyStrategy(t, sdl) {
			db.DropData(t)
			ann, bob := as(t, server, "ann"), as(t, server, "bob")
			ask := func(caller harness.Endpoint, query, want string) {
				t.Helper()
				reply := caller.Ask(t, query)
				if got := leaves(reply); got != want || len(reply.Errors) > 0 {
					t.Errorf("%q, strategy %d: %s\ngot %q %s, want %q", children, i, query, got, reply.Messages(), want)
				}
			}
			ask(ann, `mutation { addFolder(input: {name: "old", parent: {name: "tax", parent: {name: "work", owner: "bob", parent: {name: "root", owner: "ann"}}}}) {
				folder { parentRecursive(order: {asc: name}) { name } } } }`, "root tax work")
			ask(bob, `{ getFolder(name: "old") { parentRecursive(order: {asc: name}) { name } } }`, "tax work")
			ask(bob, `{ queryFolder(filter: {parentRecursive: {name: {eq: "root"}}}) { name } }`, "")
			ask(bob, `{ queryFolder(order: {asc: name}) @cascade(fields: ["parentRecursive"]) { name parentRecursive(filter: {name: {eq: "tax"}}) { name } } }`, "old tax")

			// The rule of an add must see the links and the owners that the same write makes.
			ask(bob, `mutation { addFile(input: {name: "a", parent: {name: "new", parent: {name: "old"}}}) { file { name } } }`, "a")
			ask(as(t, server, "cat"), `mutation { addFile(input: {name: "b", parent: {name: "low", parent: {name: "top", owner: "cat"}}}) { numUids } }`, "3")
			ask(bob, `mutation { addFile(input: {name: "c", parent: {name: "stray", parent: {name: "lost"}}}) { numUids } }`, "null")
			ask(ann, `{ queryFile { name } }`, "a")

			ask(bob, `mutation { updateFolder(input: {filter: {}, set: {size: 1}}) { numUids } }`, "4")
			ask(ann, `mutation { deleteFolder(filter: {parentRecursive: {name: {eq: "tax"}}}) { numUids } }`, "2")
			ask(ann, `{ queryFile { name } queryFolder(order: {asc: name}) { name } }`, "root tax work")
		}
	}
}

const rings = `type Ring { n: Int! @id  next: Ring }`

func storeRing(t *testing.T, size int) {
	db.Apply(t, rings)
	db.Mutate(t, "", ring(size))
}

// ring returns the triples of that many nodes in one circle. Its links have a facet, as those that other tools write may.
func ring(size int) string {
	var quads strings.Builder
	for i := range size {
		fmt.Fprintf(&quads, "_:n%d <dgraph.type> \"Ring\" .\n_:n%[1]d <Ring.n> \"%[1]d\" .\n_:n%[1]d <Ring.next> _:n%d (weight=1) .\n", i, (i+1)%size)
	}
	return quads.String()
}

func TestRecursionGoesRoundALongCircleOnce(t *testing.T) {
	storeRing(t, 1200)
	server := db.Serve(t, rings, nil)
	query := `{ aggregateRing(filter: {n: {eq: 7}, nextRecursive: {n: {eq: 6}}}) { count }
		getRing(n: 7) { nextRecursive(order: {desc: n}, offset: 1192, first: 2) { n } } }`
	sameAnswer(t, query, server.Data(t, query), `{"aggregateRing": {"count": 1}, "getRing": {"nextRecursive": [{"n": 7}, {"n": 6}]}}`)
	mutation := `mutation { deleteRing(filter: {n: {eq: 7}, nextRecursive: {n: {eq: 7}}}) { numUids } }`
	sameAnswer(t, mutation, server.Data(t, mutation), `{"deleteRing": {"numUids": 1}}`)
}

func TestRecursionUnderManyParentsIsBounded(t *testing.T) {
	storeRing(t, 30)
	const all, paged = `{ queryRing { nextRecursive { n } } }`, `{ queryRing(first: 20) { nextRecursive { n } } }`
	server := db.Serve(t, rings, func(c *harness.Config) { c.Debug = true })
	for query, requests := range map[string]int{all: 1, paged: 2} {
		if reply := server.Ask(t, query); len(reply.Errors) > 0 || len(reply.Extensions.DQL) != requests {
			t.Errorf("%s: want %d requests, got %v %s", query, requests, reply.Extensions.DQL, reply.Messages())
		}
	}
	for limit, query := range map[int]string{
		899: all,
		599: paged,
		29:  `{ getRing(n: 1) { nextRecursive { n } } }`,
		28:  `{ queryRing(filter: {n: {eq: 1}, nextRecursive: {n: {eq: 0}}}) { n } }`,
	} {
		limited := db.Serve(t, rings, func(c *harness.Config) { c.Limits.Rows = limit })
		harness.Contains(t, limited.Ask(t, query).Messages(), fmt.Sprintf("limit of %d (--max-rows)", limit))
	}
}

func TestTwoParentsWithOneKeyKeepTheirOwnRows(t *testing.T) {
	storeRing(t, 1)
	db.Mutate(t, "", "_:twin <dgraph.type> \"Ring\" .\n_:twin <Ring.n> \"0\" .")
	query := `{ queryRing(filter: {n: {eq: 0}}) { nextRecursive { n } } }`
	sameAnswer(t, query, db.Serve(t, rings, nil).Data(t, query), `{"queryRing": [{"nextRecursive": [{"n": 0}]}, {"nextRecursive": []}]}`)
}

func TestRecursionPastDgraphsLimitIsRefused(t *testing.T) {
	t.Parallel()
	small := harness.Start(t, localdb.Options{AlphaArgs: []string{"--limit", "query-edge=20"}})
	small.Apply(t, rings)
	small.Mutate(t, "", ring(30))
	server := small.Serve(t, rings, nil)
	for _, query := range []string{
		`{ getRing(n: 1) { nextRecursive { n } } }`,
		`{ queryRing(filter: {n: {eq: 1}, not: {nextRecursive: {n: {eq: 0}}}}) { n } }`,
		`mutation { deleteRing(filter: {not: {nextRecursive: {n: {eq: 0}}}}) { numUids } }`,
	} {
		harness.Contains(t, server.Ask(t, query).Messages(), "more links than the Alpha's --limit query-edge allows")
	}
}

// Such a payload reads nothing of its own nodes but their uids.
func TestAPayloadOfOnlyRecursionSeesTheRightMoment(t *testing.T) {
	storeRing(t, 2)
	server := db.Serve(t, rings, nil)
	for _, step := range []struct{ field, want string }{
		{`addRing(input: {n: 2, next: {n: 0}})`, "0 1"},
		{`updateRing(input: {filter: {n: {eq: 1}}, set: {next: {n: 2}}})`, "0 1 2"},
		{`deleteRing(filter: {n: {eq: 1}})`, "0 1 2"},
	} {
		reply := server.Ask(t, "mutation { "+step.field+" { ring { nextRecursive { n } } } }")
		got := strings.Fields(leaves(reply))
		slices.Sort(got)
		if strings.Join(got, " ") != step.want {
			t.Errorf("%s: got %v %s, want %s", step.field, got, reply.Messages(), step.want)
		}
	}
}
