package dev

import (
	"regexp"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

const shopBefore = `enum Size { S M L }
interface Coded { code: String }
type Shelf { name: String! @id, items: [Item] @dgraph(pred: "~on") }
type Tool implements Coded { id: ID!, serial: String }
type Crate { label: String, de: String @dgraph(pred: "note@de") }
type Item implements Coded {
  id: ID!
  serial: String
  name: String
  nameDe: String @dgraph(pred: "Item.name@de")
  size: Size
  sizes: [Size]
  stock: Int64
  made: DateTime
  shelf: Shelf @dgraph(pred: "on")
  colour: String
  remark: String @dgraph(pred: "remark")
  rank: Int @dgraph(pred: "rank")
  tags: [String]
}`

const shopAfter = `enum Size { S M }
interface Coded { code: String @id(interface: true) }
interface Serial { serial: String @id @dgraph(pred: "Item.serial") }
type Shelf { name: String! @id, items: [Item!]! @dgraph(pred: "~on") }
type Tool implements Coded { id: ID!, serial: String @id }
type Box { label: String }
type Item implements Coded & Serial @unique(fields: ["shelf", "made"]) {
  id: ID!
  name: String!
  nameDe: String! @dgraph(pred: "Item.name@de")
  size: Size
  sizes: [Size]
  stock: Int
  made: DateTime
  shelf: Shelf! @dgraph(pred: "on")
  color: String
  tags: [String!]!
  look: [Float!]! @embedding
}
type Query { ranked: [Item] @custom(dql: "{ ranked(func: has(rank)) { id: uid } }") }`

// findingLines returns the first line of each finding, without its effect and cure.
func findingLines(output string) string {
	return strings.Join(regexp.MustCompile(`(?m)^\S.*?: \d+ nodes? [^,;\n]*`).FindAllString(output, -1), "\n")
}

func TestDoctorChecksTheDataAgainstTheSchema(t *testing.T) {
	db.Apply(t, shopBefore)
	// The faults lie on both sides of more than two pages of good nodes.
	const good = `{code: "c%[1]d", serial: "s%[1]d", name: "", nameDe: "n", size: M, stock: -2147483648, shelf: {name: "top"}}`
	e := db.Serve(t, shopBefore, nil)
	e.Data(t, `mutation {
		a: addItem(input: {code: "twin", serial: "x", nameDe: "n", size: L, made: "2024-05-01T12:00:00Z", shelf: {name: "top"}, colour: "red"}) { numUids }
		b: addItem(input: [`+repeated(2100, good)+`]) { numUids }
		c: addItem(input: [
			{serial: "x", name: "n", sizes: [S, L], stock: 2147483648, made: "2024-05-01T14:00:00+02:00", shelf: {name: "top"}, remark: "old", rank: 1},
			{serial: "x", name: "n", nameDe: "n", made: "2024-05-01T12:00:00Z", shelf: {name: "low"}},
			{serial: "s7", name: "n", nameDe: "n", made: "2024-05-01T12:00:00Z"},
			{serial: "X", name: "n", nameDe: "n", made: "2024-05-01T12:00:00Z"}]) { numUids }
		addTool(input: [{code: "twin", serial: "x"}, {}, {}]) { numUids }
		addCrate(input: {label: "old"}) { numUids } }`)
	// Another program keeps nodes of its own, and a text in German on one of ours.
	db.Mutate(t, "", "_:a <remark> \"theirs\" .\n_:a <visits> \"3\" .\n_:s <dgraph.type> \"Shelf\" .\n_:s <Shelf.name> \"new\" .\n_:s <note> \"neu\"@de .")

	c := inFolder(t, map[string]string{"before.graphql": shopBefore, "after.graphql": shopAfter})
	run := func(status int, command, schema string, texts ...string) string {
		t.Helper()
		return c.Run(t, status, append([]string{command, "--schema", schema}, db.Flags()...), texts...)
	}
	want := `Item: 2105 nodes lack the type of the interface Serial
Item.name: 1 node lacks this required field
Item.nameDe: 1 node lacks this required field
Item.size: 1 node has a value outside the enum Size
Item.sizes: 1 node has a value outside the enum Size
Item.stock: 1 node has a value outside the 32 bits of an Int
Item.shelf: 2 nodes lack this required field
Coded.code: 2 nodes share 1 duplicate value of this @id
Item.serial: 5 nodes share 2 duplicate values of this @id
Item(shelf, made): 2 nodes share 1 duplicate value of this @unique
Crate.label: 1 node has values under this predicate
Item.colour: 1 node has values under this predicate
note: 1 node has values under this predicate
remark: 1 node has values under this predicate`
	// The findings do not wait for the new schema to be applied.
	for range 2 {
		output := run(1, "doctor", "after.graphql", `has "L"`, "has no Item.name@de", `have code: "twin"`, `and 1 more have serial: "x"`,
			"made: 2024-05-01T12:00:00Z", `@dgraph(pred: "Item.colour")`)
		if got := findingLines(output); got != want {
			t.Errorf("got\n%s\nwant\n%s\nin\n%s", got, want, output)
		}
		run(0, "apply", "after.graphql")
	}

	// Queries fail on the fields that are reported, and not on the required lists that are empty.
	e = db.Serve(t, shopAfter, nil)
	for field, fails := range map[string]bool{"name": true, "size": true, "sizes": true, "stock": true, "shelf { name }": true, "tags": false, "look": false} {
		if complaint := e.Ask(t, "{ queryItem { "+field+" } }").Messages(); (complaint != "") != fails {
			t.Errorf("selecting %s: %.200q", field, complaint)
		}
	}
}

func TestStepsOfChangingASchema(t *testing.T) {
	page := harness.ReadPage(t, "../../docs/how-to/change-a-schema.md")
	graphql := page.Code("graphql")
	before, after, mend, renamed := graphql[0], graphql[1], graphql[2], graphql[3]
	db.Apply(t, before)
	old := db.Serve(t, before, nil)
	old.Data(t, `mutation { addTask(input: [{code: "T1", title: "Plan", state: OPEN, text: "soon"}, {code: "T1", state: STALLED}]) { numUids } }`)

	c := inFolder(t, map[string]string{"new.graphql": after})
	run := func(status int, command string, texts ...string) string {
		t.Helper()
		return c.Run(t, status, append([]string{command, "--schema", "new.graphql"}, db.Flags()...), texts...)
	}
	anyUID := regexp.MustCompile(`0x[0-9a-f]+`)
	output := anyUID.ReplaceAllString(run(1, "doctor"), "0x")
	for line := range strings.Lines(anyUID.ReplaceAllString(page.Code("text")[0], "0x")) {
		harness.Contains(t, output, strings.TrimSuffix(line, " ...\n"))
	}

	stalled := anyUID.Find(db.DQL(t, `{q(func: has(Task.code)) @filter(NOT has(Task.title)) {uid}}`))
	old.Data(t, anyUID.ReplaceAllString(mend, string(stalled)))
	save(t, c, "new.graphql", strings.Replace(after, "notes: String\n", strings.TrimSpace(renamed)+"\n", 1))
	run(0, "apply")
	run(0, "doctor", "No findings.")
	wantJSON(t, db.Serve(t, harness.Read(t, c.Dir+"/new.graphql"), nil).Data(t, "{ queryTask { code title state notes } }"), `{"queryTask": [
		{"code": "T1", "title": "Plan", "state": "OPEN", "notes": "soon"}, {"code": "T2", "title": "Untitled", "state": "OPEN", "notes": null}]}`)

	// The other changes: the field is removed, and the type gains an interface.
	save(t, c, "new.graphql", "interface Item { id: ID! }\n"+strings.NewReplacer("notes: String\n", "", "type Task", "type Task implements Item").Replace(after))
	run(0, "apply")
	run(1, "doctor", "Task.text: 1 node", "Task: 2 nodes lack the type of the interface Item")
	requests := regexp.MustCompile(`localhost:8080(\S+?)'? .*?(?:Content-Type: (\S+)' )?-d '(.*)'`).FindAllStringSubmatch(page.Text, -1)
	for _, request := range requests {
		if reply := db.BuiltIn.Post(t, request[1], request[2], request[3]); reply.Messages() != "" {
			t.Fatalf("%s: %s", request[0], reply.Messages())
		}
	}
	run(0, "doctor", "No findings.")

	save(t, c, "new.graphql", strings.NewReplacer("notes: String\n", "", "type Task", `type Job @dgraph(type: "Task")`).Replace(after))
	run(0, "doctor", "checking the fields of Job", "No findings.")
}
