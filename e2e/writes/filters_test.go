package writes

import (
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

func TestNestedFiltersInMutations(t *testing.T) {
	for _, strategy := range harness.Strategies {
		t.Run(string(strategy), func(t *testing.T) {
			setUp(t, office, nil, staff)
			e := serve(t, office, strategy)
			expect(t, e, `updatePerson(input: {filter: {desk: {floor: {eq: 2}}, or: {notesAggregate: {count: {ge: 2}}}}, set: {bio: "seen"}}) { numUids person { k } }`,
				`{"updatePerson": {"numUids": 2, "person": [{"k": "ada"}, {"k": "bo"}]}}`)
			// The filter sees the graph before the write, and the payload's sees it after.
			expect(t, e, `updatePerson(input: {filter: {teamsNone: {}}, set: {teams: [{k: "blue"}]}}) {
					numUids
					person(filter: {teams: {members: {k: {eq: "di"}}}, not: {desk: {}}}) { k }
					top: person(order: {desk: {desc: floor}}, first: 1) { k teams(filter: {membersEvery: {age: {gt: 0}}}) { k } } }`,
				`{"updatePerson": {"numUids": 3, "person": [{"k": "cal"}, {"k": "di"}], "top": [{"k": "bo", "teams": []}]}}`)
			expect(t, e, `addNote(input: [{k: "n4", writer: {k: "ed", age: 9}}, {k: "n5", writer: {k: "ada"}}]) { note(filter: {writer: {age: {lt: 10}}}) { k } }`,
				`{"addNote": {"note": [{"k": "n4"}]}}`)
			expect(t, e, `updatePerson(input: {filter: {marksList: {none: {gt: 0}}, k: {eq: "ed"}}, set: {marks: [3]}}) { person(filter: {marksList: {some: {gt: 2}}}) { k } }`,
				`{"updatePerson": {"person": [{"k": "ed"}]}}`)
			// A delete's payload shows the nodes as they were.
			expect(t, e, `deleteNote(filter: {writer: {desk: {floor: {ge: 1}}}}) { numUids note(filter: {writer: {teams: {k: {eq: "blue"}}}}) { k writer { k } } }`,
				`{"deleteNote": {"numUids": 4, "note": [{"k": "n3", "writer": {"k": "bo"}}]}}`)
			expect(t, e, `deletePerson(filter: {notesEvery: {k: {eq: "none"}}, tagsList: {isEmpty: true}, age: {ge: 40}}) { person { k } }`,
				`{"deletePerson": {"person": [{"k": "bo"}, {"k": "cal"}]}}`)
			expect(t, db.BuiltIn, `{ queryPerson { k bio notes { k } } }`,
				`{"queryPerson": [{"k": "ada", "bio": "seen", "notes": []}, {"k": "di", "bio": null, "notes": []}, {"k": "ed", "bio": null, "notes": [{"k": "n4"}]}]}`)
		})
	}
}

func TestWideningIsRefused(t *testing.T) {
	e := setUp(t, office, nil, staff)
	for _, c := range []struct{ variable, filter, named string }{
		{"Int", `{age: {lt: $v}}`, "age.lt"},
		{"Int", `{k: {eq: "ada"}, age: {gt: 1, lt: $v}}`, "age.lt"},
		{"IntFilter", `{age: $v}`, "age"},
		{"IntRange", `{age: {between: $v}}`, "age.between"},
		{"[String]", `{k: {in: $v}}`, "k.in"},
		{"String", `{not: {k: {in: ["ada", $v]}}}`, "k.in"},
		{"String", `{bio: {anyofterms: $v}}`, "bio.anyofterms"},
		{"Boolean", `{active: $v}`, "active"},
		{"[ID!]", `{id: $v}`, "id"},
		{"PersonHasFilter", `{has: [$v]}`, "has"},
		{"PersonFilter", `{not: $v}`, "not"},
		{"PersonFilter", `{and: [{}, $v]}`, "and"},
		{"[PersonFilter]", `{or: $v}`, "or"},
		{"DeskFilter", `{desk: $v}`, "desk"},
		{"Int", `{desk: {floor: {ge: $v}}}`, "floor.ge"},
		{"NoteFilter", `{notesEvery: $v}`, "notesEvery"},
		{"NoteFilter", `{notesAggregate: {filter: $v, count: {ge: 1}}}`, "notesAggregate.filter"},
		{"Int", `{notesAggregate: {count: {ge: $v}}}`, "count.ge"},
		{"DeskFilter", `{favourite: {deskFilter: $v}}`, "deskFilter"},
		{"[ThingType!]", `{things: {memberTypes: $v}}`, "memberTypes"},
		{"Int", `{marksList: {every: {gt: $v}}}`, "marksList.gt"},
		{"[String!]", `{tagsList: {contains: $v}}`, "tagsList.contains"},
	} {
		for _, variables := range []string{`{}`, `{"v": null}`} {
			head := "mutation($v: " + c.variable + ") "
			for _, field := range []string{"deletePerson(filter: " + c.filter + ")", "updatePerson(input: {filter: " + c.filter + ", set: {age: 0}})"} {
				harness.Contains(t, e.Ask(t, head+"{ "+field+" { numUids } }", variables).Messages(), "refusing to write: "+c.named+" ")
			}
		}
	}
	for _, vanishing := range []string{
		`{and: []}`, `{or: []}`, `{has: []}`, `{age: {}}`, `{and: [{}]}`, `{tagsList: {}}`, `{tagsList: {contains: []}}`,
		`{notesAggregate: {}}`, `{desk: {floor: {}}}`, `{k: {eq: "ada"}, or: {age: {}}}`,
	} {
		refused(t, e, "deletePerson(filter: "+vanishing+") { numUids }", "holds no condition")
	}
	refused(t, e, `mutation($f: PersonFilter!) { deletePerson(filter: $f) { numUids } }`, "refusing to write: age.lt", `{"f": {"age": {"lt": null}}}`)
	expect(t, e, `{ aggregatePerson { count ageMin } }`, `{"aggregatePerson": {"count": 4, "ageMin": 31}}`)

	// A payload's filter changes nothing, eq: null is a condition, and {} means all.
	expect(t, e, `mutation($v: Int, $none: Int) { deletePerson(filter: {age: {eq: $none}}) { person(filter: {age: {lt: $v}}) { k } } }`,
		`{"deletePerson": {"person": [{"k": "di"}]}}`, `{"none": null}`)
	expect(t, e, `deletePerson(filter: {}) { numUids }`, `{"deletePerson": {"numUids": 3}}`)
}
