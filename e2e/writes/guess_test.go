package writes

import (
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

// A simple write carries its own lookup. Where the nodes are not as it guessed, it writes nothing and starts again.
func TestSimpleWritesAreOneRequest(t *testing.T) {
	setUp(t, office, nil, staff)
	e, before := debug(t, office), stored(t)
	for _, c := range []struct {
		field    string
		requests int
		numUids  string
		changes  string
	}{
		{`addDoor(input: [{k: "a"}])`, 1, "1", `+a Coded.k "a"; +a dgraph.type ["Coded","Door"]`},
		{`addTeam(input: [{k: "t", members: [{k: "cal"}, {id: #di}]}])`, 1, "1",
			`+cal Person.teams t; +di Person.teams t; +t Team.k "t"; +t Team.members cal; +t Team.members di; +t dgraph.type ["Team"]`},
		{`updatePerson(input: {filter: {age: {gt: 40}}, set: {score: 1}})`, 1, "2", `+bo Person.score 1; +cal Person.score 1`},
		// A single value is read before it is removed.
		{`updatePerson(input: {filter: {age: {gt: 40}}, remove: {age: 42}})`, 3, "2", `-bo Person.age 42`},
		{`updatePerson(input: {filter: {k: {eq: "bo"}}, set: {teams: [{k: "t"}], tags: ["x"]}})`, 1, "1", `+bo Person.tags ["x"]; +bo Person.teams t; +t Team.members bo`},
		{`updatePerson(input: {filter: {k: {eq: "nobody"}}, set: {age: 1, teams: [{k: "t"}]}})`, 1, "0", ``},
		{`deleteDesk(filter: {k: {eq: "d2"}})`, 1, "1", `-bo Person.desk d2; -d2 Desk.floor 2; -d2 Desk.k "d2"; -d2 Desk.user bo; -d2 dgraph.type ["Desk"]`},
		{`deleteTeam(filter: {k: {eq: "red"}})`, 1, "1", `-ada Person.teams red; -red Team.k "red"; -red Team.members ada; -red dgraph.type ["Team"]`},
		{`deleteDoor(filter: {k: {eq: "a"}})`, 1, "1", `-a Coded.k "a"; -a dgraph.type ["Coded","Door"]`},
		{`deleteDoor(filter: {k: {eq: "a"}})`, 1, "0", ``},
		// These two guess wrong: the first team is new, and the second is stored.
		{`updatePerson(input: {filter: {k: {eq: "bo"}}, set: {teams: [{k: "u"}]}})`, 3, "1", `+bo Person.teams u; +u Team.k "u"; +u Team.members bo; +u dgraph.type ["Team"]`},
		{`addRack(input: [{k: "r", hook: {k: "h", n: 1}}]) { numUids } again: addRack(input: [{k: "s", hook: {k: "h", n: 2}}])`, 4, "1",
			`+h Hook.k "h"; +h Hook.n 1; +h dgraph.type ["Hook"]; +r Rack.hook h; +r Rack.k "r"; +r dgraph.type ["Rack"]; +s Rack.hook h; +s Rack.k "s"; +s dgraph.type ["Rack"]`},
	} {
		reply := e.Ask(t, before.fill(operation(c.field+" { numUids }")))
		after := stored(t)
		if got := changes(before.facts, after.facts); got != c.changes || len(reply.Extensions.DQL) != c.requests || !strings.HasSuffix(string(reply.Data), ":"+c.numUids+"}}") {
			t.Errorf("%s\n gave %s %s in %d requests\nwrote %s\n want %s", c.field, reply.Data, reply.Messages(), len(reply.Extensions.DQL), got, c.changes)
		}
		before = after
	}
}

func TestDebugShowsAnUpsertThatDgraphTakes(t *testing.T) {
	setUp(t, office, nil, staff)
	text := debug(t, office).Ask(t, operation(`updatePerson(input: {filter: {k: {eq: "di"}}, set: {age: 7}}) { numUids }`)).Extensions.DQL[0].Text
	if complaint := db.BuiltIn.Post(t, "/mutate?commitNow=true", "application/rdf", strings.Replace(text, `"7"`, `"8"`, 1)).Messages(); complaint != "" {
		t.Fatalf("%s\n%s", text, complaint)
	}
	harness.Contains(t, string(db.BuiltIn.Data(t, `{ getPerson(k: "di") { age } }`)), `"age":8`)
}

func TestPayloadOfIDsNeedsNoRequest(t *testing.T) {
	setUp(t, office, nil, staff)
	e := debug(t, office)
	for _, c := range []struct{ field, want string }{
		{`addPerson(input: [{k: "ed"}, {k: "flo"}]) { person { id __typename } again: person { x: id } }`,
			`{"person": [{"id": #ed, "__typename": "Person"}, {"id": #flo, "__typename": "Person"}], "again": [{"x": #ed}, {"x": #flo}]}`},
		{`updatePerson(input: {filter: {age: {gt: 40}}, set: {score: 1}}) { numUids person { id } }`, `{"numUids": 2, "person": [{"id": #bo}, {"id": #cal}]}`},
		{`updatePerson(input: {filter: {age: {gt: 99}}, set: {score: 1}}) { person { id } }`, `{"person": []}`},
	} {
		reply := e.Ask(t, operation("w: "+c.field))
		want := stored(t).fill(`{"w": ` + c.want + "}")
		if harness.Unordered(t, reply.Data) != harness.Unordered(t, []byte(want)) || len(reply.Extensions.DQL) != 1 {
			t.Errorf("%s\n got %s %s in %d requests\nwant %s", c.field, reply.Data, reply.Messages(), len(reply.Extensions.DQL), want)
		}
	}
}
