package server

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/coder/websocket"
	"github.com/dgraph-io/dgo/v230/protos/api"

	"github.com/gql2dql/gql2dql/executor"
	"github.com/gql2dql/gql2dql/gqlschema"
)

const (
	listedNotes = "query Notes { queryNote { text } }"
	notAllowed  = "OPERATION_NOT_ALLOWED"
	noNotes     = `"queryNote":[]`
)

var listedSources = []gqlschema.Source{
	{Name: "notes.graphql", Text: listedNotes + "\nquery One($id: ID!) { getNote(id: $id) { id } }\nsubscription Watch { queryNote { text } }"},
	{Name: "relay.json", Text: `{"r1": "query Relay { queryNote { id } }"}`},
	{Name: "apollo.json", Text: `{"format": "apollo-persisted-query-manifest", "version": 1, "operations": [{"id": "A1", "body": "query Apollo { queryNote { id } }"}]}`},
}

func loadSchema(t *testing.T, text string) *gqlschema.Schema {
	schema, err := gqlschema.Load(gqlschema.Source{Name: "schema.graphql", Text: text})
	must(t, err)
	return schema
}

// startListed returns a server with a list, and the number of queries and mutations that have reached its Alpha.
func startListed(t *testing.T, configure func(*Options)) (*Server, *atomic.Int64) {
	var reached atomic.Int64
	alpha := &stub{answer: func(_ context.Context, request *api.Request) (string, error) {
		if strings.Contains(request.Query, "Note") || strings.Contains(request.Query, "p_query") || len(request.Mutations) > 0 {
			reached.Add(1)
		}
		return `{"queryNote": []}`, nil
	}}
	return start(t, alpha, func(o *Options) {
		o.Schema = loadSchema(t, `type Note @withSubscription @key(fields: "id") { id: ID!, text: String }`)
		o.AllowOperations, o.Debug = listedSources, true
		if configure != nil {
			configure(o)
		}
	}), &reached
}

func jsonOf(value any) string {
	text, _ := json.Marshal(value)
	return string(text)
}

func persistedAs(hash string) map[string]any {
	return map[string]any{"persistedQuery": map[string]any{"version": 1, "sha256Hash": hash}}
}

// transports has each way to send a request. Each returns the first reply.
func transports(t *testing.T, s *Server) map[string]func(params map[string]any) string {
	inURL := func(params map[string]any, without string) string {
		values := url.Values{}
		for name, value := range params {
			text, isText := value.(string)
			if !isText {
				text = jsonOf(value)
			}
			values.Set(name, text)
		}
		values.Del(without)
		return "/graphql?" + values.Encode()
	}
	listening := httptest.NewServer(s)
	t.Cleanup(listening.Close)
	overSocket := func(protocol, start string) func(map[string]any) string {
		return func(params map[string]any) string {
			ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
			defer cancel()
			//nolint:bodyclose // The library closes it.
			conn, _, err := websocket.Dial(ctx, listening.URL+"/graphql", &websocket.DialOptions{Subprotocols: []string{protocol}})
			must(t, err)
			defer func() { _ = conn.CloseNow() }()
			must(t, conn.Write(ctx, websocket.MessageText, []byte(`{"type": "connection_init"}`)))
			must(t, conn.Write(ctx, websocket.MessageText, fmt.Appendf(nil, `{"type": %q, "id": "op", "payload": %s}`, start, jsonOf(params))))
			for {
				_, text, err := conn.Read(ctx)
				must(t, err)
				if strings.Contains(string(text), `"op"`) {
					return string(text)
				}
			}
		}
	}
	return map[string]func(map[string]any) string{
		"POST": func(params map[string]any) string { return postJSON(s, jsonOf(params)).Body.String() },
		"GET":  func(params map[string]any) string { return get(s, inURL(params, "")).Body.String() },
		"application/graphql": func(params map[string]any) string {
			query, _ := params["query"].(string)
			return do(s, http.MethodPost, inURL(params, "query"), strings.NewReader(query), "Content-Type", "application/graphql").Body.String()
		},
		"graphql-transport-ws": overSocket("graphql-transport-ws", "subscribe"),
		"graphql-ws":           overSocket("graphql-ws", "start"),
	}
}

func TestUnlistedOperationsRunOnNoTransport(t *testing.T) {
	s, reached := startListed(t, nil)
	const other = "query Other { queryNote { id } }"
	for name, send := range transports(t, s) {
		for _, params := range []map[string]any{
			{"query": other},
			{"query": "query Notes { queryNote { text id } }"},
			{"query": `mutation { addNote(input: {text: "x"}) { numUids } }`},
			{"query": "subscription Watch { queryNote { id } }"},
			{"query": "{ __typename }"},
			{"query": "{ __schema { types { name } } }"},
			{"query": "{ _service { sdl } }"},
			{"query": `{ _entities(representations: [{__typename: "Note", id: "0x1"}]) { __typename } }`},
			{"query": listedNotes + other, "operationName": "Other"},
			{"query": listedNotes + other},
			{"query": other, "extensions": map[string]any{"strategy": "cascade"}},
			{"query": other, "extensions": persistedAs(sha256Of(other))},
			{"query": other, "extensions": persistedAs("A1")},
			{"query": other, "doc_id": "r1"},
			{"doc_id": "r2"},
			{"doc_id": "r1", "operationName": "Other"},
		} {
			if reply := send(params); !strings.Contains(reply, notAllowed) || strings.Contains(reply, `"data":`) {
				t.Errorf("%s, %v: %s", name, params, reply)
			}
		}
		if reply := send(map[string]any{"extensions": persistedAs(sha256Of(other))}); !strings.Contains(reply, "PersistedQueryNotFound") {
			t.Errorf("%s: an unlisted query was registered: %s", name, reply)
		}
	}
	want(t, postJSON(s, "["+jsonOf(map[string]any{"query": other})+"]"), http.StatusBadRequest, "one JSON object")
	want(t, post(s, other, "Accept", graphqlJSON), http.StatusForbidden, "not listed")
	want(t, post(s, "query Notes { queryNote { id } }"), http.StatusOK, "differs from the listed Notes")
	if result := s.executor.Execute(t.Context(), executor.Request{Query: other}); !strings.Contains(jsonOf(result), notAllowed) {
		t.Errorf("the executor gave %s", jsonOf(result))
	}
	if reached.Load() != 0 {
		t.Errorf("%d requests reached Dgraph", reached.Load())
	}
}

func TestListedOperationsRunOnEveryTransport(t *testing.T) {
	s, _ := startListed(t, nil)
	for name, send := range transports(t, s) {
		// Each transport registers a text of its own.
		own := "# " + name + "\nquery Notes{queryNote{text __typename}}"
		for _, params := range []map[string]any{
			{"query": listedNotes},
			{"query": listedNotes, "id": 7},
			{"query": "subscription Watch { queryNote { text } }"},
			{"query": "query Probe { absent } " + listedNotes, "operationName": "Notes"},
			{"query": own, "extensions": persistedAs(sha256Of(own))},
			{"extensions": persistedAs(sha256Of(own))},
			{"extensions": persistedAs("A1"), "operationName": "Apollo"},
			{"doc_id": "r1"}, {"documentId": "r1"}, {"id": "r1"},
		} {
			if reply := send(params); !strings.Contains(reply, noNotes) || strings.Contains(reply, "errors") {
				t.Errorf("%s, %v: %s", name, params, reply)
			}
		}
	}
}

func TestAnIDNeedsAManifest(t *testing.T) {
	want(t, postJSON(start(t, nil, nil), `{"doc_id": "r1"}`), http.StatusBadRequest, "has no query", "--allow-operations")
}

func TestOnlyListedNamesReachTheMetrics(t *testing.T) {
	s, _ := startListed(t, nil)
	post(s, listedNotes)
	post(s, "query One($id: ID!) { getNote(id: $id) { id } }")
	post(s, "query Invented { queryNote { id } }")
	transports(t, s)["graphql-ws"](map[string]any{"query": "subscription Watch { queryNote { text } }"})
	metrics := get(s, "/metrics")
	want(t, metrics, http.StatusOK,
		`gql2dql_listed_operations_total{name="Notes",operation="query",outcome="ok"} 1`,
		`gql2dql_listed_operations_total{name="One",operation="query",outcome="refused"} 1`,
		`gql2dql_listed_operations_total{name="Watch",operation="subscription",outcome="ok"}`,
		`gql2dql_listed_operation_duration_seconds_count{name="Notes",operation="query"} 1`,
		`gql2dql_requests_total{operation="query",outcome="ok"} 1`,
		`gql2dql_requests_total{operation="unknown",outcome="refused"} 2`,
		"gql2dql_listed_operations_unfit 0")
	if strings.Contains(metrics.Body.String(), "Invented") {
		t.Error("a caller has added a name")
	}
}

const schemaWithoutText = `type Note @withSubscription { id: ID!, title: String }`

func TestAMisfitStopsTheStart(t *testing.T) {
	for cause, sources := range map[string][]gqlschema.Source{
		"notes.graphql:1:27: the listed query Notes cannot run": listedSources,
		"has no operation": {},
	} {
		// New fails before anything connects.
		_, err := New(Options{Addresses: []string{"alpha.invalid:9080"}, Schema: loadSchema(t, schemaWithoutText), AllowOperations: sources})
		if err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %s", err, cause)
		}
	}
}

func TestTheListAcrossChangesOfSchema(t *testing.T) {
	var followed atomic.Pointer[gqlschema.Schema]
	followed.Store(loadSchema(t, schemaWithoutText))
	s, _ := startListed(t, func(o *Options) {
		o.Schema = nil
		o.FollowSchema = func(context.Context) (*gqlschema.Schema, error) { return followed.Load(), nil }
	})
	awaitReply := func(query, text string) {
		t.Helper()
		for deadline := time.Now().Add(time.Minute); !strings.Contains(post(s, query).Body.String(), text); time.Sleep(10 * time.Millisecond) {
			if time.Now().After(deadline) {
				t.Fatalf("want %s in %s", text, post(s, query).Body)
			}
		}
	}
	const relay = "query Relay { queryNote { id } }"
	awaitReply(relay, "the listed query Notes cannot run")

	followed.Store(loadSchema(t, `type Note @withSubscription { id: ID!, text: String }`))
	awaitReply(listedNotes, noNotes)

	followed.Store(loadSchema(t, schemaWithoutText))
	awaitReply(listedNotes, "Cannot query field")
	want(t, post(s, relay), http.StatusOK, noNotes)
	want(t, post(s, "query Notes { queryNote { title } }"), http.StatusOK, notAllowed)
	want(t, get(s, "/metrics"), http.StatusOK, "gql2dql_listed_operations_unfit 2")
}
