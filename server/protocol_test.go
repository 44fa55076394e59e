package server

import (
	"bytes"
	"compress/gzip"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/dgraph-io/dgo/v230/protos/api"
)

func zipped(t *testing.T, text string) string {
	t.Helper()
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, err := io.WriteString(w, text)
	must(t, errors.Join(err, w.Close()))
	return b.String()
}

func TestWaysToSendAnOperation(t *testing.T) {
	s := start(t, nil, nil)
	const two = `query A {a: __typename} query B($no: Boolean!) {__typename x: __typename @skip(if: $no)}`
	choice := "operationName=B&variables=" + url.QueryEscape(`{"no": true}`)
	want(t, post(s, typename), http.StatusOK, typenameData)
	want(t, post(s, "\ufeff{\r\n__typename}", "Content-Type", "Application/GraphQL; charset=UTF-8"), http.StatusOK, typenameData)
	want(t, post(s, zipped(t, typename), "Content-Encoding", "gzip"), http.StatusOK, typenameData)
	want(t, postJSON(s, `{"query": "`+two+`", "operationName": "B", "variables": {"no": true}}`), http.StatusOK, typenameData)
	want(t, get(s, "/graphql?query="+url.QueryEscape(two)+"&"+choice), http.StatusOK, typenameData)
	want(t, do(s, http.MethodPost, "/graphql?"+choice, strings.NewReader(two), "Content-Type", "application/graphql"), http.StatusOK, typenameData)
}

func TestMalformedRequestsNameTheCause(t *testing.T) {
	s := start(t, nil, nil)
	for body, cause := range map[string]string{
		``:                                   "not valid JSON",
		`{"query": `:                         "not valid JSON",
		`[{"query": "{a}"}]`:                 "one JSON object, not a JSON array",
		`{}`:                                 "no query",
		`{"query": 1}`:                       "query cannot be a JSON number",
		`{"query": "{a}", "variables": [1]}`: "variables must be a JSON object",
		"{\"query\": \"caf\xe9\"}":           "is not UTF-8",
	} {
		want(t, postJSON(s, body), http.StatusBadRequest, cause)
	}
	want(t, get(s, "/graphql?query=%zz"), http.StatusBadRequest, "malformed")
	want(t, get(s, "/graphql?query=%7B__typename%7D&variables=%7Bno"), http.StatusBadRequest, "variables is not valid JSON")
	want(t, post(s, typename, "Content-Encoding", "gzip"), http.StatusBadRequest, "gzip")
	want(t, post(s, typename, "Content-Encoding", "br"), http.StatusUnsupportedMediaType, "Content-Encoding")
	// A form on any site can send these without asking for CORS.
	for _, simple := range []string{"", "text/plain", "application/x-www-form-urlencoded"} {
		want(t, post(s, typename, "Content-Type", simple), http.StatusUnsupportedMediaType, "Content-Type")
	}
	put := do(s, http.MethodPut, "/graphql", nil)
	want(t, put, http.StatusMethodNotAllowed)
	wantHeader(t, put, "Allow", "GET, POST")
}

func TestStatusFollowsAccept(t *testing.T) {
	s := start(t, nil, nil)
	for accept, mediaType := range map[string]string{
		"": plainJSON, "*/*": plainJSON, graphqlJSON: graphqlJSON,
		graphqlJSON + ", application/json;q=0.9": graphqlJSON,
		graphqlJSON + ";q=0.5, application/json": plainJSON,
	} {
		got := post(s, "{nope}", "Accept", accept)
		want(t, got, map[string]int{plainJSON: http.StatusOK, graphqlJSON: http.StatusBadRequest}[mediaType], `{"errors":[{`, `"line":1`)
		wantHeader(t, got, "Content-Type", mediaType+"; charset=utf-8")
	}
}

func TestLongRepliesAreZipped(t *testing.T) {
	s := start(t, nil, nil)
	const long = `{__schema {types {name kind fields {name}}}}`
	plain, got := post(s, long), post(s, long, "Accept-Encoding", "br, gzip")
	wantHeader(t, plain, "Content-Encoding", "")
	wantHeader(t, got, "Content-Encoding", "gzip")
	reader, err := gzip.NewReader(got.Body)
	must(t, err)
	if text, err := io.ReadAll(reader); err != nil || string(text) != plain.Body.String() {
		t.Errorf("unzipped to %.200s, %v", text, err)
	}
	wantHeader(t, post(s, long, "Accept-Encoding", "gzip;q=0"), "Content-Encoding", "")
	wantHeader(t, post(s, typename, "Accept-Encoding", "gzip"), "Content-Encoding", "")
}

func hashOf(query string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(query))) }

func persisted(query string) string {
	return `{"persistedQuery": {"version": 1, "sha256Hash": "` + hashOf(query) + `"}}`
}

func TestPersistedQueries(t *testing.T) {
	const inDgraph = `{stored: __typename}`
	s := start(t, &stub{answer: func(_ context.Context, r *api.Request) (string, error) {
		if strings.Contains(r.Query, hashOf(inDgraph)) {
			return `{"stored": [{"text": "` + hashOf(inDgraph) + inDgraph + `"}]}`, nil
		}
		return "{}", nil
	}}, nil)
	byHash := func(query string) string { return "/graphql?extensions=" + url.QueryEscape(persisted(query)) }
	want(t, get(s, byHash(typename), "Accept", graphqlJSON), http.StatusOK, `"PersistedQueryNotFound"`, "PERSISTED_QUERY_NOT_FOUND")
	want(t, postJSON(s, `{"query": "{other: __typename}", "extensions": `+persisted(typename)+`}`), http.StatusOK, "does not match")
	want(t, get(s, byHash(typename)), http.StatusOK, "PersistedQueryNotFound")
	want(t, postJSON(s, `{"query": "`+typename+`", "extensions": `+persisted(typename)+`}`), http.StatusOK, typenameData)
	want(t, get(s, byHash(typename)), http.StatusOK, typenameData)
	want(t, get(s, byHash(inDgraph)), http.StatusOK, `{"stored":"Query"}`)

	for i := range maxPersisted {
		query := fmt.Sprintf("{a%d: __typename}", i)
		want(t, postJSON(s, `{"query": "`+query+`", "extensions": `+persisted(query)+`}`), http.StatusOK, `"Query"`)
	}
	want(t, get(s, byHash(typename)), http.StatusOK, "PersistedQueryNotFound")
}

func TestNoMutationByGET(t *testing.T) {
	s := start(t, &stub{answer: func(_ context.Context, r *api.Request) (string, error) {
		if len(r.Mutations) > 0 {
			t.Error("a mutation reached Dgraph")
		}
		return "{}", nil
	}}, nil)
	const add = `mutation M {addNote(input: {text: "a"}) {numUids}} query Q {__typename}`
	target := "/graphql?query=" + url.QueryEscape(add) + "&extensions=" + url.QueryEscape(persisted(add))
	want(t, get(s, target+"&operationName=Q"), http.StatusOK, typenameData)
	for _, target := range []string{target, "/graphql?extensions=" + url.QueryEscape(persisted(add))} {
		got := get(s, target+"&operationName=M")
		want(t, got, http.StatusMethodNotAllowed, "use POST")
		wantHeader(t, got, "Allow", "POST")
	}
}

func TestCORS(t *testing.T) {
	named := start(t, nil, func(c *Options) { c.AllowedOrigins = []string{"https://flag.example", "https://Typed.example/"} })
	open := start(t, nil, func(c *Options) { c.AllowedOrigins = []string{"*"} })
	for _, c := range []struct {
		s                            *Server
		origin, allowed, credentials string
	}{
		{named, "https://flag.example", "https://flag.example", "true"},
		{named, "https://typed.example", "https://typed.example", "true"},
		{named, "https://schema.example", "https://schema.example", "true"},
		{named, "https://other.example", "", ""},
		{open, "https://other.example", "*", ""},
	} {
		got := post(c.s, typename, "Origin", c.origin)
		wantHeader(t, got, "Access-Control-Allow-Origin", c.allowed)
		wantHeader(t, got, "Access-Control-Allow-Credentials", c.credentials)
		wantHeader(t, got, "Vary", "Origin")
		preflight := do(c.s, http.MethodOptions, "/graphql", nil, "Origin", c.origin, "Access-Control-Request-Headers", "x-auth")
		want(t, preflight, http.StatusNoContent)
		wantHeader(t, preflight, "Access-Control-Allow-Origin", c.allowed)
		if c.allowed != "" {
			wantHeader(t, preflight, "Access-Control-Allow-Headers", "x-auth")
		}
	}
}

func TestIntrospectionSwitch(t *testing.T) {
	on, off := start(t, nil, nil), start(t, nil, func(c *Options) { c.DisableIntrospection = true })
	for _, query := range []string{`{__schema {types {name}}}`, `{...F} fragment F on Query {x: __type(name: "Note") {name}}`} {
		want(t, post(on, query), http.StatusOK, `"name":"Note"`)
		got := post(off, query)
		want(t, got, http.StatusOK, "introspection")
		if strings.Contains(got.Body.String(), `"Note"`) {
			t.Errorf("the schema shows in %s", got.Body)
		}
	}
	want(t, post(off, typename), http.StatusOK, typenameData)
}

func TestDebugAndExplorerAreOffByDefault(t *testing.T) {
	plain, dev := start(t, nil, nil), start(t, nil, func(c *Options) { c.Debug, c.Explorer = true, true })
	const request = `{"query": "` + notes + `", "extensions": {"strategy": "cascade"}}`
	want(t, postJSON(dev, request), http.StatusOK, `"extensions":{"dql":[{`, "type(Note)")
	want(t, postJSON(plain, request), http.StatusOK, "needs a server with --debug")
	if got := post(plain, notes).Body.String(); got != `{"data":{"queryNote":[]}}` {
		t.Errorf("got %s", got)
	}
	want(t, get(dev, "/"), http.StatusOK, "gql2dql explorer")
	want(t, get(plain, "/"), http.StatusNotFound)
}
