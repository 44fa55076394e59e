package secure

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/internal/db/localdb"
)

// Dgraph drops from a query, without a word, each predicate that the user may not read.
func TestNoAnswerRestsOnAnUnreadablePredicate(t *testing.T) {
	t.Parallel()
	const sdl = `
		type Team { name: String! @id  budget: Int @search  lead: Person  members: [Person] @hasInverse(field: team) }
		type Person { name: String! @id  team: Team }
		type Query {
			budgets: [Team] @custom(dql: "{ budgets(func: type(Team)) { budget: Team.budget } }")
			names: [Team] @custom(dql: "{ names(func: eq(Team.name, [\"red\", \"Team.budget\"])) { name: Team.name } }")
		}`
	db := harness.StartACL(t, localdb.Options{})
	db.Install(t, sdl)
	db.BuiltIn.Data(t, `mutation { addTeam(input: [{name: "red", budget: 5, lead: {name: "ann"}, members: {name: "bob"}}, {name: "blue"}]) { numUids } }`)
	harness.Must(t, db.Client.Alter(t.Context(), "Team.lead: uid @reverse ."))
	const read = harness.MayRead
	user := db.User(t, "app", harness.Rules{"dgraph.type": read, "Team.name": read, "Team.lead": read, "Team.members": read, "Person.name": read})

	const byLead = `{ queryTeam(filter: {lead: {name: {eq: "ann"}}}) { name } }`
	var server harness.Endpoint
	for _, strategy := range harness.Strategies {
		server = user.Serve(t, sdl, func(c *harness.Config) { c.Strategy, c.Inverse, c.Debug = strategy, "trust", true })
		for query, want := range map[string]string{
			byLead: "red",
			`{ queryTeam(filter: {not: {lead: {name: {eq: "ann"}}}}) { name } }`: "blue",
			`{ queryTeam(filter: {members: {name: {eq: "bob"}}}) { name } }`:     "red",
		} {
			if got := string(server.Data(t, query)); got != `{"queryTeam":[{"name":"`+want+`"}]}` {
				t.Errorf("%s under %s: got %s, want %s", query, strategy, got, want)
			}
		}
		server.Data(t, `{ names { name } }`)
		for query, barred := range map[string]string{
			`{ queryTeam { budget } }`:                                   "Team.budget",
			`{ queryTeam(filter: {not: {budget: {gt: 1}}}) { name } }`:   "Team.budget",
			`{ queryTeam(order: {asc: budget}) { name } }`:               "Team.budget",
			`{ groupTeam(by: {field: budget}) { aggregate { count } } }`: "Team.budget",
			`{ budgets { budget } }`:                                     "Team.budget",
			`{ aggregateTeam { budgetSum } }`:                            "Team.budget",
			`{ queryPerson(filter: {not: {has: team}}) { name } }`:       "Person.team",
		} {
			harness.Contains(t, server.Ask(t, query).Messages(), "may not read", barred)
		}
		harness.Contains(t, server.Ask(t, `mutation { updateTeam(input: {filter: {not: {has: budget}}, set: {name: "x"}}) { numUids } }`).Messages(), "Team.budget")
	}

	db.SetRules(t, "app", harness.Rules{"~Team.lead": read})
	harness.Eventually(t, "the reverse edge to be used", func() bool {
		return strings.Contains(fmt.Sprint(server.Ask(t, byLead).Extensions.DQL), "~Team.lead")
	})
}
