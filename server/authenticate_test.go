package server

import (
	"context"
	"errors"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/coder/websocket"
	"github.com/coder/websocket/wsjson"
	"github.com/dgraph-io/dgo/v230/protos/api"
	"github.com/golang-jwt/jwt/v5"

	"github.com/gql2dql/gql2dql/gqlschema"
)

const ownedNotes = `type Note @withSubscription @auth(query: {rule: "query($USER: String!) { queryNote(filter: {owner: {eq: $USER}}) { owner } }"}) {
  owner: String @search(by: [hash])
}
# Dgraph.Authorization {"VerificationKey": "key", "Header": "X-Auth", "Namespace": "app", "Algo": "HS256"}
`

// byHeader returns a server that trusts the header X-User, and whose Alpha has one note of whoever is asked for.
func byHeader(t *testing.T) (s *Server, bobsToken string) {
	schema, err := gqlschema.Load(gqlschema.Source{Name: "schema.graphql", Text: ownedNotes})
	must(t, err)
	alpha := &stub{answer: func(_ context.Context, r *api.Request) (string, error) {
		_, rest, _ := strings.Cut(r.Query, `Note.owner, "`)
		owner, _, _ := strings.Cut(rest, `"`)
		return `{"queryNote":[{"uid":"0x1","Note.owner":"` + owner + `"}]}`, nil
	}}
	s = start(t, alpha, func(o *Options) {
		o.Schema = schema
		o.Authenticate = func(r *http.Request) ([]byte, error) {
			if r.Header.Get("X-User") == "" {
				return nil, errors.New("log in first")
			}
			return []byte(`{"USER": "` + r.Header.Get("X-User") + `"}`), nil
		}
	})
	bobsToken, err = jwt.NewWithClaims(jwt.SigningMethodHS256, jwt.MapClaims{"USER": "bob"}).SignedString([]byte("key"))
	must(t, err)
	return s, bobsToken
}

func TestAuthenticateTakesThePlaceOfTheToken(t *testing.T) {
	s, bobsToken := byHeader(t)
	got := post(s, `query @cacheControl(maxAge: 5) {queryNote {owner}}`, "X-User", "ann", "X-Auth", bobsToken)
	want(t, got, http.StatusOK, `[{"owner":"ann"}]`)
	wantHeader(t, got, "Cache-Control", "private,max-age=5")
	want(t, post(s, `{queryNote {owner}}`, "X-Auth", bobsToken, "Accept", graphqlJSON), http.StatusUnauthorized, "log in first")
}

func TestAuthenticateDecidesForWebSockets(t *testing.T) {
	s, bobsToken := byHeader(t)
	listening := httptest.NewServer(s)
	defer listening.Close()
	ctx, options := t.Context(), &websocket.DialOptions{Subprotocols: []string{"graphql-transport-ws"}}
	want(t, get(s, "/graphql", "Connection", "upgrade", "Upgrade", "websocket"), http.StatusUnauthorized, "log in first")

	options.HTTPHeader = http.Header{"X-User": {"ann"}}
	socket, _, err := websocket.Dial(ctx, listening.URL+"/graphql", options) //nolint:bodyclose // The socket owns the body.
	must(t, err)
	defer func() { _ = socket.CloseNow() }()
	must(t, wsjson.Write(ctx, socket, map[string]any{"type": "connection_init", "payload": map[string]string{"X-Auth": bobsToken, "X-User": "bob"}}))
	for _, kind := range []string{"query", "subscription"} {
		must(t, wsjson.Write(ctx, socket, map[string]any{"type": "subscribe", "id": kind, "payload": map[string]string{"query": kind + " {queryNote {owner}}"}}))
		var message []byte
		for !strings.Contains(string(message), `"payload"`) {
			_, message, err = socket.Read(ctx)
			must(t, err)
		}
		if !strings.Contains(string(message), `[{"owner":"ann"}]`) {
			t.Errorf("the %s got %s", kind, message)
		}
	}
}
