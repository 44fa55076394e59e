package writes

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/rewriter"
)

// unknownRemoved is Dgraph's error for removing a link to an @id value that no node has.
const unknownRemoved = "id is not provided"

// deviation is an operation on which the two endpoints are meant to differ.
// Dgraph and ours are each a part of one outcome that the other lacks.
type deviation struct {
	name         string
	step         step
	dgraph, ours string
}

// differ checks the entries of the tables of mutations and rules in docs/reference/differences.md.
func differ(t *testing.T, sdl string, author claims, script string, deviations []deviation) {
	reset(t, sdl)
	frontEnd := serve(t, sdl, rewriter.Auto)
	for _, d := range deviations {
		t.Run(d.name, func(t *testing.T) {
			run := func(e harness.Endpoint) string {
				setUp(t, sdl, author, script)
				got, _ := take(t, e, d.step, stored(t))
				return fmt.Sprintf("%+v", got)
			}
			theirs, ours := run(db.BuiltIn), run(frontEnd)
			if !strings.Contains(theirs, d.dgraph) || strings.Contains(ours, d.dgraph) || !strings.Contains(ours, d.ours) || strings.Contains(theirs, d.ours) {
				t.Errorf("%s\n Dgraph: %s\n  wants: %s\ngql2dql: %s\n  wants: %s", d.step.text, theirs, d.dgraph, ours, d.ours)
			}
		})
	}
}

func TestDeviationsInMutations(t *testing.T) {
	const more = `addPerson(input: [{k: "ed", age: 9, bio: "tall", born: "2000-01-01T12:00:00+02:00"}]) { numUids } addSite(input: [{k: "s", name: "port", nameFr: "havre"}]) { numUids }`
	differ(t, office, nil, staff+more, []deviation{
		{"an unset operand", step{text: `mutation($age: Int) { deletePerson(filter: {age: {lt: $age}}) { numUids } }`},
			`"numUids":5`, "refusing to write: age.lt"},
		{"an unset eq", step{text: `mutation($age: Int) { deletePerson(filter: {age: {eq: $age}}) { numUids } }`},
			`"numUids":1`, "refusing to write: age.eq"},
		{"a link moves to a new node", step{text: `updateDesk(input: {filter: {k: {eq: "d1"}}, set: {user: {k: "new"}}}) { numUids }`},
			"half a pair: ada Person.desk d1", "faults:[]"},
		{"two parents", step{text: `updatePerson(input: {filter: {k: {in: ["cal", "di"]}}, set: {notes: [{id: #n1}]}}) { numUids }`},
			"half a pair", "Note.writer holds one node"},
		{"a node's own @id", step{text: `updatePerson(input: {filter: {k: {eq: "ada"}}, set: {k: "ada", age: 1}}) { numUids }`},
			"already exists", "+ada Person.age 1"},
		{"removing an unknown node", step{text: `updatePerson(input: {filter: {k: {eq: "ada"}}, remove: {age: 31, teams: [{k: "none"}]}}) { numUids }`},
			unknownRemoved, "-ada Person.age 31"},
		{"a new node of an interface", step{text: `updatePerson(input: {filter: {k: {eq: "ada"}}, set: {devices: [{k: "none"}]}}) { numUids }`},
			`+none dgraph.type ["Device"]`, "an interface cannot be created"},
		{"null for a list", step{text: `updatePerson(input: {filter: {k: {eq: "ada"}}, set: {tags: ["t"], marks: null}, remove: {tags: null}}) { person { tags } }`},
			"unsupported type for list", `"tags":["t"]`},
		{"null in remove beside set", step{text: `updatePerson(input: {filter: {k: {eq: "ada"}}, set: {age: 5}, remove: {age: null}}) { person { age } }`},
			`"age":null`, `"age":5`},
		{"removing an empty string", step{text: `updatePerson(input: {filter: {k: {eq: "ed"}}, remove: {bio: ""}}) { person { bio } }`},
			`"bio":null`, `"bio":"tall"`},
		{"removing the text without a language", step{text: `updateSite(input: {filter: {}, remove: {name: null}}) { site { nameFr } }`},
			`"nameFr":null`, `"nameFr":"havre"`},
		{"removing false", step{text: `updatePerson(input: {filter: {k: {eq: "ada"}}, remove: {active: false}}) { person { active } }`},
			"-ada Person.active true", `"active":true`},
		{"null for a required default", step{text: `addNote(input: [{k: "n4", state: null}]) { numUids }`},
			"+n4 Note.k", "requires a value for field state"},
		{"removing a time with another offset", step{text: `updatePerson(input: {filter: {k: {eq: "ed"}}, remove: {born: "2000-01-01T10:00:00Z"}}) { person { born } }`},
			`"born":"2000`, `"born":null`},
		{"an update that only removes", step{text: `updateNote(input: {filter: {k: {eq: "n1"}}, remove: {k: "other"}}) { note { revision } }`},
			`"revision":1`, `"revision":2`},
		{"a default beside set and remove", step{text: `updateNote(input: {filter: {k: {eq: "n1"}}, set: {state: MID}, remove: {k: "other"}}) { note { revision } }`},
			`"revision":null`, `"revision":2`},
		{"a skipped field", step{text: `deleteTeam(filter: {}) @skip(if: true) { numUids }`},
			`-red Team.k`, "data:{} errors: changes: "},
		{"a refusal in a later field", step{text: `mutation($k: String) { deleteTeam(filter: {}) { numUids } deleteDesk(filter: {k: {eq: $k}}) { numUids } }`},
			`-red Team.k`, " changes: faults"},
	})
}

func TestDeviationsUnderRules(t *testing.T) {
	const items = `updateUser(input: {filter: {k: {eq: "ada"}}, set: {best: {k: "b1"}, items: [{docRef: {k: "b1"}}, {docRef: {k: "a2"}}]}}) { numUids }`
	differ(t, rules, admin, library+items, []deviation{
		{"a hidden node in an update", step{ada, `updateCar(input: {filter: {}, set: {seats: 2}}) { numUids }`},
			"+c5 Car.seats 2", `"numUids":1`},
		{"a hidden node in a delete", step{ada, `deleteTag(filter: {}) { numUids }`},
			`-t0 Tag.k`, `"numUids":1`},
		{"a hidden node in an upsert", step{ada, `addCar(input: [{k: "c5", seats: 2}], upsert: true) { numUids }`},
			"+c5 Car.seats 2", " changes: faults"},
		{"null for an edge to a hidden node", step{ada, `updateUser(input: {filter: {k: {eq: "ada"}}, remove: {best: null}}) { numUids }`},
			"-ada User.best b1", " changes: faults"},
		{"a denied field that others follow", step{ada, `addDoc(input: {k: "x", owner: {k: "bo"}}) { numUids } deleteCar(filter: {}) { numUids }`},
			"errors:Mutation deleteCar", "errors:authorization failed"},
		{"an edge to an interface", step{ada, `{ getUser(k: "bo") { assets { k } } }`},
			`"s2"`, `"assets":[]`},
		{"an edge to a union", step{ada, `{ getUser(k: "ada") { items { ... on Doc { k } } } }`},
			`"b1"`, `"items":[{"k":"a2"}]`},
		{"a selection of only denied edges", step{bo, `{ queryDoc { tags { k } } }`},
			`"queryDoc":[]`, `{"tags":[]}`},
		{"a denied aggregate", step{nil, `{ aggregateCar { count } }`},
			`"aggregateCar":null`, `"count":0`},
	})
	const noBigDocs = `add: {not: {rule: "query { queryDoc(filter: {n: {gt: 100}}) { k } }"}}`
	differ(t, withRules(map[string]string{"type Doc": noBigDocs}), nil, "", []deviation{
		{"a range in an add rule", step{nil, "addDoc(input: " + each(dozen, `{k: "big$", n: 20$}`) + ") { numUids }"},
			`"numUids":12`, `{"addDoc":null}`},
	})
}

func TestDeviationInIndexes(t *testing.T) {
	const remove = `updateRecipe(input: {filter: {}, remove: {words: ["chop onions"]}}) { recipe(filter: {words: {anyofterms: "chop"}}) { k } }`
	differ(t, kitchen, nil, addSoup(`words: ["chop onions", "chop leeks"]`), []deviation{{"a shared token", step{text: remove}, `"recipe":[]`, `"recipe":[{"k":"soup"}]`}})
}
