package rewriter_test

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/gqlschema"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter"
)

// Each field with "secret" in its name is hidden: by a rule of its own, or by that of another field for the same values.
const secrets = `
type Item @withSubscription {
  id: ID!
  holder: String @search(by: [hash])
  secretText: String @search(by: [exact, term, regexp]) @dgraph(pred: "secretText") HIDE
  secretTwin: String @search(by: [exact]) @dgraph(pred: "secretText")
  secretInt: Int64 @search HIDE
  secretTime: DateTime @search HIDE
  secretFlag: Boolean @search HIDE
  secretSize: Size @search HIDE
  secretList: [Int] @search HIDE
  secretPlace: Point @search HIDE
  secretVector: [Float!] @embedding @search(by: ["hnsw"]) HIDE
  secretChildren: [Item] @hasInverse(field: secretParent) HIDE
  secretParent: Item
  secretLink: Item @dgraph(pred: "secretLink") HIDE
  secretLinked: [Item] @dgraph(pred: "~secretLink")
  next: Item
  peers: [Item]
}
enum Size { S L }`

func secretsUnder(t *testing.T, rule string) *gqlschema.Schema {
	t.Helper()
	text := strings.ReplaceAll(secrets, "HIDE", fmt.Sprintf("@fieldAuth(query: {rule: %q})", rule))
	schema, err := gqlschema.Load(gqlschema.Source{Text: text})
	must(t, err)
	return schema
}

// apiWalker writes one operation for each way through the generated API. It knows no feature by name.
type apiWalker struct{ api *ast.Schema }

var sampleValues = map[string]string{
	"String": `"/abc/"`, "ID": `"0x1"`, "Int": "1", "Int64": "1", "Float": "1.5", "Boolean": "true", "DateTime": `"2020-01-01T00:00:00Z"`,
}

// values lists values of an input type. Each has the required keys, and at most one other.
func (w apiWalker) values(t *ast.Type, depth int) (values []string) {
	if t.Elem != nil {
		for _, item := range w.values(t.Elem, depth) {
			values = append(values, "["+item+"]")
		}
		return values
	}
	def := w.api.Types[t.Name()]
	for _, value := range def.EnumValues {
		values = append(values, value.Name)
	}
	switch def.Kind {
	case ast.Scalar:
		return []string{sampleValues[def.Name]}
	case ast.Enum:
		return values
	}
	var keys ast.ArgumentDefinitionList
	for _, f := range def.Fields {
		keys = append(keys, &ast.ArgumentDefinition{Name: f.Name, Type: f.Type})
	}
	for _, entries := range w.arguments(keys, depth-1) {
		values = append(values, "{"+entries+"}")
	}
	return values
}

func (w apiWalker) arguments(defs ast.ArgumentDefinitionList, depth int) (lists []string) {
	requiredBeside := func(varied string) (text string) {
		for _, def := range defs {
			if def.Type.NonNull && def.Name != varied {
				text += def.Name + ": " + w.values(def.Type, 0)[0] + " "
			}
		}
		return text
	}
	lists = []string{requiredBeside("")}
	for _, def := range defs {
		connective := def.Name == "and" || def.Name == "or" || def.Name == "not" || def.Name == "then"
		if connective || depth < 0 {
			continue
		}
		for _, value := range w.values(def.Type, depth) {
			lists = append(lists, requiredBeside(def.Name)+def.Name+": "+value)
		}
	}
	return lists
}

// fields lists ways to select one field: with each value of its arguments, and with each field below it.
func (w apiWalker) fields(f *ast.FieldDefinition, argumentDepth, depth int) (ways []string) {
	call := func(arguments string) string {
		if arguments == "" {
			return f.Name
		}
		return f.Name + "(" + arguments + ")"
	}
	def := w.api.Types[f.Type.Name()]
	lists := w.arguments(f.Arguments, argumentDepth)
	if def.IsLeafType() {
		return []string{call(lists[0])}
	}
	// The first list that is not empty suits a field that needs some argument, as groupT does.
	plain := lists[0]
	if strings.Contains(plain, "{}") && len(lists) > 2 {
		plain = lists[2]
	}
	for _, arguments := range lists {
		ways = append(ways, call(arguments)+" { __typename }")
	}
	for _, below := range def.Fields {
		if depth == 0 {
			break
		}
		for _, way := range w.fields(below, min(argumentDepth, 1)-1, depth-1) {
			ways = append(ways, call(plain)+" { "+way+" }")
		}
	}
	return ways
}

func everyRead(api *ast.Schema) (operations []string) {
	w := apiWalker{api}
	for _, f := range api.Query.Fields {
		if strings.HasPrefix(f.Name, "__") {
			continue
		}
		// Most root fields share their input types, so only these two go to the full depth.
		argumentDepth := 1
		if f.Name == "queryItem" || f.Name == "groupItem" {
			argumentDepth = 2
		}
		for _, way := range w.fields(f, argumentDepth, 2) {
			switch f.Name {
			case "getItem":
				operations = append(operations, "{ "+strings.Replace(way, "{", "@cascade {", 1)+" }")
			case "aggregateItem":
				operations = append(operations, "subscription { "+way+" }")
			default:
				operations = append(operations, "{ "+way+" }")
			}
		}
	}
	for _, filter := range w.values(ast.NamedType("ItemFilter", nil), 1) {
		operations = append(operations, "mutation { updateItem(input: {filter: "+filter+", set: {next: {id: \"0x1\"}}}) { numUids } }")
	}
	return operations
}

// madeUpName matches the aliases and variables that the planner names after a field.
var madeUpName = regexp.MustCompile(`secret\w+\.[\w.]+:|secret[A-Za-z]+_?\d+`)

var definition = regexp.MustCompile(`(\w+) as `)

// readsSecret reports whether DQL names a hidden predicate, other than in a block or an edge that is narrowed to no node.
func readsSecret(dql string) bool {
	noNodes := []string{"uid()"}
	skipBelow := -1
	for line := range strings.Lines(dql) {
		indent := len(line) - len(strings.TrimLeft(line, " "))
		if indent <= skipBelow {
			skipBelow = -1
		}
		if skipBelow < 0 && slices.ContainsFunc(noNodes, func(text string) bool { return strings.Contains(line, text) }) {
			skipBelow = indent
		}
		if skipBelow >= 0 {
			for _, match := range definition.FindAllStringSubmatch(line, -1) {
				noNodes = append(noNodes, "func: uid("+match[1]+")")
			}
		} else if strings.Contains(madeUpName.ReplaceAllString(line, ""), "secret") {
			return true
		}
	}
	return false
}

// A new feature that reads a field adds to the API, so this test tries it without being changed.
func TestNoPartOfTheAPIGetsRoundTheGate(t *testing.T) {
	byClaim := secretsUnder(t, `{$ROLE: {eq: "admin"}}`)
	byNode := secretsUnder(t, `query($USER: String!) { queryItem(filter: {holder: {eq: $USER}}) { id } }`)
	planner := func(schema *gqlschema.Schema, claims string) func(string) string {
		rw, err := rewriter.New(schema, rewriter.Options{})
		must(t, err)
		return func(operation string) string {
			planned, err := rw.Rewrite(rewriter.Request{Query: operation, Claims: []byte(claims)})
			if err != nil {
				return ""
			}
			var dql strings.Builder
			for _, step := range planned.Steps() {
				dql.WriteString(step.DQL)
			}
			return dql.String()
		}
	}
	asAdmin, asMember, asHolder := planner(byClaim, `{"ROLE": "admin"}`), planner(byClaim, `{}`), planner(byNode, `{"USER": "the-caller"}`)
	tried := 0
	for _, operation := range everyRead(model.Of(byClaim).API) {
		if !strings.Contains(operation, "secret") || !strings.Contains(asAdmin(operation), "secret") {
			continue
		}
		tried++
		if dql := asMember(operation); readsSecret(dql) {
			t.Fatalf("%s\nreads a field that is hidden on every node:\n%s", operation, dql)
		}
		if dql := asHolder(operation); !strings.Contains(dql, "the-caller") {
			t.Fatalf("%s\ndoes not test the field's rule:\n%s", operation, dql)
		}
	}
	t.Logf("%d operations read a hidden field", tried)
	if tried < 1000 {
		t.Error("too few operations were accepted")
	}
}

func TestReadsThatCannotTestARuleAreRefused(t *testing.T) {
	schema, err := gqlschema.Load(gqlschema.Source{Text: `
type Member { id: ID! pay: Int @dgraph(pred: "pay") @fieldAuth(query: {rule: "{$ROLE: {eq: \"admin\"}}"}) staff: [Member] }
type Guest { id: ID! pay: Int @dgraph(pred: "pay") }
union Person = Member | Guest
type Room { people: [Person] }
type Query {
  raw: [Member] @custom(dql: "{ raw(func: type(Member)) { id: uid pay } }")
  served: [Member] @custom(http: {url: "http://127.0.0.1/members", method: GET})
}`})
	must(t, err)
	rw, err := rewriter.New(schema, rewriter.Options{})
	must(t, err)
	for query, want := range map[string]string{
		`{ raw { pay } }`:                          "may hide Member.pay",
		`{ served { staff { pay } } }`:             "may hide Member.pay",
		`{ served { staffAggregate { paySum } } }`: "may hide Member.pay",
		`{ raw { id } served { id } }`:             "",

		`{ queryRoom @cascade { people { ... on Guest { pay } } } }`:                      "add a fragment on Member",
		`{ queryRoom @cascade { people { ... on Guest { pay } ... on Member { id } } } }`: "",
	} {
		_, err := rw.Rewrite(rewriter.Request{Query: query})
		if (err == nil) != (want == "") || !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s gave %v, want %q", query, err, want)
		}
		if _, err := rw.Rewrite(rewriter.Request{Query: query, Claims: []byte(`{"ROLE": "admin"}`)}); err != nil {
			t.Errorf("%s is refused to an admin: %v", query, err)
		}
	}
}

// Each condition on the field tests the rule's own nested filter again.
func TestARuleAcrossAnEdgeCountsAsANestedFilter(t *testing.T) {
	schema := secretsUnder(t, `query { queryItem(filter: {next: {holder: {eq: "ada"}}}) { id } }`)
	rw, err := rewriter.New(schema, rewriter.Options{})
	must(t, err)
	for condition, refused := range map[string]bool{`{secretInt: {eq: 1}}`: true, `{has: secretInt}`: true, `{holder: {eq: "a"}}`: false} {
		conditions := strings.Repeat(condition, plan.DefaultLimits.NestedFilters+1)
		_, err := rw.Rewrite(rewriter.Request{Query: "{ queryItem(filter: {or: [" + conditions + "]}) { id } }"})
		if refused != strings.Contains(fmt.Sprint(err), "max-nested-filters") {
			t.Errorf("many of %s gave %v", condition, err)
		}
	}
}
