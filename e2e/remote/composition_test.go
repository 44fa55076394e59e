//go:build web

package remote

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

// composeWithNeighbours has Apollo compose each SDL of the schema "posts" with other subgraphs.
func composeWithNeighbours(t *testing.T, sdl map[string]string) {
	const (
		owner  = `type User @key(fields: "id") { id: ID! name: String } type Query { me: User }`
		others = `type Shop @key(fields: "id") { id: ID! name: String } type Item @key(fields: "sku") { sku: String! name: String }
			type Maker @key(fields: "code") { code: String! }`
		version2 = `extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ["@key"]) `
		orders   = ` type Orders { pageInfo: PageInfo! } type Query { orders: Orders }`
	)
	neighbourhoods := []struct {
		name      string
		subgraphs []string
		// failing lists the views that do not compose.
		failing string
	}{
		{"the owner alone", []string{owner}, ""},
		{"a PageInfo in version 2", []string{owner, version2 + `type PageInfo { hasNextPage: Boolean! hasPreviousPage: Boolean! startCursor: String endCursor: String }` + orders}, "full"},
		{"a shorter PageInfo", []string{owner, `type PageInfo { hasNextPage: Boolean! endCursor: String }` + orders}, "full"},
		{"the owner's UserConnection", []string{`type User @key(fields: "id") { id: ID! } type UserConnection { users: [User] } type Query { users: UserConnection }`}, "full"},
		{"an external edge", []string{owner, `extend type User @key(fields: "id") { id: ID! @external }
			extend type Post @key(fields: "id") { id: ID! @external author: User @external byline: String @requires(fields: "author { id }") }`}, "full"},
		{"an input with an added name", []string{owner, `input StringListFilter { contains: Int } type Query { search(tags: StringListFilter): Int }`}, "full filters"},
	}
	views := []string{"Dgraph", "full", "filters", "dgraph"}
	var supergraphs [][]string
	for _, n := range neighbourhoods {
		for _, view := range views {
			supergraphs = append(supergraphs, append([]string{sdl[view], others}, n.subgraphs...))
		}
	}
	input, err := json.Marshal(supergraphs)
	harness.Must(t, err)
	node := nodeCommand(t, "compose.js")
	node.Stdin = bytes.NewReader(input)
	printed, err := node.Output()
	harness.Must(t, err)
	var errors []string
	harness.Must(t, json.Unmarshal(printed, &errors))
	for i := range supergraphs {
		n, view := neighbourhoods[i/len(views)], views[i%len(views)]
		if fails := errors[i] != ""; fails != strings.Contains(n.failing, view) {
			t.Errorf("%s with %s: it fails: %t\n%.600s", view, n.name, fails, errors[i])
		}
	}
}
