package writes

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/rewriter"
)

var (
	admin   = claims{"ROLE": "admin", "USER": "root", "LEVEL": 9}
	ada     = claims{"USER": "ada", "LEVEL": 2}
	bo      = claims{"USER": "bo", "ROLE": []string{"staff", "guest"}, "LEVEL": 1}
	auditor = claims{"ROLE": "audit"}
	callers = []claims{nil, admin, ada, bo, auditor}
)

// library is a graph of which each caller sees another part.
const library = `addUser(input: [{k: "ada", password: "ada's word", docs: [{k: "a1", n: 1, open: true, tags: [{k: "t0", n: 0}, {k: "t1", n: 1}]}, {k: "a2", n: 2}]}]) { numUids }
	addDoc(input: [{k: "b1", n: 3, open: false, owner: {k: "bo", password: "bo's word"}, cites: [{k: "a1"}, {k: "a2"}], tags: [{k: "t1"}]}]) { numUids }
	addCar(input: [{k: "c1", n: 1, holder: {k: "ada"}}, {k: "c5", n: 5, holder: {k: "bo"}}]) { numUids }
	addSafe(input: [{k: "s1", n: 1, holder: {k: "ada"}}, {k: "s2", n: 2, holder: {k: "bo"}}]) { numUids }
`

func TestRulesMatchDgraphOnReads(t *testing.T) {
	steps := lines(admin, library)
	for _, caller := range callers {
		steps = append(steps, lines(caller, `
			{ queryDoc { k owner { k } cites { k } tags { k docs { k } } } queryTag { k } }
			{ queryUser { k docs(order: {desc: n}, first: 1) { k } } a: getDoc(k: "a2") { k } b: getDoc(id: #b1) { k } }
			{ aggregateDoc { count nMax nSum } queryDoc(filter: {not: {n: {eq: 1}}}, order: {asc: n}, first: 1) { k } }
			{ queryAsset { __typename k } queryCar { k } querySafe { k } getAsset(id: #s1) { k } }
			{ queryDoc(filter: {has: cites}) { k } queryUser(filter: {has: docs}) { k } }
			{ queryUser @cascade { k docs { k } } queryDoc @cascade(fields: ["tags"]) { k tags { k } } }`)...)
	}
	const check = `{ checkUserPassword(id: #ada, password: "ada's word") { k } }`
	compare(t, rules, append(steps, step{ada, check}, step{claims{"ROLE": "gate"}, check}), harness.Strategies...)
}

func TestRulesMatchDgraphOnWrites(t *testing.T) {
	compare(t, rules, slices.Concat(
		lines(admin, library),
		lines(nil, `
			addDoc(input: [{k: "x", owner: {k: "ada"}}]) { numUids }
			updateDoc(input: {filter: {}, set: {n: 7}}) { numUids doc { k } }
			deleteDoc(filter: {}) { numUids msg }
			addTag(input: [{k: "t2", n: 0}, {k: "t3", n: 3}]) { numUids tag { k } }`),
		lines(ada, `
			addDoc(input: [{k: "a3", owner: {k: "ada"}}]) { numUids doc { k } }
			addDoc(input: [{k: "a4", owner: {k: "ada"}}, {k: "b2", owner: {k: "bo"}}]) { numUids }
			a: addDoc(input: [{k: "b2"}]) { numUids } b: addTag(input: [{k: "t4"}]) { numUids }
			addTag(input: [{k: "t4", docs: [{k: "b2", owner: {k: "bo"}}]}]) { numUids }
			addDoc(input: [{k: "b1", owner: {k: "ada"}}]) { numUids }
			addDoc(input: [{k: "b1", n: 8}], upsert: true) { numUids doc { k } }
			addDoc(input: [{k: "a3", n: 8}], upsert: true) { numUids doc { k n } }
			updateDoc(input: {filter: {}, set: {n: 4}}) { numUids doc { k } }
			updateDoc(input: {filter: {k: {eq: "a2"}}, set: {cites: [{k: "b1"}]}}) { doc { cites { k } } }
			updateDoc(input: {filter: {k: {eq: "a2"}}, set: {cites: [{k: "ownerless"}]}}) { numUids }
			updateUser(input: {filter: {}, set: {n: 1, docs: [{k: "a5"}]}}) { numUids user { k docs { k } } }
			updateUser(input: {filter: {k: {eq: "ada"}}, set: {docs: [{k: "b1"}]}}) { numUids }
			updateDoc(input: {filter: {k: {eq: "a3"}}, set: {owner: {k: "bo"}}}) { numUids doc { k } }
			updateSafe(input: {filter: {}, set: {weight: 1}}) { numUids }
			updateAsset(input: {filter: {n: {eq: 1}}, set: {n: 0}}) { numUids asset { k } }
			deleteAsset(filter: {}) { numUids }
			deleteCar(filter: {}) { numUids }`),
		lines(bo, `
			deleteDoc(filter: {}) { numUids }
			updateDoc(input: {filter: {k: {eq: "b1"}}, remove: {cites: [{k: "a1"}], tags: [{k: "t1"}]}}) { numUids doc { cites { k } } }`),
		lines(admin, `
			deleteDoc(filter: {k: {in: ["a1", "a2"]}}) { numUids doc { k } }
			deleteCar(filter: {n: {gt: 2}}) { numUids car { k } }`),
	), harness.Strategies...)
}

// underRules makes a write to what the callers own, or to what they do not.
func (d *dice) underRules() string {
	doc, owner := d.key("doc"), "{k: "+d.pick(`"ada"`, `"bo"`)+"}"
	docs := d.pick("{k: {eq: "+doc+"}}", "{n: {le: 1}}", "{not: {open: true}}", "{}")
	values := d.some(fmt.Sprint("n: ", d.IntN(4)), "open: "+d.pick("true", "false"), `tags: [{k: "t1"}]`)
	const payload = " { numUids doc { k n owner { k docs { k } } tags { k } } }"
	switch d.IntN(8) {
	case 0, 1, 2:
		return "addDoc(input: [{k: " + doc + ", owner: " + owner + ", " + values + "}])" + payload
	case 3, 4:
		return "updateDoc(input: {filter: " + docs + ", set: {" + values + "}})" + payload
	case 5:
		return "updateDoc(input: {filter: " + docs + ", set: {owner: " + owner + "}})" + payload
	case 6:
		return "updateUser(input: {filter: {k: {eq: " + d.pick(`"ada"`, `"bo"`) + "}}, set: {docs: [{k: " + d.unique() + "}]}}) { numUids user { docs { k } } }"
	}
	return "deleteDoc(filter: " + docs + ")" + payload
}

func TestRandomWritesUnderRulesMatchDgraph(t *testing.T) {
	for seed, strategy := range harness.Strategies {
		d, steps := newDice(seed), lines(admin, library)
		for range 40 {
			steps = append(steps, step{[]claims{admin, ada, ada, bo, bo, auditor, nil}[d.IntN(7)], d.underRules()})
		}
		compare(t, rules, steps, strategy)
	}
}

func TestDebugSaysWhichRuleStoppedAWrite(t *testing.T) {
	setUp(t, rules, admin, library)
	plain, debugging := ada.at(t, serve(t, rules, rewriter.Auto)), ada.at(t, debug(t, rules))
	for text, reason := range map[string]string{
		`addDoc(input: [{k: "x", owner: {k: "bo"}}])`:               "the add rule of Doc does not hold",
		`addDoc(input: [{k: "b1", owner: {k: "ada"}}])`:             "id b1 already exists",
		`updateUser(input: {filter: {}, set: {docs: [{k: "b1"}]}})`: "a link would be taken from a User",
	} {
		expect(t, plain, "a: "+text+" { numUids }", `{"a": null}`)
		refused(t, debugging, text+" { numUids }", reason)
	}
}

func TestPasswordCheckUsesOnlyThePasswordRule(t *testing.T) {
	sdl := withRules(map[string]string{"type User": `query: {rule: "{$ROLE: {eq: \"admin\"}}"} password: {rule: "{$ROLE: {eq: \"gate\"}}"}`})
	reset(t, rules)
	e := serve(t, sdl, rewriter.Auto)
	e.Data(t, operation(`addUser(input: [{k: "ada", password: "ada's word"}]) { numUids }`))
	check := stored(t).fill(`{ checkUserPassword(id: #ada, password: "ada's word") { k } queryUser { k } }`)
	expect(t, claims{"ROLE": "gate"}.at(t, e), check, `{"checkUserPassword": {"k": "ada"}, "queryUser": []}`)
	expect(t, admin.at(t, e), check, `{"checkUserPassword": null, "queryUser": [{"k": "ada"}]}`)
}

func TestCustomDQLIsNotSubjectToRules(t *testing.T) {
	setUp(t, rules, admin, library)
	e := serve(t, rules+`type Query { all: [Doc] @custom(dql: "query { all(func: type(Doc)) { k: Doc.k } }") }`, rewriter.Auto)
	expect(t, e, `{ all { k } queryDoc { k } }`, `{"all": [{"k": "a1"}, {"k": "a2"}, {"k": "b1"}], "queryDoc": [{"k": "a1"}]}`)
}

func TestWriteRulesTakeNestedFilters(t *testing.T) {
	sdl := withRules(map[string]string{"type Doc": `
		add: {rule: "query { queryDoc(filter: {owner: {docsAggregate: {count: {le: 3}}}}) { k } }"}
		update: {rule: "query($USER: String!) { queryDoc(filter: {cites: {owner: {k: {eq: $USER}}}}) { k } }"}
		delete: {rule: "query { queryDoc(filter: {tagsNone: {n: {eq: 1}}}) { k } }"}`})
	for _, strategy := range harness.Strategies {
		setUp(t, rules, admin, library)
		e := ada.at(t, serve(t, sdl, strategy))
		expect(t, e, `addDoc(input: [{k: "a3", owner: {k: "ada"}}]) { numUids }`, `{"addDoc": {"numUids": 1}}`)
		expect(t, e, `addDoc(input: [{k: "a4", owner: {k: "ada"}}]) { numUids }`, `{"addDoc": null}`)
		expect(t, e, `updateDoc(input: {filter: {}, set: {n: 9}}) { doc { k } }`, `{"updateDoc": {"doc": [{"k": "b1"}]}}`)
		expect(t, e, `deleteDoc(filter: {}) { doc { k } }`, `{"deleteDoc": {"doc": [{"k": "a2"}, {"k": "a3"}]}}`)
	}
}

func TestMissingClaimDeniesUnderNot(t *testing.T) {
	const notMine = `{not: {rule: "query($USER: String!) { queryDoc(filter: {k: {eq: $USER}}) { k } }"}}`
	sdl := withRules(map[string]string{"type Doc": "query: " + notMine})
	steps := lines(nil, library)
	for _, caller := range []claims{nil, auditor, {"USER": "a1"}} {
		steps = append(steps, step{caller, `{ queryDoc { k } }`}, step{caller, `{ queryUser { k docs { k } } }`})
	}
	compare(t, sdl, steps, rewriter.Auto)
	expect(t, auditor.at(t, serve(t, sdl, rewriter.Auto)), `{ queryDoc { k } }`, `{"queryDoc": []}`)
}

func TestInterfaceRuleReachesNoSiblingType(t *testing.T) {
	for _, strategy := range harness.Strategies {
		reset(t, rules)
		open := serve(t, withRules(nil), strategy)
		open.Data(t, `mutation { addCar(input: {k: "car", holder: {k: "ada"}}) { numUids } addSafe(input: {k: "safe", holder: {k: "ada"}}) { numUids } }`)
		// With no way back along holder, the rule is tested from the assets.
		forward := db.Serve(t, withRules(heldAssets), func(c *harness.Config) { c.Strategy, c.Inverse = strategy, "never" })
		expect(t, claims{"USER": "ada"}.at(t, forward), `{ queryCar { k } aggregateCar { count } }`, `{"queryCar": [{"k": "car"}], "aggregateCar": {"count": 1}}`)
		onDelete := map[string]string{"interface Asset": strings.Replace(heldAssets["interface Asset"], "query:", "delete:", 1)}
		forward = db.Serve(t, withRules(onDelete), func(c *harness.Config) { c.Strategy, c.Inverse = strategy, "never" })
		expect(t, claims{"USER": "ada"}.at(t, forward), `deleteCar(filter: {}) { numUids }`, `{"deleteCar": {"numUids": 1}}`)
		expect(t, open, `{ queryAsset { k } }`, `{"queryAsset": [{"k": "safe"}]}`)
	}
}
