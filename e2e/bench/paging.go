package main

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

// printPaging times page 1 and page 1,000 of the freight graph's lanes, by cursor and by offset.
func (b *bench) printPaging() {
	const size, late = 20, 1000
	auto := b.servers["auto"]
	fmt.Println("| Order | Page 1 | Page 1,000 | Ratio | Page 1 by `offset` | Page 1,000 by `offset` |\n|---|--:|--:|--:|--:|--:|")
	for _, order := range []struct{ title, arg string }{
		{"None", ""}, {"An indexed text", "order: {desc: name}"}, {"An indexed number, with ties", "order: {asc: miles}"},
	} {
		var skipped struct {
			Q struct{ PageInfo struct{ EndCursor string } }
		}
		skip := fmt.Sprintf(`{ q: pageLane(%s first: %d) { pageInfo { endCursor } } }`, order.arg, size*(late-1))
		harness.Must(b, json.Unmarshal(auto.Data(b, skip), &skipped))
		var queries []string
		for _, after := range []string{"", fmt.Sprintf("after: %q", skipped.Q.PageInfo.EndCursor)} {
			queries = append(queries, fmt.Sprintf(`{ q: pageLane(%s first: %d %s) { nodes { name } pageInfo { hasNextPage hasPreviousPage endCursor } } }`, order.arg, size, after))
		}
		for _, offset := range []int{0, size * (late - 1)} {
			queries = append(queries, fmt.Sprintf(`{ q: queryLane(%s first: %d offset: %d) { name } }`, order.arg, size, offset))
		}
		b.settle(queries)
		var c []*contender
		for _, query := range queries {
			c = append(c, graphqlContender(query, auto, query))
			if len(c[len(c)-1].answer(b)) != size {
				b.Fatalf("%s gives no full page", query)
			}
		}
		b.interleave(c[0], slices.Clone(c[1:]))
		fmt.Printf("| %s | %s | %s | %.2f | %s | %s |\n", order.title, cell(c[0]), cell(c[1]), ratio(c[1], c[0]), cell(c[2]), cell(c[3]))
	}
	fmt.Println()
}
