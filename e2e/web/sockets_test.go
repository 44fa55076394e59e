//go:build web

package web

import (
	"encoding/json"
	"sync"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/google/go-cmp/cmp"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

var applyMemos sync.Once

// serveMemos serves a schema with a rule and a subscription, and returns a user's token for it.
func serveMemos(t *testing.T, user string, flags ...string) (server *harness.Program, token string) {
	t.Helper()
	args := []string{"--dgraph", alpha, "--schema", "memos.graphql"}
	applyMemos.Do(func() { gql2dql.Run(t, 0, append([]string{"apply"}, args...)) })
	return gql2dql.Serve(t, append(append([]string{"serve"}, args...), flags...)...), memoToken(t, user, time.Hour)
}

func memoToken(t *testing.T, user string, life time.Duration) string {
	t.Helper()
	token, err := jwt.NewWithClaims(jwt.SigningMethodHS256, jwt.MapClaims{"exp": time.Now().Add(life).Unix(), "USER": user}).
		SignedString([]byte("a-secret-of-the-tests"))
	harness.Must(t, err)
	return token
}

func testSocketClients(t *testing.T, node, dir string) {
	server, token := serveMemos(t, "ann")
	var heard map[string][]string
	harness.Must(t, json.Unmarshal(output(t, dir, node, "subscribe.js", server.URL+"/graphql", token), &heard))
	each := []string{
		`{"data":{"queryMemo":[]}}`, "complete", `{"data":{"queryMemo":[{"text":"hers"}]}}`,
		`error: Cannot query field "txt" on type "Memo". Did you mean "text"?`,
	}
	if diff := cmp.Diff(map[string][]string{"graphql-ws": each, "subscriptions-transport-ws": each}, heard); diff != "" {
		t.Errorf("-want +heard:\n%s", diff)
	}
}

func testRenewal(t *testing.T, node, dir string) {
	server, token := serveMemos(t, "ann")
	// The token must outlast the start of Node.js on a busy machine.
	brief := memoToken(t, "ann", 8*time.Second)
	harness.Contains(t, string(output(t, dir, node, "renew.js", server.URL+"/graphql", brief, token)), "renewed")
}
