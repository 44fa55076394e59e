package secure

import (
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/db/doctor"
	"github.com/gql2dql/gql2dql/internal/db/localdb"
	"github.com/gql2dql/gql2dql/internal/db/migrate"
)

func TestUserWithFewRules(t *testing.T) {
	t.Parallel()
	db := harness.StartACL(t, localdb.Options{})
	db.Install(t, schema)
	harness.Must(t, db.Client.Alter(t.Context(), "lead: uid @reverse .\nboss: uid @reverse .\nplain: uid .\npin: password ."))

	t.Run("unreadable predicates are found", func(t *testing.T) {
		const read = harness.MayRead
		user := db.User(t, "reader", harness.Rules{
			"lead": read, "boss": read, "~boss": read, "~plain": read, "pin": read, "absent": read, "Note.text": harness.MayWrite,
		})
		all := []string{"lead", "~lead", "boss", "~boss", "plain", "~plain", "pin", "absent", "unknown", "Note.text", "dgraph.type"}
		unreadable := func(as *harness.DB) []string {
			names, err := as.Client.Unreadable(t.Context(), all)
			harness.Must(t, err)
			return names
		}
		want := []string{"~lead", "plain", "unknown", "Note.text", "dgraph.type"}
		for range 2 {
			if got := unreadable(user); !slices.Equal(got, want) {
				t.Errorf("got %q, want %q", got, want)
			}
		}
		for _, as := range []*harness.DB{db, db.User(t, "everything", harness.Rules{"dgraph.all": read})} {
			if got := unreadable(as); got != nil {
				t.Errorf("%s cannot read %q", as.Cluster.Client.User, got)
			}
		}
		db.SetRules(t, "reader", harness.Rules{"~lead": read, "boss": 0})
		harness.Eventually(t, "the changed rules to show", func() bool {
			return slices.Equal(unreadable(user), append([]string{"boss"}, want[1:]...))
		})
	})

	t.Run("a writer needs rules only for what it touches", func(t *testing.T) {
		const sdl, both = "type Box { n: Int @search, tags: [String] }", harness.MayRead | harness.MayWrite
		harness.Must(t, db.Client.Alter(t.Context(), "Box.n: int @index(int) .\nBox.tags: [string] .\ntype Box {\nBox.n\nBox.tags\n}"))
		db.Serve(t, sdl, nil).Data(t, "mutation {addBox(input: ["+strings.Repeat(`{n: 1, tags: ["a"]}`, 1500)+"{n: 2}]) {numUids}}")
		e := db.User(t, "writer", harness.Rules{"Box.n": both, "Box.tags": both, "dgraph.type": harness.MayRead}).Serve(t, sdl, nil)
		e.Data(t, `mutation {updateBox(input: {filter: {n: {eq: 2}}, set: {tags: ["b"]}, remove: {tags: null}}) {numUids}}`)

		const deleteAll, left = `mutation {deleteBox(filter: {}) {numUids}}`, `{n(func: has(Box.n)) {count(uid)} tags(func: has(Box.tags)) {count(uid)}}`
		harness.Contains(t, e.Ask(t, deleteAll).Messages(), "unauthorized", "dgraph.type")
		harness.Contains(t, string(db.DQL(t, left)), `"n":[{"count":1501}]`, `"tags":[{"count":1501}]`)
		db.SetRules(t, "writer", harness.Rules{"dgraph.type": both})
		harness.Contains(t, string(e.Data(t, deleteAll)), "1501")
		harness.Contains(t, string(db.DQL(t, left)), `"n":[{"count":0}]`, `"tags":[{"count":0}]`)
	})

	t.Run("an unreadable stored schema is not called absent", func(t *testing.T) {
		user := db.User(t, "server", harness.Rules{"Note.text": harness.MayRead, "dgraph.type": harness.MayRead})
		gql2dql.Run(t, 1, append([]string{"doctor"}, user.Flags()...), "may not read", "dgraph.graphql.schema")
		p := gql2dql.Serve(t, append([]string{"serve"}, user.Flags()...)...)
		p.Await(t, "may not read")
		db.SetRules(t, "server", harness.Rules{"dgraph.graphql.schema": harness.MayRead})
		p.AwaitReady(t)
	})

	t.Run("doctor does not take a hidden value for a missing one", func(t *testing.T) {
		const sdl = "type Jar { label: String! @id, lid: String!, rack: Rack! }\ntype Rack { n: Int, jars: [Jar] @hasInverse(field: rack) }"
		jars := model.Of(harness.Load(t, sdl))
		_, err := migrate.Apply(t.Context(), db.Client, jars.Storage)
		harness.Must(t, err)
		db.Serve(t, sdl, nil).Data(t, `mutation {addJar(input: {label: "jam", lid: "tin", rack: {n: 1}}) {numUids}}`)
		db.Mutate(t, "", "_:j <dgraph.type> \"Jar\" .\n_:j <Jar.label> \"jam\" .")
		const read = harness.MayRead
		user := db.User(t, "checker", harness.Rules{"dgraph.type": read, "Jar.label": read, "Rack.n": read, "Rack.jars": read})
		var out strings.Builder
		findings, err := (&doctor.Checkup{Client: user.Client, Schema: jars, Out: &out, Progress: io.Discard}).Run(t.Context())
		harness.Must(t, err)
		harness.Contains(t, out.String(), "may not read 2 of", "  Jar.lid\n  Jar.rack\n", "Jar.label: 2 nodes share 1 duplicate value")
		if findings != 2 {
			t.Errorf("%d findings, want 2:\n%s", findings, &out)
		}
	})

	t.Run("apply does not take a hidden predicate for an absent one", func(t *testing.T) {
		harness.Must(t, db.Client.Alter(t.Context(), "Note.text: string @index(hash, trigram) @upsert ."))
		user := db.User(t, "blind", harness.Rules{"Note.text": harness.MayAlter})
		gql2dql.Run(t, 1, append([]string{"apply", "--schema", "schema.graphql"}, user.Flags()...), "may not read Note.text")
		harness.Contains(t, string(db.DQL(t, "schema(pred: Note.text) {tokenizer}")), "trigram")
	})
}
