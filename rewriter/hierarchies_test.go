package rewriter_test

import (
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/gqlschema"
	"github.com/gql2dql/gql2dql/rewriter"
)

const hierarchies = `
	type Folder { id: ID! name: String! @id size: Int made: DateTime parent: Folder @hasInverse(field: children) children: [Folder] twin: Folder }
	type Query { some: [Folder] @custom(dql: "{ some(func: type(Folder)) { name: Folder.name } }") }`

func rewriteHierarchy(t *testing.T, query string) (*rewriter.Plan, error) {
	t.Helper()
	schema, err := gqlschema.Load(gqlschema.Source{Text: hierarchies})
	must(t, err)
	rw, err := rewriter.New(schema, rewriter.Options{Explain: true})
	must(t, err)
	return rw.Rewrite(rewriter.Request{Query: query})
}

func TestRecursionStartsFromTheCheaperEnd(t *testing.T) {
	for filter, want := range map[string]string{
		`{parentRecursive: {name: {eq: "a"}}}`:              "Folder.parentRecursive: FromGoals goes back along Folder.children",
		`{name: {eq: "a"}, parentRecursive: {has: [size]}}`: "Folder.parentRecursive: FromCandidates",
		`{twinRecursive: {name: {eq: "a"}}}`:                "Folder.twinRecursive: InMemory",
	} {
		planned, err := rewriteHierarchy(t, "{ queryFolder(filter: "+filter+") { name } }")
		must(t, err)
		if notes := strings.Join(planned.Notes(), "\n"); !strings.Contains(notes, want) {
			t.Errorf("%s: want %q in %q", filter, want, notes)
		}
	}
}

func TestAPageByIDReadsOnlyItsRows(t *testing.T) {
	for order, want := range map[string]string{"asc": "first: 3, offset: 2", "desc": "first: -6"} {
		planned, err := rewriteHierarchy(t, "{ queryFolder(order: {"+order+": id}, first: 3, offset: 2) { name } }")
		must(t, err)
		if first := planned.Steps()[0].DQL; !strings.Contains(first, want) {
			t.Errorf("%s: want %q in\n%s", order, want, first)
		}
	}
}

func TestRefusalsOfRecursionAndPeriods(t *testing.T) {
	group := func(by string) string { return "{ groupFolder(by: [" + by + "]) { aggregate { count } } }" }
	for query, want := range map[string]string{
		`{ queryFolder { parentRecursive(first: -1) { name } } }`:            "a negative first cannot be used on parentRecursive",
		`{ queryFolder @cascade { parentRecursive(offset: 1) { name } } }`:   "offset cannot be used on parentRecursive under @cascade",
		`{ some { parentRecursive { name } } }`:                              "parentRecursive cannot be selected in the result of a @custom(dql:) query",
		`mutation { deleteFolder(filter: {parentRecursive: null}) { msg } }`: "refusing to write",
		group(`{field: size, per: DAY}`):                                     "Folder.size is not one",
		group(`{parent: {field: made}, per: DAY}`):                           "Folder.parent is not one",
		group(`{per: DAY}`):                                        "exactly one field or edge",
		group(`{field: made, timeZone: "UTC"}`):                    "timeZone needs per",
		group(`{field: made, per: DAY, timeZone: "Mars/Olympus"}`): `"Mars/Olympus" is not the IANA name`,
		group(`{field: made, per: DAY}, {field: made, per: YEAR}`): "made twice with different periods",
	} {
		if _, err := rewriteHierarchy(t, query); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", query, err, want)
		}
	}
}
