package compat

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/golang-jwt/jwt/v5"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/rewriter"
)

const guardedShelves = `
type Shelf @withSubscription @key(fields: "k") {
  k: String! @id
  n: Int
  secrets: [Secret]
  far: String @custom(http: {url: "$URL/batch", method: POST, mode: BATCH, body: "{k: $k}"})
}
type Secret @auth(query: {rule: "{$ROLE: {eq: \"admin\"}}"}) { id: ID!, n: Int }
type Mutation { send: String @custom(http: {url: "$URL/missing", method: POST}) }
# Dgraph.Authorization {"VerificationKey": "key", "Header": "X-Token", "Namespace": "app", "Algo": "HS256", "ClosedByDefault": $CLOSED}
`

// openShelves returns gql2dql's endpoint, and the body of the last batch that the schema's service got.
func openShelves(t *testing.T, closed bool) (harness.Endpoint, *atomic.Value) {
	batch := new(atomic.Value)
	service := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != "/batch" {
			http.Error(w, `{"message": "not here"}`, http.StatusNotFound)
			return
		}
		body, _ := io.ReadAll(r.Body)
		batch.Store(string(body))
		fmt.Fprint(w, `["x", "x"]`)
	}))
	t.Cleanup(service.Close)
	sdl := strings.NewReplacer("$URL", service.URL, "$CLOSED", fmt.Sprint(closed)).Replace(guardedShelves)
	s := open(t, sdl, `_:a <dgraph.type> "Shelf" .
_:a <Shelf.k> "a" .
_:a <Shelf.secrets> _:s .
_:b <dgraph.type> "Shelf" .
_:b <Shelf.k> "b" .
_:s <dgraph.type> "Secret" .`)
	return s.ours[rewriter.Auto], batch
}

func TestACallerWhoIsTurnedAwayGetsDgraphsReply(t *testing.T) {
	ours, _ := openShelves(t, true)
	expired, err := jwt.NewWithClaims(jwt.SigningMethodHS256, jwt.MapClaims{"exp": 1}).SignedString([]byte("key"))
	harness.Must(t, err)
	for token, words := range map[string]string{
		"":         "a valid JWT is required but was not provided",
		"nonsense": "unable to parse jwt token:token is malformed",
		expired:    "unable to parse jwt token:token has invalid claims: token is expired",
	} {
		both := []harness.Endpoint{db.BuiltIn, ours}
		if token != "" {
			both = []harness.Endpoint{db.BuiltIn.With("X-Token", token), ours.With("X-Token", token)}
		}
		for _, query := range []string{
			`{ __typename queryShelf { k } one: getShelf(k: "a") { k } aggregateShelf { count } }`,
			`{ _entities(representations: [{__typename: "Shelf", k: "a"}]) { ... on Shelf { k } } }`,
			`mutation { deleteShelf(filter: {}) { numUids } later: deleteShelf(filter: {}) { numUids } }`,
			`mutation { addSecret(input: [{n: 1}]) { numUids } }`,
		} {
			theirs, mine := both[0].Ask(t, query), both[1].Ask(t, query)
			harness.Contains(t, mine.Messages(), words)
			if strings.HasPrefix(query, "mutation { add") && len(theirs.Errors) == 0 {
				// Dgraph takes a refused add for one that a rule has denied, and gives no error.
				mine.Errors = nil
			} else {
				harness.Contains(t, theirs.Messages(), words)
			}
			if got, want := outcome(t, mine), outcome(t, theirs); got != want {
				t.Errorf("%s with the token %.8q\n  ours: %s\nDgraph: %s", query, token, got, want)
			}
		}
	}
	harness.Contains(t, string(db.DQL(t, `{ q(func: has(dgraph.type)) @filter(type(Shelf) OR type(Secret)) { count(uid) } }`)), `"count":3`)
}

func TestListedDifferencesInReplies(t *testing.T) {
	ours, batch := openShelves(t, false)
	for query, want := range map[string][2]string{
		`{ getShelf(k: "a") { k secretsAggregate { count } } aggregateSecret { count } }`: {
			`{"getShelf": {"k": "a", "secretsAggregate": {"count": null}}, "aggregateSecret": null}`,
			`{"getShelf": {"k": "a", "secretsAggregate": {"count": 0}}, "aggregateSecret": {"count": 0}}`,
		},
		`subscription { a: queryShelf(first: 1) { k } b: queryShelf(first: 1) { k } }`: {"error: only one top level field", `{"a": [{"k": "a"}], "b": [{"k": "a"}]}`},
		`subscription { queryShelf { k } aggregateShelf { count } }`:                   {"error: only one top level field", "error: only one top level field"},
		`mutation { send updateShelf(input: {filter: {}, set: {n: 1}}) { numUids } }`:  {`{"send": null, "updateShelf": {"numUids": 2}}`, "error: status 404; mutation updateShelf was not executed"},
	} {
		checkReply(t, "Dgraph", db.BuiltIn.Ask(t, query), want[0])
		checkReply(t, "gql2dql", ours.Ask(t, query), want[1])
	}

	// differ wants each endpoint to show its own text.
	differ := func(what string, show func(harness.Endpoint) string, theirs, mine string) {
		t.Helper()
		if got := show(db.BuiltIn); got != theirs {
			t.Errorf("%s: Dgraph gives %s, want %s", what, got, theirs)
		}
		if got := show(ours); got != mine {
			t.Errorf("%s: gql2dql gives %s, want %s", what, got, mine)
		}
	}
	differ("an unknown field in @cascade", func(e harness.Endpoint) string {
		reply := e.Ask(t, `{ queryShelf @cascade(fields: ["nope"]) { k } aggregateShelf { count } }`)
		return fmt.Sprintf("%s with %d error", reply.Data, len(reply.Errors))
	}, ` with 1 error`, `{"queryShelf":null,"aggregateShelf":{"count":2}} with 1 error`)
	differ("a bad token for introspection alone", func(e harness.Endpoint) string {
		return string(e.With("X-Token", "nonsense").Ask(t, `{ __typename }`).Data)
	}, `{"__typename":"Query"}`, "")
	differ("the order of a batch", func(e harness.Endpoint) string {
		e.Data(t, `{ _entities(representations: [{__typename: "Shelf", k: "b"}, {__typename: "Shelf", k: "a"}]) { ... on Shelf { k far } } }`)
		return fmt.Sprint(batch.Load())
	}, `[{"k":"a"},{"k":"b"}]`, `[{"k":"b"},{"k":"a"}]`)

	add := "/graphql?query=" + url.QueryEscape(`mutation { addShelf(input: [{k: "c"}]) { numUids } }`)
	cached := harness.Body(`query @cacheControl(maxAge: 5) { queryShelf { k } }`)
	const plain = "application/json"
	for name, c := range map[string]struct{ method, path, contentType, body, header, theirs, mine string }{
		"a broken body":        {http.MethodPost, "/graphql", plain, `{"query":`, "", "200 ", "400 "},
		"no query":             {http.MethodPost, "/graphql", plain, `{}`, "", "200 ", "400 "},
		"another type":         {http.MethodPost, "/graphql", "text/plain", `{}`, "", "200 ", "415 "},
		"another method":       {http.MethodPut, "/graphql", plain, `{}`, "", "200 ", "405 "},
		"a mutation by GET":    {http.MethodGet, add, "", "", "", "200 ", "405 "},
		"a bare OPTIONS":       {http.MethodOptions, "/graphql", "", "", "Access-Control-Allow-Methods", "200 POST, OPTIONS", "204 "},
		"the charset":          {http.MethodPost, "/graphql", plain, cached, "Content-Type", "200 " + plain, "200 " + plain + "; charset=utf-8"},
		"a small reply":        {http.MethodPost, "/graphql", plain, cached, "Content-Encoding", "200 gzip", "200 "},
		"what a cache keys on": {http.MethodPost, "/graphql", plain, cached, "Vary", "200 Accept-Encoding", "200 Accept, Accept-Encoding, Origin, X-Token"},
		"DQL":                  {http.MethodPost, "/query", "application/dql", `{ q(func: uid(1)) { uid } }`, "", "200 ", "404 "},
	} {
		differ(name, func(e harness.Endpoint) string {
			request, err := http.NewRequestWithContext(t.Context(), c.method, e.URL+c.path, strings.NewReader(c.body))
			harness.Must(t, err)
			request.Header = http.Header{"Content-Type": {c.contentType}, "Accept-Encoding": {"gzip"}}
			response, err := harness.Client.Do(request)
			harness.Must(t, err)
			defer response.Body.Close()
			return fmt.Sprint(response.StatusCode, " ", strings.Join(response.Header.Values(c.header), ", "))
		}, c.theirs, c.mine)
	}
}

// A lambda server sends GraphQL and DQL to one address, and after apply alone neither endpoint takes both.
func TestApplyGivesDgraphsEndpointNoSchema(t *testing.T) {
	db.DropAll(t)
	db.Apply(t, counter)
	const query = "{ queryCounter { n } }"
	db.Serve(t, counter, nil).Data(t, query)
	harness.Eventually(t, "Dgraph to have no GraphQL schema", func() bool {
		return strings.Contains(db.BuiltIn.Ask(t, query).Messages(), "no GraphQL schema")
	})
}
