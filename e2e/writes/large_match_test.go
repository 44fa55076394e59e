package writes

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

// Dgraph tests the range of MatchByTypeIndex by values on fewer than ten nodes, and by the index on more.
func TestAMatchByTheTypeIndexReachesOnlyNodesOfTheType(t *testing.T) {
	const sdl = `
		interface Stock { lot: Int @search  tags: [String] @search(by: [exact]) }
		type Item implements Stock { name: String }
		type Items implements Stock { name: String }`
	db.Apply(t, sdl)
	var quads strings.Builder
	for _, lot := range []int{2, 30} {
		for i := range lot {
			for kind, types := range [][]string{{"Item", "Stock"}, {"Items", "Stock"}, {"A", "Z"}, nil} {
				node := fmt.Sprintf("_:n%d_%d_%d", lot, i, kind)
				fmt.Fprintf(&quads, "%s <Stock.lot> \"%d\" .\n%[1]s <Stock.tags> \"new\" .\n%[1]s <Stock.tags> \"kept\" .\n", node, lot)
				for _, name := range types {
					fmt.Fprintf(&quads, "%s <dgraph.type> %q .\n", node, name)
				}
			}
		}
	}
	db.Mutate(t, "", quads.String())
	server := db.Serve(t, sdl, func(c *harness.Config) { c.Debug = true })
	for _, typ := range []string{"Item", "Stock"} {
		harness.Eventually(t, "the sample of "+typ, func() bool {
			reply := server.Ask(t, "mutation { delete"+typ+"(filter: {lot: {eq: 0}}) { numUids } }")
			return strings.Contains(fmt.Sprint(reply.Extensions.Plan), "MatchByTypeIndex")
		})
	}
	for _, lot := range []int{2, 30} {
		expect := func(operation string, nodes int) {
			t.Helper()
			got := server.Data(t, strings.ReplaceAll(operation, "LOT", fmt.Sprintf("lot: {eq: %d}", lot)))
			harness.Contains(t, string(got), fmt.Sprintf(`{"n":%d}`, nodes))
		}
		expect(`mutation { updateItem(input: {filter: {LOT}, set: {tags: ["sale"]}, remove: {tags: ["new"]}}) { n: numUids } }`, lot)
		for tag, nodes := range map[string]int{"sale": lot, "new": lot, "kept": 2 * lot} {
			expect(`{ aggregateStock(filter: {LOT, tags: {eq: "`+tag+`"}}) { n: count } }`, nodes)
		}
		expect(`mutation { deleteItem(filter: {LOT}) { n: numUids } }`, lot)
		expect(`mutation { deleteStock(filter: {LOT}) { n: numUids } }`, lot)
	}
	harness.Contains(t, string(db.DQL(t, `{ q(func: has(Stock.lot)) { count(uid) } }`)), `"count":64`)
}
