package compat

import (
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

// Anyone may change a Ticket that is not locked, and read only one that is public.
const tickets = `
type Ticket @auth(
  query: {rule: "query { queryTicket(filter: {public: true}) { __typename } }"}
  update: {rule: "query { queryTicket(filter: {locked: false}) { __typename } }"}
  delete: {rule: "query { queryTicket(filter: {locked: false}) { __typename } }"}
) { key: String! @id public: Boolean @search locked: Boolean @search n: Int queue: Queue }
type Queue { name: String! @id n: Int tickets: [Ticket] @hasInverse(field: queue) }`

func TestHiddenWrites(t *testing.T) {
	db.Install(t, tickets)
	allow := db.Serve(t, tickets, func(c *harness.Config) { c.AllowHiddenWrites = true })
	skip := db.Serve(t, tickets, nil)
	// run returns the reply, and what is stored after it.
	run := func(e harness.Endpoint, mutation string) string {
		db.DropData(t)
		db.BuiltIn.Data(t, `mutation { addQueue(input: {name: "q", tickets: [
			{key: "hidden", public: false, locked: false}, {key: "locked", public: false, locked: true}, {key: "open", public: true, locked: false}]}) { numUids } }`)
		reply := e.Data(t, "mutation { "+mutation+" }")
		return harness.Canonical(t, reply) + harness.Canonical(t, db.DQL(t, `{ all(func: type(Ticket), orderasc: Ticket.key) { Ticket.key Ticket.n } }`))
	}
	for _, mutation := range []string{
		`updateTicket(input: {filter: {}, set: {n: 1}}) { numUids ticket { key } }`,
		`deleteTicket(filter: {}) { numUids ticket { key } }`,
		`addTicket(input: {key: "hidden", n: 1}, upsert: true) { ticket { key } }`,
	} {
		theirs, allowed, skipped := run(db.BuiltIn, mutation), run(allow, mutation), run(skip, mutation)
		if allowed != theirs || skipped == theirs {
			t.Errorf("%s\nDgraph: %s\n allow: %s\n  skip: %s", mutation, theirs, allowed, skipped)
		}
	}
	harness.Contains(t, run(allow, `updateQueue(input: {filter: {tickets: {key: {eq: "hidden"}}}, set: {n: 1}}) { numUids }`), `"numUids":0`)
}
