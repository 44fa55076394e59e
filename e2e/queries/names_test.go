package queries

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/internal/server"
)

// An edge's predicate is printed as a field, in has(), in count() and in @cascade().
func TestOddPredicateNames(t *testing.T) {
	for _, name := range []string{"<http://example.org/in#box>", "in-box", "größe", "first", "filter", "__all__"} {
		t.Run(name, func(t *testing.T) {
			sdl := fmt.Sprintf(`
				type Shelf { n: Int @id  slips: [Slip] }
				type Slip { n: Int @id  text: String  box: Box @dgraph(pred: %q) }
				type Box { n: Int @id }`, name)
			db.Apply(t, sdl)
			db.Serve(t, sdl, nil).Data(t, `mutation { addShelf(input: {n: 1, slips: [{n: 1, box: {n: 1}}, {n: 2, box: {n: 2}}, {n: 3}]}) { numUids } }`)
			const query = `{
				getShelf(n: 1) { slips(filter: {box: {n: {eq: 2}}}) { n text } }
				boxed: aggregateSlip(filter: {has: box}) { count }
				loose: querySlip(filter: {not: {box: {}}}) { n }
			}`
			for _, strategy := range harness.Strategies {
				endpoint := db.Serve(t, sdl, func(c *server.Config) { c.Strategy, c.Debug = strategy, true })
				reply := endpoint.Ask(t, query)
				if len(reply.Errors) > 0 {
					t.Fatalf("under %s: %s", strategy, reply.Messages())
				}
				sameAnswer(t, query, reply.Data, `{"getShelf": {"slips": [{"n": 2, "text": null}]}, "boxed": {"count": 2}, "loose": [{"n": 3}]}`)
				if inPlace := strings.Contains(reply.Extensions.DQL[0].Text, "@cascade("); inPlace != (strategy == "auto" && name != "__all__") {
					t.Errorf("under %s, CascadeInPlace is %v", strategy, inPlace)
				}
			}
		})
	}
}
