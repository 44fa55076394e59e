package remote

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

const reviews = `mutation {
  addProduct(input: [{upc: "p1", name: "Mug", reviews: [{body: "fine", stars: 5}, {body: "chipped", stars: 1}]}, {upc: "p2", reviews: [{body: "loud", stars: 2}]}]) { numUids }
  addShelf(input: [{number: 10, label: "ten"}, {number: 9, label: "nine"}]) { numUids }
  addDraft(input: [{key: "hers", owner: "ada"}, {key: "his", owner: "bob"}]) { numUids }
}`

func entities(selection string) string {
	return `query($r: [_Any!]!) { _entities(representations: $r) { ` + selection + ` } }`
}

// representations takes a type and its key, and then the key's values as JSON.
func representations(typeName, key string, values ...string) string {
	for i, value := range values {
		values[i] = fmt.Sprintf(`{"__typename": %q, %q: %s}`, typeName, key, value)
	}
	return `{"r": [` + strings.Join(values, ", ") + `]}`
}

func TestFederation(t *testing.T) {
	p := open(t, "reviews", reviews)
	var stored struct {
		QueryReview []struct{ ID json.RawMessage }
	}
	harness.Must(t, json.Unmarshal(p.ours.Data(t, `{ queryReview { id } }`), &stored))
	// Dgraph sorts the IDs as text and the nodes by number, so it mixes up 0xf and 0x10. Two IDs of one length are safe.
	first, second := string(stored.QueryReview[0].ID), string(stored.QueryReview[1].ID)
	if len(first) != len(second) {
		first, second = second, string(stored.QueryReview[2].ID)
	}
	p.agree(t,
		exchange{entities(`__typename ... on Shelf { label }`), representations("Shelf", "number", "10", "9", "10"), "", 0},
		exchange{entities(`... on Review { body } ... on Shelf { label }`), representations("Review", "id", second, first), "", 0},
		exchange{entities(`... on Product { upc name weight reviews(order: {asc: stars}) { body } }`), representations("Product", "upc", `"p2"`, `"p1"`), "", 0},
		exchange{entities(`... on Product { postage }`), representations("Product", "upc", `"p2", "weight": 900`, `"p1", "weight": 300`), "$CALL", 2},
		exchange{`query($n: Int!) { e: _entities(representations: [{__typename: "Shelf", number: $n}]) { ... on Shelf { label } } }`, `{"n": 9}`, "", 0},
	)

	t.Run("a place for each representation", func(t *testing.T) {
		query, given := entities(`... on Draft { owner }`), representations("Draft", "key", `"his"`, `"absent"`, `"hers"`)
		ada := p.with("X-Auth", token(t))
		expect(t, ada.theirs.Ask(t, query, given), `{"_entities": [{"owner": "ada"}]}`, "")
		expect(t, ada.ours.Ask(t, query, given), `{"_entities": [null, null, {"owner": "ada"}]}`, "")
		expect(t, p.ours.Ask(t, query, given), `{"_entities": [null, null, null]}`, "")
		expect(t, p.ours.Ask(t, query, `{"r": []}`), `{"_entities": []}`, "")
		expect(t, p.ours.Ask(t, entities("__typename"), representations("Review", "id", `"no uid"`, `"0x0"`, `"0xffffff"`)), `{"_entities": [null, null, null]}`, "")
	})

	t.Run("several types in one request", func(t *testing.T) {
		query := entities(`... on Shelf { label } ... on Product { reviewsAggregate { count } }`)
		given := `{"r": [{"__typename": "Shelf", "number": "9"}, {"__typename": "Product", "upc": "p1"}, {"__typename": "Shelf", "number": 10}]}`
		harness.Contains(t, p.theirs.Ask(t, query, given).Messages(), "only one unique typename")
		reply := db.Serve(t, schema(t, "reviews"), func(c *harness.Config) { c.Debug = true }).Ask(t, query, given)
		expect(t, reply, `{"_entities": [{"label": "nine"}, {"reviewsAggregate": {"count": 2}}, {"label": "ten"}]}`, "")
		if len(reply.Extensions.DQL) != 1 {
			t.Errorf("it took the requests %v", reply.Extensions.DQL)
		}
	})

	t.Run("more than a thousand", func(t *testing.T) {
		var numbers, inputs []string
		for n := 2000; n > 999; n-- {
			numbers, inputs = append(numbers, fmt.Sprint(n)), append(inputs, fmt.Sprintf(`{number: %d, label: "x"}`, n))
		}
		p.ours.Data(t, `mutation { addShelf(input: [`+strings.Join(inputs, " ")+`]) { numUids } }`)
		query, given := entities(`... on Shelf { label }`), representations("Shelf", "number", numbers...)
		count := func(e harness.Endpoint) int { return strings.Count(string(e.Data(t, query, given)), `"x"`) }
		if theirs, ours := count(p.theirs), count(p.ours); theirs != 1000 || ours != 1001 {
			t.Errorf("Dgraph gives %d, and gql2dql %d", theirs, ours)
		}
	})

	t.Run("errors", func(t *testing.T) {
		for given, cause := range map[string]string{
			`{"r": [{"__typename": "Query"}]}`: "has a @key", `{"r": [7]}`: "JSON object",
			`{"r": [{"__typename": "Shelf"}]}`: "needs the key number", representations("Shelf", "number", `"x"`): "whole number",
		} {
			expect(t, p.ours.Ask(t, entities("__typename"), given), "null", `["_entities"]`, "representations[0]", cause)
		}
		db.Mutate(t, "", `_:s <dgraph.type> "Shelf" .
			_:s <Shelf.number> "1" .
			_:p <dgraph.type> "Product" .
			_:p <Product.upc> "bare" .
			_:p <Product.reviews> _:r .
			_:r <dgraph.type> "Review" .
			_:r <Review.product> _:p .`)
		expect(t, p.ours.Ask(t, entities(`... on Shelf { label }`), representations("Shelf", "number", "1", "9")),
			`{"_entities": [null, {"label": "nine"}]}`, `["_entities",0,"label"]`, "non-nullable")
		expect(t, p.ours.Ask(t, entities(`... on Product { reviews { body } }`), representations("Product", "upc", `"bare"`, `"p2"`)),
			`{"_entities": [{"reviews": [null]}, {"reviews": [{"body": "loud"}]}]}`, `["_entities",0,"reviews",0,"body"]`)
	})

	t.Run("the SDL tells nothing private", func(t *testing.T) {
		sdl := string(p.ours.Data(t, `{ _service { sdl } }`))
		for _, private := range []string{service.url, "hush", "$USER", "VerificationKey"} {
			if strings.Contains(sdl, private) {
				t.Errorf("it holds %s", private)
			}
		}
	})

	t.Run("behind Apollo's gateway", func(t *testing.T) {
		gateway := startGateway(t, p.ours.URL+"/graphql")
		service.handle(func(w http.ResponseWriter, r *http.Request, _ call) { fmt.Fprintf(w, "%q", r.URL.RawQuery) })
		for query, want := range map[string]string{
			`{ products { name postage reviews(filter: {product: {reviews: {stars: {eq: 5}}}}, order: {asc: stars}) { body } } }`: `{"products": [
				{"name": "Unreviewed", "postage": null, "reviews": null},
				{"name": "Kettle", "postage": "grams=900", "reviews": []},
				{"name": "Mug", "postage": "grams=300", "reviews": [{"body": "chipped"}, {"body": "fine"}]}]}`,
			`{ queryReview(filter: {stars: {gt: 1}, product: {reviewsAggregate: {count: {eq: 2}}}}) { body product { name weight } } }`: `{"queryReview": [{"body": "fine", "product": {"name": "Mug", "weight": 300}}]}`,
			`{ pageReview(first: 1, order: {desc: stars}) { nodes { product { weight } } pageInfo { hasNextPage } } }`:                  `{"pageReview": {"nodes": [{"product": {"weight": 300}}], "pageInfo": {"hasNextPage": true}}}`,
			`{ drafts { owner } }`: `{"drafts": [{"owner": null}, {"owner": "ada"}]}`,
		} {
			expect(t, gateway.With("X-Auth", token(t)).Ask(t, query), want, "")
		}
		expect(t, gateway.Ask(t, `mutation { addReview(input: {body: "new", product: {upc: "p2"}}) { review { product { weight } } } }`),
			`{"addReview": {"review": [{"product": {"weight": 900}}]}}`, "")
	})
}
