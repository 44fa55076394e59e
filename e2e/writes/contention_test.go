package writes

import (
	"encoding/json"
	"fmt"
	"maps"
	"strings"
	"sync"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

const contended = `
type Product { sku: String! @id  stock: Int @search  views: Int }
type Purchase { code: String! @id }
type Room { name: String! @id  seats: [Seat] @hasInverse(field: room) }
type Seat @auth(add: {rule: "query { querySeat(filter: {room: {seatsAggregate: {count: {le: 3}}}}) { name } }"}) { name: String! @id  room: Room! }
type Label @unique(fields: ["org", "text"]) { id: ID!  org: String  text: String }
type Tree { name: String! @id  note: String!  leaves: [Leaf] @hasInverse(field: tree) @cascadeDelete }
type Leaf { id: ID!  tree: Tree }
# gql2dql.Writes strict` + authorization

// race has clients send mutations at once, each to one of the servers, and counts the outcomes by their codes. Success has none.
func race(t *testing.T, servers []harness.Endpoint, clients, rounds int, text func(client int) string) map[string]int {
	var mu sync.Mutex
	var running sync.WaitGroup
	outcomes := map[string]int{}
	for client := range clients {
		running.Go(func() {
			for range rounds {
				var reply harness.Reply
				body, err := servers[client%len(servers)].Send("/graphql", "application/graphql", operation(text(client)))
				if err != nil || json.Unmarshal(body, &reply) != nil {
					t.Errorf("%v: %s", err, body)
				}
				outcome := reply.Messages()
				if len(reply.Errors) > 0 && reply.Errors[0].Extensions.Code != "" {
					outcome = reply.Errors[0].Extensions.Code
				}
				mu.Lock()
				outcomes[outcome]++
				mu.Unlock()
			}
		})
	}
	running.Wait()
	return outcomes
}

func TestPromisesHoldUnderContention(t *testing.T) {
	e := newScene(t, contended).Endpoint
	servers := []harness.Endpoint{e, db.Serve(t, contended, nil)}
	e.Data(t, operation(`addProduct(input: {sku: "pen", stock: 5}) { numUids } addRoom(input: {name: "r"}) { numUids }`))
	for _, c := range []struct {
		name            string
		clients, rounds int
		text            string
		outcomes        map[string]int
		query, want     string
	}{
		{"every increment counts", 20, 10, `updateProduct(input: {filter: {sku: {eq: "pen"}}, inc: {views: 1}}) { numUids }`,
			map[string]int{"": 200}, `{ queryProduct { views } }`, `{"queryProduct": [{"views": 200}]}`},
		{"a guarded stock stops at 0", 20, 1, `mutation @atomic { addPurchase(input: {code: "p$"}) { numUids }
			updateProduct(input: {filter: {sku: {eq: "pen"}, stock: {ge: 1}}, inc: {stock: -1}}, expect: {eq: 1}) { numUids } }`,
			map[string]int{"": 5, "EXPECTATION_FAILED": 15}, `{ queryProduct { stock } aggregatePurchase { count } }`, `{"queryProduct": [{"stock": 0}], "aggregatePurchase": {"count": 5}}`},
		{"a rule on a total holds", 12, 1, `addSeat(input: {name: "s$", room: {name: "r"}}) { numUids }`,
			map[string]int{"": 3, "FORBIDDEN": 9}, `{ aggregateSeat { count } }`, `{"aggregateSeat": {"count": 3}}`},
		{"a composite key goes to one", 12, 1, `addLabel(input: {org: "acme", text: "bug"}) { numUids }`,
			map[string]int{"": 1, "DUPLICATE_KEY": 11}, `{ aggregateLabel { count } }`, `{"aggregateLabel": {"count": 1}}`},
	} {
		t.Run(c.name, func(t *testing.T) {
			got := race(t, servers, c.clients, c.rounds, func(client int) string { return strings.ReplaceAll(c.text, "$", fmt.Sprint(client)) })
			if !maps.Equal(got, c.outcomes) {
				t.Errorf("the outcomes are %v, want %v", got, c.outcomes)
			}
			expect(t, e, c.query, c.want)
		})
	}
	t.Run("no child outlives its parent", func(t *testing.T) {
		for range 8 {
			e.Data(t, operation(`addTree(input: {name: "t", note: "n"}) { numUids }`))
			got := race(t, servers, 6, 2, func(client int) string {
				if client == 3 {
					return `deleteTree(filter: {}) { numUids }`
				}
				return `addLeaf(input: {tree: {name: "t"}}) { numUids }`
			})
			if got[""]+got["NOT_FOUND"] != 12 {
				t.Errorf("the outcomes are %v", got)
			}
			expect(t, e, `{ aggregateLeaf { count } }`, `{"aggregateLeaf": {"count": 0}}`)
		}
	})
}

func TestCascadeMakesOneRequestForEachLevel(t *testing.T) {
	const sdl = `type Node { id: ID!  top: Boolean @search  parent: Node  children: [Node] @hasInverse(field: parent) @cascadeDelete }`
	e := newScene(t, sdl).Endpoint
	e.Data(t, operation(`addNode(input: {top: true, children: `+each(dozen, `{children: `+each(dozen, `{top: false}`)+`}`)+`}) { numUids }`))
	const deleteAll = `mutation { deleteNode(filter: {top: true}) { numUids } }`
	limited := db.Serve(t, sdl, func(c *harness.Config) { c.Limits.Rows = 100 })
	harness.Contains(t, limited.Ask(t, deleteAll).Messages(), "@cascadeDelete reaches is over the limit of 100 (--max-rows)")
	reply := debug(t, sdl).Ask(t, deleteAll)
	// They are the match with the first level, two more levels, and the write.
	if string(reply.Data) != `{"deleteNode":{"numUids":157}}` || len(reply.Extensions.DQL) != 4 {
		t.Errorf("got %s %s in %d requests", reply.Data, reply.Messages(), len(reply.Extensions.DQL))
	}
}
