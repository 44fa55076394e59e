package queries

import (
	"fmt"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

const gates = `
	interface Named { name: String! @id }
	type Cat implements Named { lives: Int }
	type Dog implements Named { tricks: Int }
	type Fish implements Named { fins: Int }
	union Pet = Cat | Dog | Fish
	type Home { key: String! @id  pets: [Pet]  street: Street }
	type Street { key: String! @id  homes: [Home] @hasInverse(field: street) }
	type Flap @auth(query: {rule: """query($USER: String!) { queryFlap {
		pets(filter: {catFilter: {name: {eq: $USER}}, dogFilter: {name: {eq: $USER}}}) { ... on Cat { lives } ... on Dog { tricks } } } }"""}) {
		key: String! @id  pets: [Pet]
	}
	# Dgraph.Authorization {"VerificationKey": "key", "Header": "X-Token", "Namespace": "app", "Algo": "HS256"}`

const pets = `mutation {
	addHome(input: [{key: "cat", pets: {catRef: {name: "tom", lives: 9}}, street: {key: "high"}}, {key: "dog", pets: {dogRef: {name: "rex", tricks: 2}}},
		{key: "fish", pets: {fishRef: {name: "wanda", fins: 7}}}, {key: "puppy", pets: {dogRef: {name: "pup"}}}]) { numUids }
	addFlap(input: [{key: "cat", pets: {catRef: {name: "tom"}}}, {key: "dog", pets: {dogRef: {name: "rex"}}}, {key: "fish", pets: {fishRef: {name: "wanda"}}}]) { numUids }
}`

func TestMembersOfUnionsAndInterfaces(t *testing.T) {
	db.Install(t, gates)
	servers := everyStrategy(t, gates)
	servers[0].Data(t, pets)

	t.Run("cascade asks a node for its own fragments", func(t *testing.T) {
		const both = "... on Cat { lives } ... on Dog { tricks }"
		for _, c := range []struct{ query, want, dgraph string }{
			{"queryHome(order: {asc: key}) @cascade { key pets { " + both + " } }", "cat 9 dog 2", ""},
			{"queryHome @cascade { key pets { ... on Cat { lives } } }", "cat 9", "cat 9"},
			{"queryNamed(order: {asc: name}) @cascade { name " + both + " }", "rex 2 tom 9", ""},
			{"queryNamed @cascade { ... on Named { name } ... on Cat { lives } }", "tom 9", "tom 9"},
			{"queryHome(order: {asc: key}) @cascade { key pets { ... on Cat { lives } ... on Fish { __typename } } }", "cat 9 fish Fish", "cat 9"},
			{`queryNamed(order: {asc: name}) @cascade(fields: ["name"]) { name ... on Cat { lives } }`, "pup rex tom 9 wanda", "pup rex tom 9 wanda"},
			{"queryFlap { key }", "cat", ""},
		} {
			query := "{" + c.query + "}"
			for i, server := range servers {
				if got := leaves(as(t, server, "tom").Ask(t, query)); got != c.want {
					t.Errorf("%s under %s: got %q, want %q", query, harness.Strategies[i], got, c.want)
				}
			}
			if got := leaves(as(t, db.BuiltIn, "tom").Ask(t, query)); got != c.dgraph {
				t.Errorf("%s: Dgraph answers %q, want %q", query, got, c.dgraph)
			}
		}
	})

	t.Run("a write names the members that it means", func(t *testing.T) {
		const tom = `catFilter: {name: {eq: "tom"}}`
		for _, filter := range []string{"homes: {pets: {%s}}", "homes: {petsNone: {%s}}", "not: {homesEvery: {or: {petsEvery: {%s}}}}", "homesAggregate: {count: {ge: 1}, filter: {pets: {%s}}}"} {
			filter = fmt.Sprintf(filter, tom)
			for _, write := range []string{"deleteStreet(filter: {%s})", `updateStreet(input: {filter: {%s}, set: {key: "low"}})`} {
				reply := servers[0].Ask(t, "mutation { "+fmt.Sprintf(write, filter)+" { numUids } }")
				harness.Contains(t, reply.Messages(), "no condition for Dog", "memberTypes")
			}
		}
		if got := leaves(servers[0].Ask(t, "{ queryHome(filter: {pets: {"+tom+"}}) { key } queryStreet { key } }")); len(got) != len("cat dog fish puppy high") {
			t.Errorf("a read gives %q", got)
		}
		for filter, want := range map[string]string{
			"": "4", "memberTypes: Cat, " + tom: "1", "memberTypes: [Cat, Fish], " + tom: "2", tom + `, dogFilter: {has: tricks}, fishFilter: {not: {}}`: "2",
		} {
			for _, server := range servers {
				reply := server.Ask(t, `mutation { updateHome(input: {filter: {pets: {`+filter+`}}, remove: {street: null}}) { numUids } }`)
				if got := leaves(reply); got != want {
					t.Errorf("{%s} reaches %s nodes, want %s", filter, got, want)
				}
			}
		}
	})
}
