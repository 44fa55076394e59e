//go:build unix

package cluster

import (
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

func TestDeleteThroughAGroupThatJoinedLater(t *testing.T) {
	e := db.Via(t, late).Serve(t, schema, nil)
	e.Data(t, `mutation {addCounter(input: {name: "doomed", a: -7, b: -7}) {numUids}}`)
	e.Data(t, `mutation {deleteCounter(filter: {name: {eq: "doomed"}}) {numUids}}`)
	left := db.DQL(t, `{
		name(func: eq(Counter.name, "doomed")) {uid}
		a(func: eq(Counter.a, -7)) {uid}
		b(func: has(Counter.b)) @filter(eq(Counter.b, -7)) {uid}
	}`)
	harness.Contains(t, string(left), `"name":[]`, `"a":[]`, `"b":[]`)
}
