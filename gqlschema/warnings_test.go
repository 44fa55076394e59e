package gqlschema

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/internal/data/model"
)

func loaded(t *testing.T, sdl string) *model.Schema {
	t.Helper()
	schema, err := Load(Source{Name: "s", Text: sdl})
	if err != nil {
		t.Fatal(err)
	}
	return model.Of(schema)
}

func TestHiddenWritesAreWarnedOfWhereTheyMatter(t *testing.T) {
	rules := strings.NewReplacer(
		"ADMIN", `{rule: "{$ROLE: {eq: \"admin\"}}"}`, "STAFF", `{rule: "{$ROLE: {in: [\"admin\", \"clerk\"]}}"}`,
		"MINE", `{rule: "query($U: String!) { queryA(filter: {k: {eq: $U}}) { k } }"}`, "SAME", `{rule: "query Q($U:String!){queryA(filter:{k:{eq:$U}}){k}}"}`,
	)
	for directives, want := range map[string]string{
		`@auth(update: ADMIN)`:                                                               "",
		`@auth(query: MINE)`:                                                                 "caller update or delete a node",
		`@auth(query: MINE, update: SAME, delete: ADMIN)`:                                    "caller delete a node",
		`@auth(query: STAFF, update: ADMIN, delete: {and: [MINE, STAFF]})`:                   "",
		`@auth(query: ADMIN, update: STAFF, delete: ADMIN)`:                                  "caller update a node",
		`@auth(query: {or: [MINE, STAFF]}, update: {or: [ADMIN, MINE]}, delete: MINE)`:       "",
		`@auth(query: {not: ADMIN}, update: {not: STAFF}, delete: {not: MINE})`:              "caller delete a node",
		`@auth(query: MINE) @generate(mutation: {update: false, delete: false})`:             "caller update a node",
		`@auth(query: MINE) @generate(mutation: {add: false, update: false, delete: false})`: "",
	} {
		got := loaded(t, "type A "+rules.Replace(directives)+" { k: String! @id }").Warnings
		if (len(got) == 0) != (want == "") || !strings.Contains(fmt.Sprint(got), want) {
			t.Errorf("%s: got %q, want %q", directives, got, want)
		}
	}
}

func TestWarningsRepeatNoSecret(t *testing.T) {
	got := loaded(t, `type A { n: Int }
		type Query { q(n: Int = 1): Int @custom(http: {url: "http://u:hush@127.0.0.1/$x?key=hush", method: GET, secretHeaders: ["K", "Absent"]}) }
		# Dgraph.Secret K hush`).Warnings
	if len(got) != 4 || strings.Contains(fmt.Sprint(got), "hush") {
		t.Errorf("got %q", got)
	}
}

func TestServiceSDLLeavesAnExtendedTypeToItsOwner(t *testing.T) {
	sdl := loaded(t, `extend type Product @key(fields: upc) { upc: ID! @external stock: Int }
		type Basket { products: [Product] favourite: Product }`).ServiceSDL
	for text, want := range map[string]bool{
		`type Product @key(fields: "upc") @extends`: true, "upc: ID! @external": true, "queryBasket": true, "addProduct": true,
		"queryProduct": false, "type ProductAggregateResult": false, "GroupKey": false, "_entities": false, "CustomHTTP": false,
	} {
		if strings.Contains(sdl, text) != want {
			t.Errorf("the SDL has %s: %t", text, !want)
		}
	}
}
