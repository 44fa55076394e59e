package secure

import (
	"net/http"
	"os"
	"strings"
	"testing"

	"github.com/golang-jwt/jwt/v5"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
	"github.com/gql2dql/gql2dql/internal/db/localdb"
)

const (
	withCA    = "--dgraph-tls-ca ca.crt --dgraph-tls-server-name " + serverName
	withToken = "--dgraph-auth-token-file token"
)

func TestTLSAndToken(t *testing.T) {
	t.Parallel()
	db := harness.Start(t, localdb.Options{
		AlphaArgs: []string{"--tls", alphaTLS("VERIFYIFGIVEN"), "--security", "token=" + authToken},
		Client:    dgraph.Config{TLS: trusting, AuthToken: authToken},
	})

	t.Run("each mistake is named", func(t *testing.T) {
		for flags, cause := range map[string]string{
			"":                       "whether it wants TLS",
			"--dgraph-tls-ca ca.crt": "--dgraph-tls-server-name",
			withCA:                   "--dgraph-auth-token-file",
			withCA + " --dgraph-auth-token mistyped-secret":                       "the auth token does not match",
			"--dgraph-tls-ca stranger.crt --dgraph-tls-server-name " + serverName: "unknown authority",
		} {
			wantHidden(t, gql2dql.Run(t, 1, line("apply", db, flags), cause), "mistyped-secret")
		}
	})
	gql2dql.Run(t, 0, line("apply", db, withCA, withToken), "Applied.")

	t.Run("HTTPS, configured by the environment", func(t *testing.T) {
		c := gql2dql
		c.Env = []string{
			"GQL2DQL_DGRAPH=" + db.Alphas[0].GRPC, "GQL2DQL_SCHEMA=schema.graphql", "GQL2DQL_DGRAPH_AUTH_TOKEN=" + authToken,
			"GQL2DQL_DGRAPH_TLS_CA=ca.crt", "GQL2DQL_DGRAPH_TLS_SERVER_NAME=" + serverName,
			"GQL2DQL_TLS_CERT=server.crt", "GQL2DQL_TLS_KEY=server.key",
			"GQL2DQL_INTROSPECTION=false", "GQL2DQL_MAX_BODY_BYTES=1",
		}
		p := c.Serve(t, "serve", "--max-body-bytes", "500")
		e := overTLS(p.Endpoint, trusting)
		wantWriteAndRead(t, e, "over TLS")
		harness.Contains(t, e.Ask(t, "{__schema {types {name}}}").Messages(), "introspection")
		harness.Contains(t, e.Ask(t, strings.Repeat(" ", 500)).Messages(), "limit of 500")
		if status, _ := p.Get(t, "/healthz"); status != http.StatusBadRequest {
			t.Errorf("plain HTTP gets %d from the TLS port", status)
		}
	})

	t.Run("logs hold no values or secrets", func(t *testing.T) {
		const key = "the-key-that-signs-the-callers-tokens"
		save(t, "signed.graphql", schema+`# Dgraph.Authorization {"VerificationKey": "`+key+`", "Header": "X-Auth", "Namespace": "app", "Algo": "HS256"}`)
		token, err := jwt.NewWithClaims(jwt.SigningMethodHS256, jwt.MapClaims{"app": map[string]string{"user": "private-claim"}}).SignedString([]byte(key))
		harness.Must(t, err)
		p := gql2dql.Serve(t, strings.Fields("serve --schema signed.graphql --slow-query 1ns --log-level debug --dgraph "+db.Alphas[0].GRPC+" "+withCA+" "+withToken)...)
		const add, variables = `mutation ($text: String!) {addNote(input: [{text: $text}, {text: "private-literal"}]) {numUids}}`, `{"text": "private-variable"}`
		p.With("X-Auth", token).Data(t, add, variables)
		harness.Contains(t, p.With("X-Auth", token).Ask(t, add, variables).Messages(), "already exists")
		harness.Contains(t, p.With("X-Auth", token+"x").Ask(t, add, variables).Messages(), "token")
		p.Signal(t, os.Interrupt)
		p.Wait(t)
		harness.Contains(t, p.Output(), `"msg":"slow query"`, "addNote", `"outcome":"ok"`, `"outcome":"error"`, `"outcome":"refused"`)
		wantHidden(t, p.Output(), "private-", token, key, authToken)
	})
}

func TestBadSettingsStopTheStart(t *testing.T) {
	t.Parallel()
	save(t, "empty", "\n")
	const serve = "serve --listen 127.0.0.1:0 --schema schema.graphql --dgraph 127.0.0.1:1 "
	for flags, cause := range map[string]string{
		"--dgraph http://localhost:9080":             "is not the gRPC address",
		"--dgraph-tls-ca schema.graphql":             "schema.graphql holds no PEM certificate",
		"--dgraph-tls-cert client.crt":               "dgraph-tls-key",
		"--tls-cert server.crt --tls-key client.key": "server.crt and client.key",
		"--dgraph-auth-token-file empty":             "empty is empty",
		"--dgraph-auth-token-file absent":            "absent",
		"--dgraph-user groot":                        "needs --dgraph-password",
		"--dgraph-namespace 1":                       "needs --dgraph-user",
		"--max-in-flight 0":                          "--max-in-flight must be positive",
	} {
		gql2dql.Run(t, 1, strings.Fields(serve+flags), cause)
	}
	c := gql2dql
	c.Env = []string{"GQL2DQL_TIMEOUT=soon"}
	c.Run(t, 1, strings.Fields(serve), "GQL2DQL_TIMEOUT", `"soon"`)
}
