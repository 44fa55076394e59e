//go:build web

package web

import (
	"context"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"time"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/gqlschema"
	"github.com/gql2dql/gql2dql/server"
)

func testFailingServer(p page) {
	gate := newGate(p, dev.Endpoint)
	p.visit(gate.Endpoint)
	const query = "{ queryPost { title } }"
	harness.Contains(p, p.run(query, "", `{"a b": "1"}`), `"a b" cannot be the name of a header`)
	harness.Contains(p, p.run(query, "", `{"X-Name": "Ада"}`), "The header X-Name has a character")
	harness.Contains(p, p.run(query, "", `{"Cookie": "a=1"}`), "does not let a page set the header Cookie")

	gate.answer(http.StatusBadGateway, "<html>Bad Gateway</html>")
	harness.Contains(p, p.run(query, "", ""), "HTTP status 502", "<html>Bad Gateway")
	gate.answer(http.StatusOK, "null")
	harness.Contains(p, p.run(query, "", ""), "not a GraphQL reply")

	gate.down.Store(true)
	harness.Contains(p, p.run(query, "", ""), "cannot be reached")
	harness.Contains(p, p.run(`mutation { addComment(input: {text: "lost"}) { numUids } }`, "", ""), "may have been written")
	p.run("subscription { queryComment { id } }", "", "")
	p.await("#status", "ended", "could not be opened")
	p.await("#notices", "cannot be reached", "keeps trying")
	p.lacks("body", "Failed to fetch")

	// The server comes back in two steps: first its settings, and then its API.
	gate.down.Store(false)
	p.await("#notices", "may be out of date", "not a GraphQL reply")
	gate.restore()
	harness.Eventually(p, "the notices to go", func() bool { return p.text("#notices") == "" })

	// A page that starts without the API says so, and can try again.
	gate.answer(http.StatusServiceUnavailable, `{"errors": [{"message": "too busy"}]}`)
	p.reload()
	harness.Contains(p, p.text("#notices"), "too busy")
	gate.restore()
	p.click("#notices button")
	p.await("#reference", "queryAuthor")
	p.lacks("#notices", "too busy")
}

func testBrokenSchema(p page) {
	path := p.TempDir() + "/schema.graphql"
	const authorization = `
# Dgraph.Authorization {"VerificationKey": "a-secret-of-the-tests", "Header": "X-Token", "Namespace": "app", "Algo": "HS256"}`
	save := func(text string) { harness.Must(p, os.WriteFile(path, []byte(text+authorization), 0o600)) }
	save("type Crate { label: String }")
	p.visit(serveFollowing(p, path, true))
	hidden := serveFollowing(p, path, false)

	save("type Crate { label: Strng }")
	p.await("#notices", "failed to load", "Strng")
	harness.Eventually(p, "the other server to fail too", func() bool {
		_, settings := hidden.Get(p, "/explorer.json")
		if strings.Contains(settings, "Strng") {
			p.Fatalf("without Debug, any caller can read %s", settings)
		}
		return strings.Contains(settings, "log")
	})

	// An expired token must not keep the page from following the schema.
	p.paste("token", memoToken(p.T, "kim", -time.Hour))
	save("type Crate { label: String } type Barrel { label: String }")
	p.await("#reference", "queryBarrel")
	harness.Eventually(p, "the notice to go", func() bool { return !strings.Contains(p.text("#notices"), "failed to load") })
}

func testChangingToken(p page) {
	server, token := serveMemos(p.T, "kim", "--explorer")
	server.Data(p, `mutation {addMemo(input: {owner: "kim", text: "only for Kim"}) {numUids}}`)
	p.visit(server.Endpoint)
	subscribe := func() {
		p.paste("token", token)
		p.run("subscription {queryMemo {text}}", "", "")
		p.await("#result", "only for Kim")
	}
	stopped := func() {
		p.await("#status", "the token or the headers changed")
		p.lacks("#result", "only for Kim")
		awaitNoSockets(p, server)
	}
	subscribe()
	p.paste("headers", `{"X-Other": "1"}`)
	stopped()

	// A subscription goes on behind another tab, and must stop there too.
	subscribe()
	p.click("#new-tab")
	p.paste("token", memoToken(p.T, "lee", time.Hour))
	p.click(tab(1))
	stopped()

	p.paste("token", token)
	p.run("{queryMemo {text}}", "", "")
	p.paste("token", token+"x")
	p.await("#status", "earlier token")
	p.await("#notices", "refused")

	p.paste("token", memoToken(p.T, "kim", 2*time.Second))
	p.await("#notices", "The token expired")
	p.paste("token", token)
	harness.Eventually(p, "the notices to go", func() bool { return p.text("#notices") == "" })
}

func testAllowedOperations(p page) {
	const listed = "query Folders { queryFolder { name } }"
	path := p.TempDir() + "/operations.graphql"
	harness.Must(p, os.WriteFile(path, []byte(listed), 0o600))
	server, _ := serveMemos(p.T, "eve", "--explorer", "--allow-operations", path)
	p.visit(server.Endpoint)
	const unlisted = "{ queryMemo { text } }"
	refusal := server.Ask(p, unlisted).Errors[0]
	harness.Contains(p, p.text("#notices"), "nothing is completed", refusal.Message)

	for _, operation := range []string{unlisted, "subscription " + unlisted} {
		p.run(operation, "", "")
		harness.Contains(p, p.text("#errors"), refusal.Extensions.Code, refusal.Message)
		harness.Contains(p, p.text("#status.bad"), "with errors")
	}
	harness.Contains(p, p.run(listed, "", ""), `"queryFolder": [`)
	p.lacks("#errors", refusal.Message)
}

func awaitNoSockets(p page, server *harness.Program) {
	p.Helper()
	harness.Eventually(p, "the socket to close", func() bool {
		_, metrics := server.Get(p, "/metrics")
		return strings.Contains(metrics, "gql2dql_websockets 0")
	})
}

// serveFollowing serves the explorer on a schema file, which it reads again and again as dev does.
func serveFollowing(p page, path string, debug bool) harness.Endpoint {
	p.Helper()
	var lastText string
	var schema *gqlschema.Schema
	var fault error
	follow := func(context.Context) (*gqlschema.Schema, error) {
		text, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		if string(text) != lastText {
			lastText = string(text)
			schema, fault = gqlschema.Load(gqlschema.Source{Name: "schema.graphql", Text: lastText})
		}
		return schema, fault
	}
	handler, err := server.New(server.Options{Addresses: []string{alpha}, FollowSchema: follow, Explorer: true, Debug: debug})
	harness.Must(p, err)
	front := httptest.NewServer(handler)
	p.Cleanup(func() {
		front.Close()
		harness.Must(p, handler.Close())
	})
	endpoint := harness.Endpoint{URL: front.URL}
	harness.Eventually(p, "the schema", func() bool { return len(endpoint.Ask(p, "{__typename}").Errors) == 0 })
	return endpoint
}
