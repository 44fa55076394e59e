package gqlschema

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
)

func mustLoad(t testing.TB, sdl string) *Schema {
	t.Helper()
	schema, err := Load(Source{Name: "s.graphql", Text: sdl})
	if err != nil {
		t.Fatal(err)
	}
	return schema
}

// faultsOf returns each error as file:line:column: message.
func faultsOf(t *testing.T, sources ...Source) []string {
	t.Helper()
	_, err := Load(sources...)
	var list gqlerror.List
	if !errors.As(err, &list) {
		t.Fatalf("want a list of errors, got %v", err)
	}
	var faults []string
	for _, e := range list {
		faults = append(faults, fmt.Sprintf("%s:%d:%d: %s", e.Extensions["file"], e.Locations[0].Line, e.Locations[0].Column, e.Message))
	}
	return faults
}

// printedAPI reads the API back as a client's tools would, which also proves it valid.
func printedAPI(t *testing.T, schema *Schema) *ast.Schema {
	t.Helper()
	api, err := gqlparser.LoadSchema(&ast.Source{Input: schema.API()})
	if err != nil {
		t.Fatalf("the printed API is not valid: %v", err)
	}
	return api
}

func TestEveryFaultIsReportedInOrder(t *testing.T) {
	got := faultsOf(t, Source{"b.graphql", `interface Named { name: Int @search(by: [hash]) }
type Cat implements Named { lives: Float @id }
type Dog implements Named { tags: [[String]] }
# Dgraph.Secret KEY`}, Source{"a.graphql", `type Owner {
  cat: Cat @hasInverse(field: owner)
  car: Car
}`})
	want := []string{
		"a.graphql:2:13: field Owner.cat: its inverse Cat.owner does not exist",
		"a.graphql:3:8: undefined type Car",
		"b.graphql:1:42: field Named.name: hash is not an index for Int; use int",
		"b.graphql:2:43: field Cat.lives: @id needs a String, Int or Int64, not Float",
		"b.graphql:3:29: field Dog.tags: Dgraph has no lists of lists, of ID or of Boolean",
		`b.graphql:4:1: write it as # Dgraph.Secret NAME "value"`,
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestSyntaxErrorsComeFromEveryFile(t *testing.T) {
	got := faultsOf(t, Source{"a.graphql", "type A { x: }"}, Source{"b.graphql", "\ntype B { y: Int"})
	if len(got) != 2 || !strings.HasPrefix(got[0], "a.graphql:1:13: ") || !strings.HasPrefix(got[1], "b.graphql:2:16: ") {
		t.Errorf("got %q", got)
	}
}

func TestUsersNamesWin(t *testing.T) {
	const blog = " type Post { title: String @search tags: [String] } "
	for _, c := range []struct {
		name, sdl, warning string
		// The type of a field of the API, which is empty if it is left out.
		owner, field, want string
	}{
		{
			"a field", "type Author { posts: [Post] postsNone: Boolean @search }",
			"s.graphql:1:15: AuthorFilter.postsNone is left out for Author.posts", "AuthorFilter", "postsNone", "Boolean",
		},
		{
			"a connective", "type Author { not: Post name: String }",
			"s.graphql:1:15: AuthorFilter.not is left out for Author.not", "AuthorFilter", "not", "AuthorFilter",
		},
		{
			"a key of an order", "type Author { then: Post name: String }",
			"s.graphql:1:15: AuthorOrder.then is left out for Author.then", "AuthorOrder", "then", "AuthorOrder",
		},
		{
			"a group's type", "type PostGroup { size: Int }",
			"groupPost is left out, since the name PostGroup is taken", "Query", "groupPost", "",
		},
		{
			"a list's filter", "type StringList { size: Int @search }",
			"PostFilter.tagsList is left out, since the name StringListFilter is taken", "StringListFilter", "size", "IntFilter",
		},
		{
			"an aggregate's filter", "type PostAggregate { posts: [Post] }",
			"filtering by totals of Post is left out", "PostAggregateFilter", "postsAggregate", "",
		},
		{
			"a custom query", `type Query { groupPost: Int @custom(dql: "{}") }`,
			"the generated groupPost is left out", "Query", "groupPost", "Int",
		},
		{
			"a custom page", `type Query { pagePost: Int @custom(dql: "{}") }`,
			"the generated pagePost is left out", "Query", "pagePost", "Int",
		},
		{
			"the page's information", "type PageInfo { size: Int }",
			"is left out, since the name PageInfo is taken", "Query", "pagePost", "",
		},
		{
			"a connection's edge", "type PostEdge { size: Int }",
			"paging Post by cursor is left out, since the name PostEdge is taken", "Query", "pagePost", "",
		},
		{
			"a connection's field", "type Author { posts: [Post] postsConnection: Int }",
			"Author.postsConnection is left out for Author.posts", "Author", "postsConnection", "Int",
		},
		{
			"the text conditions", "type Text { size: Int @search }",
			"is left out, since the name TextFilter is taken", "PostFilter", "titleText", "",
		},
		{
			"a recursive field", "type Author { boss: Author bossRecursive: Int }",
			"Author.bossRecursive is left out for Author.boss", "Author", "bossRecursive", "Int",
		},
		{
			"the periods", "type DatePeriod { from: DateTime }",
			"is left out, since the name DatePeriod is taken", "DatePeriodGroupBy", "per", "",
		},
		{
			"a key of a group", "type Author { born: DateTime per: Post }",
			"AuthorGroupBy.per is left out", "AuthorGroupBy", "per", "PostGroupBy",
		},
		{
			"an order's enum", "type Flag { on: Boolean } enum FlagOrderable { UP }",
			"ordering by the enums, Booleans and ID of Flag is left out", "FlagOrder", "asc", "",
		},
		{
			"a text's field", "type Author { name: String nameText: Int @search }",
			"AuthorFilter.nameText is left out for Author.name", "AuthorFilter", "nameText", "IntFilter",
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			schema := mustLoad(t, c.sdl+blog)
			if warnings := strings.Join(schema.Warnings(), "\n"); !strings.Contains(warnings, c.warning) {
				t.Errorf("want the warning %q in %q", c.warning, warnings)
			}
			got := ""
			if f := printedAPI(t, schema).Types[c.owner].Fields.ForName(c.field); f != nil {
				got = f.Type.String()
			}
			if got != c.want {
				t.Errorf("%s.%s has the type %q, want %q", c.owner, c.field, got, c.want)
			}
		})
	}
	if warnings := mustLoad(t, blog).Warnings(); len(warnings) > 0 {
		t.Errorf("without a clash there are warnings: %q", warnings)
	}
}

const withSecrets = `
type User @secret(field: "pin") @auth(query: {rule: "{$ROLE: {eq: \"hush-role\"}}"}) {
  id: ID!
  name: String @default(add: {value: "hush-default"})
  score: Int @custom(http: {url: "http://127.0.0.1/?key=hush-url", method: POST, body: "{id: $id}", secretHeaders: ["TOKEN"]})
}
type Query { users: [User] @custom(dql: "{ users(func: eq(User.name, \"hush-dql\")) { uid } }") }
# Dgraph.Secret TOKEN "hush-token"
# Dgraph.Authorization {"VerificationKey": "hush-key", "Header": "X-Auth", "Namespace": "n", "Algo": "HS256"}
`

func TestSecretsAreNeverPrinted(t *testing.T) {
	schema := mustLoad(t, withSecrets)
	if printed := fmt.Sprint(schema.API(), schema.DQL(), schema.Warnings()); strings.Contains(printed, "hush") {
		t.Errorf("a secret is printed:\n%s", printed)
	}
	api := printedAPI(t, schema)
	for _, name := range []string{"User", "UserFilter", "UserGroupKey"} {
		if api.Types[name].Fields.ForName("pin") != nil {
			t.Errorf("%s has the password", name)
		}
	}
	if api.Types["AddUserInput"].Fields.ForName("pin") == nil {
		t.Error("the password cannot be set")
	}
	for _, typo := range [][2]string{{"HS256", "HS1"}, {"HS256", "RS256"}, {`"Algo"`, "Algo"}, {"Secret TOKEN", "Secret"}, {"http://127.0.0.1/", "::"}} {
		if faults := faultsOf(t, Source{Text: strings.Replace(withSecrets, typo[0], typo[1], 1)}); strings.Contains(fmt.Sprint(faults), "hush") {
			t.Errorf("an error repeats a secret: %q", faults)
		}
	}
}
