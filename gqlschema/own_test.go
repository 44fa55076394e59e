package gqlschema

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/gql2dql/gql2dql/internal/data/model"
)

const (
	adminRule  = `{rule: "{$ROLE: {eq: \"admin\"}}"}`
	strictLine = "\n# gql2dql.Writes strict\n"
)

// withRule puts a rule in place of each RULE.
func withRule(sdl string) string { return strings.ReplaceAll(sdl, "RULE", adminRule) }

var office = withRule(`
interface Owned @authAfter(update: RULE) @unique(fields: ["owner", "title"]) {
  id: ID!
  title: String
  owner: User @preset(add: "$USER")
  cost: Int @fieldAuth(query: RULE, update: RULE)
  parts: [Part] @cascadeDelete
}
type Doc implements Owned @key(fields: "id") @unique(fields: "pages") @unique(fields: ["title", "pages"]) {
  cost: Int @fieldAuth(query: {rule: "query { queryDoc { title } }"}, add: RULE)
  pages: Int64
  scores: [Int]
  level: Int @preset(update: "$LEVEL")
  readers: [User] @restrictDelete
}
type User { login: String! @id @preset(add: "$USER") number: Float seen: DateTime! @preset(add: "$now", update: "$now") }
type Part @generate(mutation: {add: false}) { serial: Int! @id }`) + strictLine

func TestOwnDirectivesReachTheModel(t *testing.T) {
	for name, sdl := range map[string]string{"undeclared": office, "declared": Directives() + office} {
		schema := mustLoad(t, sdl)
		m := model.Of(schema)
		owned, doc := m.ByName["Owned"], m.ByName["Doc"]
		inherited, cost := owned.ByName["cost"].Rules, doc.ByName["cost"].Rules
		for fact, holds := range map[string]bool{
			"no warning":               len(schema.Warnings()) == 0,
			"the switches":             m.StrictWrites && m.HasRules && m.HidesFields,
			"@authAfter":               owned.Rules[model.AfterUpdate].Claim != nil,
			"both rules on a field":    cost[model.Read].And[0] == inherited[model.Read] && cost[model.Read].And[1].Graph != nil,
			"an inherited rule":        cost[model.Update] == inherited[model.Update],
			"an object's rule":         cost[model.Add] != nil && inherited[model.Add] == nil,
			"an inherited @preset":     doc.ByName["owner"].Presets[model.Add] == "$USER",
			"@cascadeDelete":           doc.ByName["parts"].CascadeDelete && !doc.ByName["parts"].RestrictDelete,
			"@restrictDelete":          doc.ByName["readers"].RestrictDelete && !doc.ByName["readers"].CascadeDelete,
			"@unique of an interface":  fmt.Sprint(owned.Unique) == "[[Owned.owner Owned.title]]",
			"@unique of an object":     fmt.Sprint(doc.Unique) == "[[Doc.pages] [Doc.title Doc.pages]]",
			"a type that is not added": m.ByName["Part"].NoAdd && !doc.NoAdd,
		} {
			if !holds {
				t.Errorf("%s: the model is wrong about %s", name, fact)
			}
		}
		for _, own := range []string{"authAfter", "fieldAuth", "preset", "cascadeDelete", "restrictDelete", "unique", "$USER", "admin"} {
			if strings.Contains(schema.API()+m.ServiceSDL[model.FullView], own) {
				t.Errorf("%s: the API or the subgraph's SDL shows %s", name, own)
			}
		}
	}
}

func TestInputsOfWrites(t *testing.T) {
	api := printedAPI(t, mustLoad(t, office))
	got := map[string]string{}
	want := map[string]string{
		"AddDocInput": "title cost parts pages scores readers", "DocPatch": "title cost parts pages scores readers",
		"DocRef": "id title cost parts pages scores readers", "OwnedPatch": "title cost parts",
		"AddUserInput": "number", "UserPatch": "number", "UserRef": "login number",
		"DocIncrement": "cost pages", "UpdateDocInput": "filter set remove inc", "UpdatePartInput": "filter set remove",
	}
	for name := range want {
		var fields []string
		for _, f := range api.Types[name].Fields {
			fields = append(fields, f.Name)
		}
		got[name] = strings.Join(fields, " ")
	}
	for name, arguments := range map[string]string{"addUser": "input upsert deep", "updateOwned": "input expect deep", "deleteDoc": "filter expect"} {
		var names []string
		for _, arg := range api.Mutation.Fields.ForName(name).Arguments {
			names = append(names, arg.Name)
		}
		got[name], want[name] = strings.Join(names, " "), arguments
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	if api.Directives["atomic"] == nil {
		t.Error("the API lacks @atomic")
	}
}

func TestOwnDirectivesAreRefusedWhereTheyCannotHold(t *testing.T) {
	const others = ` type Keyed { key: String! @id } type Twice { a: Int! @id b: Int! @id } type Plain { n: Int } `
	for sdl, want := range map[string]string{
		`type A @fieldAuth(query: RULE) { n: Int }`:                                        "@fieldAuth cannot stand on object",
		`type A { n: Int @authAfter(update: RULE) }`:                                       "@authAfter cannot stand on field definition",
		`input A { n: Int @preset(add: "$N") }`:                                            "@preset cannot stand on input field",
		`enum A { X @cascadeDelete }`:                                                      "@cascadeDelete cannot stand on enum value",
		`union A @unique(fields: ["n"]) = Plain`:                                           "@unique cannot stand on union",
		`type A @remote { n: Int @fieldAuth(query: RULE) }`:                                "A, which is not stored",
		`type Query { n: Int @lambda @fieldAuth(query: RULE) }`:                            "Query, which is not stored",
		`type A @authAfter { n: Int }`:                                                     "@authAfter needs an argument",
		`type A @authAfter(add: RULE) { n: Int }`:                                          `@authAfter has no argument "add"`,
		`type A @authAfter(update: RULE) @authAfter(update: RULE) { n: Int }`:              "@authAfter stands twice",
		`type A @authAfter(update: {rule: "query { queryPlain { n } }"}) { n: Int }`:       "@authAfter on A: a graph rule must call queryA",
		`type A { n: Int @fieldAuth(query: RULE, query: RULE) }`:                           "has the argument query twice",
		`type A { n: Int @fieldAuth(query: null) }`:                                        "@fieldAuth on A.n: a rule has exactly one",
		`type A { n: Int @fieldAuth(add: {rule: "query { queryA { m } }"}) }`:              `@fieldAuth on A.n: Cannot query field "m"`,
		`type A { n: Int! @fieldAuth(query: RULE) }`:                                       "cannot be non-null",
		`type A { n: Int @id @fieldAuth(query: RULE) }`:                                    "cannot hide an @id",
		`type A { id: ID @fieldAuth(query: RULE) n: Int }`:                                 "takes no @fieldAuth",
		`type A { id: ID m: Int n: Int @lambda @fieldAuth(query: RULE) }`:                  "both @lambda and @fieldAuth",
		`type A { n: String @dgraph(pred: "n@de:en") @fieldAuth(add: RULE) }`:              "takes only query",
		`type A { n: [Int] @preset(add: "$N") }`:                                           "@preset needs one scalar",
		`type A { id: ID @preset(add: "$N") n: Int }`:                                      "@preset needs one scalar",
		`type A { n: Point @preset(add: "$N") }`:                                           "@preset needs one scalar",
		`type A { n: Plain @preset(add: "$N") }`:                                           "Plain needs exactly one",
		`type A { n: Twice @preset(add: "$N") }`:                                           "Twice needs exactly one",
		`type A { n: Keyed @preset(add: "$now") }`:                                         "needs a DateTime, not Keyed",
		`type A { n: String @preset(add: "USER") }`:                                        "for a fixed value use @default",
		`type A { n: Int @preset(add: 3) }`:                                                "for a fixed value use @default",
		`type A { n: Int @preset(add: "$N") @default(add: {value: "1"}) }`:                 "both @preset(add:) and @default(add:)",
		`type A { n: Int! @preset(update: "$N") }`:                                         "needs @preset(add:) or @default(add:)",
		`type A { n: Int @preset(add: "$N") m: Int @dgraph(pred: "A.n") }`:                 "A.m shares its predicate with A.n",
		`interface I { n: Int } type A implements I { n: Int @preset(add: "$N") }`:         "must stand there",
		`type A { n: Int @cascadeDelete }`:                                                 "needs an edge",
		`type A { n: Plain @cascadeDelete @restrictDelete }`:                               "cannot have both",
		`interface I { n: A @cascadeDelete } type A implements I { n: A @restrictDelete }`: "cannot have both",
		`type A @unique(fields: []) { n: Int }`:                                            "at least one field",
		`type A @unique(fields: ["m"]) { n: Int }`:                                         "m, which is not a field of A",
		`type A @unique(fields: [n]) { n: Int }`:                                           "in quotes",
		`type A @unique(fields: ["n", "n"]) { n: Int }`:                                    "names n twice",
		`type A @unique(fields: ["n"]) { n: [Plain] }`:                                     "cannot have A.n",
		`type A @unique(fields: ["n"]) { n: Point }`:                                       "cannot have A.n",
		`type A @unique(fields: ["n"]) { n: [Float!] @embedding }`:                         "cannot have A.n",
		`type A @unique(fields: ["n"]) { n: String @dgraph(pred: "n@de") }`:                "cannot have A.n",
		`type A @unique(fields: ["pin"]) @secret(field: "pin") { n: Int }`:                 "names the password pin",
		`interface I { a: A } type B implements I { n: Int } type C implements I { n: Int }
		 type A { bs: [B] @hasInverse(field: a) @fieldAuth(query: RULE) }`: "I.a: @fieldAuth(query:) hides its links from C to A in another way",
		"\n# gql2dql.Writes lax\n":   "the only line of this kind is `# gql2dql.Writes strict`",
		"\n#gql2dql.writes strict\n": "the only line of this kind",
		"\n# gql2dql.Reads strict\n": "gql2dql.Reads",
		`directive @unique on FIELD_DEFINITION type A @unique(fields: ["n"]) { n: Int @unique}`: "@unique cannot stand on object",
	} {
		faults := faultsOf(t, Source{"s.graphql", withRule(sdl) + others})
		if !strings.Contains(strings.Join(faults, "\n"), want) {
			t.Errorf("%s\ngave %q, want %q", sdl, faults, want)
		}
	}
}

func TestWarningsOfOwnDirectives(t *testing.T) {
	for sdl, want := range map[string]string{
		`type A @auth(add: RULE) { n: Int } type B @auth(delete: RULE) { n: Int }`: "`# gql2dql.Writes strict`",
		`type A @authAfter(update: RULE) { n: Int }`:                               "`# gql2dql.Writes strict`",
		`type A { n: Int @fieldAuth(update: RULE) }`:                               "`# gql2dql.Writes strict`",
		`type A @auth(add: RULE) { n: Int }` + strictLine:                          "",
		`type A { n: Int @fieldAuth(query: RULE) }`:                                "",
		`type A { n: String @default(add: {value: "$USER"}) }`:                     `use @preset(add: "$USER")`,
		`type A { n: String @default(add: {value: "$5"}) }`:                        "",
		`type A { n: DateTime @default(add: {value: "$now"}) }`:                    "",
		`type A { n: Int } type AIncrement { s: String }`:                          "UpdateAInput.inc is left out",
		`directive @atomic on FIELD_DEFINITION type A { n: Int @atomic }`:          "@atomic for mutations is left out",
		`directive @atomic on MUTATION type A { n: Int }`:                          "",

		`directive @unique(fields: [String!]!) repeatable on INTERFACE | OBJECT type A { n: Int }`: "",
	} {
		warnings := mustLoad(t, withRule(sdl)).Warnings()
		if len(warnings) != min(len(want), 1) || !strings.Contains(strings.Join(warnings, ""), want) {
			t.Errorf("%s\ngave %q, want only %q", sdl, warnings, want)
		}
	}
}

func TestADirectiveThatIsDeclaredInAnotherWayIsIgnored(t *testing.T) {
	schema := mustLoad(t, `directive @preset(add: Int) on FIELD_DEFINITION type A { n: Int @preset(add: 3) }`)
	if warnings := schema.Warnings(); len(warnings) != 1 || !strings.Contains(warnings[0], "@preset is ignored") {
		t.Errorf("got the warnings %q", warnings)
	}
	if printedAPI(t, schema).Types["AddAInput"].Fields.ForName("n") == nil {
		t.Error("the field has left the input")
	}
}
