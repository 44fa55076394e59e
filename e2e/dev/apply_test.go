package dev

import (
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

func liveSchema(t *testing.T) string {
	t.Helper()
	schema, err := db.Client.Schema(t.Context())
	harness.Must(t, err)
	return schema.String()
}

func apply(flags ...string) []string {
	return append([]string{"apply", "--schema", "schema.graphql", "--dgraph", db.Alphas[0].GRPC}, flags...)
}

func TestApplyOnlyAdds(t *testing.T) {
	db.DropAll(t)
	harness.Must(t, db.Client.Alter(t.Context(), "Person.name: string @index(trigram) @count .\nnickname: string .\ntype Person {\nnickname\n}"))
	db.Mutate(t, "", `_:a <Person.name> "Ada" .`+"\n"+`_:a <Person.friends> _:a .`)
	c, before := inFolder(t, map[string]string{"schema.graphql": people}), liveSchema(t)

	c.Run(t, 0, apply("--dry-run"), "Person.age", "Nothing was changed")
	if after := liveSchema(t); after != before {
		t.Fatalf("a dry run changed the schema to:\n%s", after)
	}
	c.Run(t, 0, apply(), "Person.age", "Applied.")
	c.Run(t, 0, apply(), "has all that the schema needs")
	wantJSON(t, db.DQL(t, `{old(func: regexp(Person.name, /Ada/)) {Person.name} new(func: eq(Person.name, "Ada")) {Person.name}}`),
		`{"old": [{"Person.name": "Ada"}], "new": [{"Person.name": "Ada"}]}`)
	_, person, _ := strings.Cut(liveSchema(t), "type Person")
	person, _, _ = strings.Cut(person, "}")
	harness.Contains(t, person, "nickname", "Person.age")

	c.Run(t, 0, apply("--reverse"), "@reverse")
	c.Run(t, 0, apply(), "has all that the schema needs")
	wantJSON(t, db.DQL(t, `{q(func: has(Person.name)) {n: count(~Person.friends)}}`), `{"q": [{"n": 1}]}`)
}

func TestApplyRefusesToLoseData(t *testing.T) {
	db.Apply(t, people)
	before := liveSchema(t)
	for want, schema := range map[string]string{
		"Person.age is stored as int, and the schema needs bool":      "type Person { age: Boolean, extra: Int }",
		"Person.friends is stored as [uid], and the schema needs uid": "type Person { name: String, friends: Person }",
	} {
		inFolder(t, map[string]string{"schema.graphql": schema}).Run(t, 1, apply(), want, "nothing was changed")
	}
	if after := liveSchema(t); after != before {
		t.Fatalf("a refused apply changed the schema to:\n%s", after)
	}
}

func TestApplyNamesTheWrongPort(t *testing.T) {
	c := inFolder(t, map[string]string{"schema.graphql": people})
	c.Run(t, 1, []string{"apply", "--schema", "schema.graphql", "--dgraph", db.Alphas[0].HTTP}, "cannot reach Dgraph", "gRPC port")
}
