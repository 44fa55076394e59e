package writes

import (
	"testing"

	"github.com/gql2dql/gql2dql/rewriter"
)

func TestNullAndSetReplace(t *testing.T) {
	const start = staff + `updatePerson(input: {filter: {k: {eq: "ada"}}, set: {tags: ["a", "b"], marks: [1], pinned: {id: #n1}, seen: [{id: #n1}], things: [{teamRef: {k: "red"}}]}}) { numUids }`
	for patch, want := range map[string]string{
		`set: {tags: ["b", "c"], marks: []}, remove: {tags: null, marks: null}`:          `+ada Person.tags ["b","c"]; -ada Person.marks [1]; -ada Person.tags ["a","b"]`,
		`set: {age: 1}, remove: {age: null, active: null}`:                               `+ada Person.age 1; -ada Person.active true; -ada Person.age 31`,
		`set: {notes: [{id: #n2}, {id: #n3}]}, remove: {notes: null}`:                    `+ada Person.notes n3; +n3 Note.writer ada; -ada Person.notes n1; -bo Person.notes n3; -n1 Note.writer ada; -n3 Note.writer bo`,
		`set: {seen: [{id: #n2}]}, remove: {seen: null}`:                                 `+ada Person.seen n2; -ada Person.seen n1`,
		`set: {teams: [{k: "red"}], desk: {k: "d1"}}, remove: {teams: null, desk: null}`: ``,
		`set: {things: [{deskRef: {k: "d1"}}]}, remove: {things: null}`:                  `+ada Person.things d1; -ada Person.things red`,
		`set: {pinned: {id: #n2}}, remove: {pinned: null}`:                               `+ada Person.pinned n2; -ada Person.pinned n1`,
		`set: {desk: {k: "d2"}}, remove: {desk: null}`:                                   `+ada Person.desk d2; +d2 Desk.user ada; -ada Person.desk d1; -bo Person.desk d2; -d1 Desk.user ada; -d2 Desk.user bo`,
		// What remove names goes, also if set has just put it there.
		`set: {pinned: {id: #n2}}, remove: {pinned: {id: #n2}}`: `-ada Person.pinned n1`,
		`set: {pinned: {id: #n2}}, remove: {pinned: {id: #n1}}`: `+ada Person.pinned n2; -ada Person.pinned n1`,
		`set: {desk: {k: "d2"}}, remove: {desk: {k: "d2"}}`:     `-ada Person.desk d1; -bo Person.desk d2; -d1 Desk.user ada; -d2 Desk.user bo`,
	} {
		reset(t, office)
		e, g := serve(t, office, rewriter.Auto), graph{}
		for _, s := range lines(nil, start) {
			_, g = take(t, e, s, g)
		}
		got, _ := take(t, e, step{text: `updatePerson(input: {filter: {k: {eq: "ada"}}, ` + patch + `}) { numUids }`}, g)
		if got.changes != want || got.errors != "" || got.faults != nil {
			t.Errorf("%s\n got %+v\nwant %s", patch, got, want)
		}
	}
}

func TestPayloadCountsFromTheEnd(t *testing.T) {
	for page, want := range map[string]string{
		"first: -1":                              `{"k": "r4"}`,
		"first: -3":                              `{"k": "r2"}, {"k": "r3"}, {"k": "r4"}`,
		"first: -1, filter: {not: {has: stars}}": `{"k": "r4"}`,
	} {
		e := setUp(t, kitchen, nil, addSoup(`reviews: [{k: "r1"}]`)+"\n"+updateSoup(`set: {reviews: [{k: "r2"}]}`)+"\n"+updateSoup(`set: {reviews: [{k: "r3"}]}`))
		expect(t, e, `addReview(input: [{k: "r4", recipe: {k: "soup"}}]) { review(first: -1) { recipe { reviews(`+page+`) { k } } } }`,
			`{"addReview": {"review": [{"recipe": {"reviews": [`+want+`]}}]}}`)
		expect(t, e, `{ queryRecipe { reviews(`+page+`) { k } } }`, `{"queryRecipe": [{"reviews": [`+want+`]}]}`)
		expect(t, e, `updateReview(input: {filter: {}, set: {recipe: {k: "soup"}}}) { review(`+page+`) { k } }`, `{"updateReview": {"review": [`+want+`]}}`)
		expect(t, e, `{ queryReview(`+page+`) { k } }`, `{"queryReview": [`+want+`]}`)
		expect(t, e, `deleteRecipe(filter: {}) { recipe { reviews(`+page+`) { k } } }`, `{"deleteRecipe": {"recipe": [{"reviews": [`+want+`]}]}}`)
	}
}
