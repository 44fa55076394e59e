package secure

import (
	"slices"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/internal/db/localdb"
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

	t.Run("an unreadable stored schema is not called absent", func(t *testing.T) {
		user := db.User(t, "server", harness.Rules{"Note.text": harness.MayRead, "dgraph.type": harness.MayRead})
		gql2dql.Run(t, 1, append([]string{"doctor"}, user.Flags()...), "may not read", "dgraph.graphql.schema")
		p := gql2dql.Serve(t, append([]string{"serve"}, user.Flags()...)...)
		p.Await(t, "may not read")
		db.SetRules(t, "server", harness.Rules{"dgraph.graphql.schema": harness.MayRead})
		p.AwaitReady(t)
	})

	t.Run("apply does not take a hidden predicate for an absent one", func(t *testing.T) {
		harness.Must(t, db.Client.Alter(t.Context(), "Note.text: string @index(hash, trigram) @upsert ."))
		user := db.User(t, "blind", harness.Rules{"Note.text": harness.MayAlter})
		gql2dql.Run(t, 1, append([]string{"apply", "--schema", "schema.graphql"}, user.Flags()...), "may not read Note.text")
		harness.Contains(t, string(db.DQL(t, "schema(pred: Note.text) {tokenizer}")), "trigram")
	})
}
