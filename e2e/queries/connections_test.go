package queries

import (
	"encoding/json"
	"fmt"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

// e2e/property walks connections over random graphs. These are the cases with rules, @cascade and bad arguments.

const clubs = `
	type Member @auth(query: {rule: "query { queryMember(filter: {not: {key: {eq: \"hidden\"}}}) { key } }"}) { key: String! @id  age: Int @search }
	type Club { key: String! @id  members: [Member] }
	type Room @auth(query: {rule: "query ($USER: String!) { queryRoom { guestsConnection(filter: {key: {eq: $USER}}) { totalCount } } }"}) {
		key: String! @id  guests: [Member]
	}
	# Dgraph.Authorization {"VerificationKey": "key", "Header": "X-Token", "Namespace": "app", "Algo": "HS256"}`

func TestConnectionsUnderRulesAndCascade(t *testing.T) {
	db.Apply(t, clubs)
	servers := everyStrategy(t, clubs)
	servers[0].Data(t, `mutation {
		addMember(input: [{key: "ann", age: 30}, {key: "hidden", age: 35}, {key: "bob", age: 40}, {key: "cy"}]) { numUids }
		addClub(input: [{key: "full", members: [{key: "ann"}, {key: "hidden"}, {key: "bob"}]}, {key: "shy", members: {key: "hidden"}}, {key: "empty"}]) { numUids }
		addRoom(input: {key: "room", guests: {key: "ann"}}) { numUids } }`)
	for _, c := range []struct{ user, query, want string }{
		{"ann", `pageMember(order: {asc: age}, first: 2) { totalCount nodes { key } pageInfo { hasNextPage } }`, "3 ann bob true"},
		{"ann", `queryClub(order: {asc: key}) { membersConnection { totalCount } }`, "0 2 0"},
		{"ann", `getClub(key: "full") { membersConnection(order: {desc: age}, last: 1) { edges { node { key } } pageInfo { hasPreviousPage } } }`, "ann true"},
		{"ann", `queryClub @cascade { key membersConnection { totalCount } }`, "full 2"},
		{"ann", `queryClub @cascade { key membersConnection { totalCount pageInfo { hasNextPage } } }`, "full 2 false"},
		{"ann", `queryClub @cascade(fields: ["membersConnection"]) { key membersConnection { totalCount } }`, "full 2"},
		{"ann", `pageClub @cascade(fields: ["membersConnection"]) { totalCount nodes { membersConnection(order: {asc: age}) { nodes { key } } } }`, "1 ann bob"},
		{"ann", `queryClub(order: {asc: key}) @cascade(fields: ["key"]) { key membersConnection { totalCount } }`, "empty 0 full 2 shy 0"},
		{"ann", `queryRoom { key }`, "room"},
		{"bob", `queryRoom { key }`, ""},
	} {
		for i, server := range servers {
			if got := leaves(as(t, server, c.user).Ask(t, "{"+c.query+"}")); got != c.want {
				t.Errorf("%s, for %s under %s: got %q, want %q", c.query, c.user, harness.Strategies[i], got, c.want)
			}
		}
	}

	var first struct {
		PageMember struct{ PageInfo struct{ EndCursor string } }
	}
	harness.Must(t, json.Unmarshal(servers[0].Data(t, `{ pageMember(order: {asc: age}, first: 1) { pageInfo { endCursor } } }`), &first))
	after := fmt.Sprintf("after: %q", first.PageMember.PageInfo.EndCursor)
	if got := leaves(servers[1].Ask(t, `{ pageMember(order: {asc: age}, `+after+`) { nodes { key } } }`)); got != "bob cy" {
		t.Errorf("another server goes on with %q", got)
	}
	for query, want := range map[string]string{
		`pageMember(after: "made up")`:                  "cursor",
		`pageMember(` + after + `)`:                     "cursor",
		`pageMember(order: {desc: age}, ` + after + `)`: "cursor",
		`pageClub(order: {asc: key}, ` + after + `)`:    "cursor",
		`pageMember(last: -1)`:                          "last cannot be negative",
	} {
		harness.Contains(t, servers[0].Ask(t, "{"+query+" { nodes { key } } }").Messages(), want)
	}
}
