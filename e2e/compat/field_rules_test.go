package compat

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"testing"

	"github.com/golang-jwt/jwt/v5"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/e2e/internal/socket"
	"github.com/gql2dql/gql2dql/gqlschema"
)

// OWN stands for a rule that shows a field only on the caller's own node.
const staff = `
type Member @key(fields: "login") @withSubscription @secret(field: "pin")
  @authAfter(update: {rule: "query { queryMember { login } }"}) @unique(fields: ["login", "pay"]) @unique(fields: ["joined"]) {
  login: String! @id
  pay: Int @search OWN
  phones: [String!]! OWN
  home: Point @search OWN
  face: [Float!] @embedding @search(by: ["hnsw"]) OWN
  joined: DateTime @preset(add: "$now")
  notes: [Note] @cascadeDelete
  desks: [Note] @restrictDelete
  echo: String @custom(http: {url: "$URL/echo", method: POST, body: "{login: $login, pay: $pay}"})
}
type Note { text: String }
# gql2dql.Writes strict
# Dgraph.Authorization {"VerificationKey": "staff-key", "Header": "X-Auth", "Namespace": "app", "Algo": "HS256"}
`

const ownRule = `@fieldAuth(query: {rule: "query($USER: String!) { queryMember(filter: {login: {eq: $USER}}) { login } }"})`

func TestDgraphStoresOwnDirectivesAndServeObeysThem(t *testing.T) {
	echo := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body) // a short body shows in the reply
		fmt.Fprint(w, strconv.Quote(string(body)))
	}))
	t.Cleanup(echo.Close)
	sdl := strings.NewReplacer("OWN", ownRule, "$URL", echo.URL).Replace(staff)
	db.DropAll(t)
	harness.Contains(t, db.PostSchema(t, sdl), "Undefined directive")
	db.Install(t, gqlschema.Directives()+sdl)
	db.BuiltIn.Data(t, `mutation { addMember(input: [
		{login: "ann", pin: "ann-secret", pay: 90, phones: ["1"], home: {longitude: 1, latitude: 1}, face: [1, 0]},
		{login: "bob", pin: "bob-secret", pay: 50, phones: ["2"], home: {longitude: 1, latitude: 1}, face: [0, 1]}]) { numUids } }`)
	checkReply(t, "Dgraph, which ignores the rule,", db.BuiltIn.Ask(t, `{ getMember(login: "ann") { pay } }`), `{"getMember": {"pay": 90}}`)

	serve := harness.Command{Binary: harness.Build(t)}.Serve(t, "serve", "--dgraph", db.Alphas[0].GRPC)
	serve.AwaitReady(t)
	token, err := jwt.NewWithClaims(jwt.SigningMethodHS256, jwt.MapClaims{"exp": 1 << 33, "app": map[string]any{"USER": "bob"}}).SignedString([]byte("staff-key"))
	harness.Must(t, err)
	bob := serve.With("X-Auth", token)
	const byLogin = "queryMember(order: {asc: login})"
	for query, want := range map[string]string{
		byLogin + ` { pay phones home { latitude } face }`: `[{"pay": null, "phones": [], "home": null, "face": []},
			{"pay": 50, "phones": ["2"], "home": {"latitude": 1}, "face": [0, 1]}]`,
		byLogin + ` { echo }`: `[{"echo": "{\"login\":\"ann\"}"}, {"echo": "{\"login\":\"bob\",\"pay\":50}"}]`,

		`queryMember(filter: {home: {near: {distance: 9, coordinate: {longitude: 1, latitude: 1}}}}) { login }`: `[{"login": "bob"}]`,
		`querySimilarMemberByEmbedding(by: face, topK: 1, vector: [1, 0]) { login }`:                            `[{"login": "bob"}]`,
		`querySimilarMemberById(by: face, topK: 2, login: "ann") { login }`:                                     `[]`,
		`checkMemberPassword(login: "ann", pin: "ann-secret") { login pay }`:                                    `{"login": "ann", "pay": null}`,

		`_entities(representations: [{__typename: "Member", login: "ann"}, {__typename: "Member", login: "bob"}]) { ... on Member { pay } }`: `[{"pay": null}, {"pay": 50}]`,
	} {
		checkReply(t, query, bob.Ask(t, "{ got: "+query+" }"), `{"got": `+want+`}`)
	}
	checkReply(t, "a caller without a token", serve.Ask(t, `{ aggregateMember { count paySum } }`), `{"aggregateMember": {"count": 2, "paySum": null}}`)

	// A change to a hidden value sends nothing, so the next message is that of the visible change after it.
	client, err := socket.Dial(t.Context(), serve.Endpoint, socket.Current, fmt.Sprintf(`{"X-Auth": %q}`, token))
	harness.Must(t, err)
	t.Cleanup(func() { _ = client.CloseNow() })
	harness.Must(t, client.Start(t.Context(), "1", `subscription { aggregateMember { paySum } }`))
	hears := func(want string) {
		t.Helper()
		message, err := client.Receive(t.Context())
		harness.Must(t, err)
		harness.Contains(t, string(message.Payload), want)
	}
	hears(`"paySum":50`)
	const raise = `mutation { updateMember(input: {filter: {login: {eq: %q}}, set: {pay: %d}}) { member { pay } } }`
	checkReply(t, "a payload", bob.Ask(t, fmt.Sprintf(raise, "ann", 99)), `{"updateMember": {"member": [{"pay": null}]}}`)
	checkReply(t, "a payload", bob.Ask(t, fmt.Sprintf(raise, "bob", 51)), `{"updateMember": {"member": [{"pay": 51}]}}`)
	hears(`"paySum":51`)
	checkReply(t, "a delete", bob.Ask(t, `mutation { deleteMember(filter: {pay: {gt: 60}}) { numUids } }`), `{"deleteMember": {"numUids": 0}}`)
}
