//go:build unix

package faults

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/golang-jwt/jwt/v5"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

func TestRulesTakeClaimsFromInsideAToken(t *testing.T) {
	const guarded = `
		type Order @auth(query: {or: [{rule: "{$ROLES: {eq: \"clerk\"}}"}, {rule: "query ($CODE: String!) { queryOrder(filter: {code: {eq: $CODE}}) { code } }"}]}) {
			code: String! @id
		}
		# Dgraph.Authorization {"VerificationKey": "key", "Header": "X-Token", "Namespace": "app", "Algo": "HS256"}`
	path := filepath.Join(t.TempDir(), "guarded.graphql")
	harness.Must(t, os.WriteFile(path, []byte(guarded), 0o600))
	db.BuiltIn.Data(t, `mutation { addOrder(input: [{code: "claim a"}, {code: "claim b"}], upsert: true) { numUids } }`)
	p := gql2dql.Serve(t, "serve", "--schema", path, "--dgraph", db.Alphas[0].GRPC,
		"--claim", "ROLES=/realm_access/roles", "--claim", "CODE=/https:~1~1example.com~1orders/0")
	p.AwaitReady(t)
	type object = map[string]any
	for _, c := range []struct {
		claims jwt.MapClaims
		want   string
	}{
		{object{"realm_access": object{"roles": []string{"guest", "clerk"}}}, `[{"code":"claim a"},{"code":"claim b"}]`},
		{object{"https://example.com/orders": []string{"claim b", "claim a"}}, `[{"code":"claim b"}]`},
		{object{"realm_access": object{"roles": []string{"guest"}}}, `[]`},
		// A missing place is a missing claim, even if the token has that name elsewhere.
		{object{"ROLES": "clerk", "app": object{"ROLES": "clerk", "CODE": "claim a"}}, `[]`},
	} {
		token, err := jwt.NewWithClaims(jwt.SigningMethodHS256, c.claims).SignedString([]byte("key"))
		harness.Must(t, err)
		got := p.With("X-Token", token).Data(t, `{ queryOrder(filter: {code: {in: ["claim a", "claim b"]}}, order: {asc: code}) { code } }`)
		if want := `{"queryOrder":` + c.want + `}`; string(got) != want {
			t.Errorf("%v: got %s, want %s", c.claims, got, want)
		}
	}
}
