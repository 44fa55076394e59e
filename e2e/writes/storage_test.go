package writes

import (
	"context"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/internal/db/migrate"
)

func TestWritesStopAfterDropAll(t *testing.T) {
	e := setUp(t, office, nil, staff)
	installed = ""
	db.DropAll(t)
	for _, text := range []string{
		`addPerson(input: [{k: "ada", tags: ["a", "b"]}]) { numUids }`,
		`addNote(input: [{}]) { numUids }`, // it has nothing to look up, and only defaults to write
		`updatePerson(input: {filter: {}, set: {tags: ["a"]}}) { numUids }`,
	} {
		harness.Contains(t, e.Ask(t, operation(text)).Messages(), "refusing to write", "gql2dql apply")
	}
	if live := string(db.DQL(t, "schema {}")); strings.Contains(live, "Person.") || strings.Contains(live, "Note.") {
		t.Errorf("Dgraph has made up predicates: %s", live)
	}
	_, err := migrate.Apply(context.Background(), db.Client, schema.Storage)
	harness.Must(t, err)
	expect(t, e, `addPerson(input: [{k: "ada", tags: ["a", "b"]}]) { person { tags } }`, `{"addPerson": {"person": [{"tags": ["a", "b"]}]}}`)
}

func TestWritesStopAtAPredicateOfAnotherForm(t *testing.T) {
	e := fresh(t, office)
	for _, name := range []string{"Person.marks", "Person.score", "Note.writer", "Note.revision", "Team.members", "Text.body", "Room.k"} {
		harness.Eventually(t, "the drop of "+name, func() bool {
			return len(db.BuiltIn.Post(t, "/alter", "application/json", `{"drop_attr": "`+name+`"}`).Errors) == 0
		})
	}
	alter(t, "Person.marks: int .\nPerson.score: int .\nTeam.members: uid .\nText.body: string .\nRoom.k: string .")
	for input, words := range map[string]string{
		`addPerson(input: [{k: "a", marks: [1, 2]}])`:                  "Person.marks as int, and the schema needs [int]",
		`addPerson(input: [{k: "a", score: 1.5}])`:                     "Person.score as int, and the schema needs float",
		`addPerson(input: [{k: "a", teams: [{k: "red"}]}])`:            "Team.members as uid, and the schema needs [uid]",
		`addPerson(input: [{k: "a", notes: [{k: "n", revision: 1}]}])`: "no predicate Note.writer",
		`addPerson(input: [{k: "a", pinned: {k: "n"}}])`:               "no predicate Note.revision", // the default of a nested node
		`addText(input: [{k: "t", bodyDe: "x"}])`:                      "Text.body as string, and the schema needs string @lang",
		`addRoom(input: [{k: "r"}])`:                                   "Room.k has no index",
	} {
		harness.Contains(t, e.Ask(t, operation(input+" { numUids }")).Messages(), words, "gql2dql apply")
	}
	// What stays clear of those still works.
	expect(t, e, `addPerson(input: [{k: "a", age: 1, marks: null}]) { numUids } addDoor(input: [{k: "d"}]) { numUids } deleteDoor(filter: {}) { numUids }`,
		`{"addPerson": {"numUids": 1}, "addDoor": {"numUids": 1}, "deleteDoor": {"numUids": 1}}`)
}

func TestGuaranteesHoldWhereDgraphSeesNoConflict(t *testing.T) {
	reset(t, office)
	alter(t, `Person.k: string @index(hash) @upsert @noconflict .
		Person.badge: int @index(int) .
		Person.desk: uid @noconflict .
		Desk.user: uid @noconflict .
		Desk.floor: int @index(int) @noconflict .`)
	e := serve(t, office, "auto")
	for name, pair := range map[string][2]string{
		"a key with @noconflict": {`addPerson(input: [{k: "ed", age: 1}])`, `addPerson(input: [{k: "ed", age: 2}])`},
		"a key without @upsert":  {`addPerson(input: [{k: "ed", badge: 1}])`, `updatePerson(input: {filter: {k: {eq: "bo"}}, set: {badge: 1}})`},
		"one desk":               {`addPerson(input: [{k: "ed", desk: {k: "d1"}}])`, `addPerson(input: [{k: "flo", desk: {k: "d1"}}])`},
		"a deleted node's value": {`deleteDesk(filter: {})`, `updateDesk(input: {filter: {}, set: {floor: 9}})`},
	} {
		t.Run(name, func(t *testing.T) {
			takeTurns(t, office, pair, func() harness.Endpoint {
				db.DropData(t)
				e.Data(t, operation(staff))
				return e
			})
		})
	}
}
