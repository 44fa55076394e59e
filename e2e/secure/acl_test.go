package secure

import (
	"encoding/json"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/dgraph-io/dgo/v230/protos/api"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
	"github.com/gql2dql/gql2dql/internal/db/localdb"
)

const (
	withCert = withCA + " --dgraph-tls-cert client.crt --dgraph-tls-key client.key " + withToken
	// asRoot is the login that a new cluster has.
	asRoot         = "--dgraph-user groot --dgraph-password password"
	tenantPassword = "the tenant's pässword"
	// tokenLife is short, so that the test outlasts several of Dgraph's tokens.
	tokenLife = 4 * time.Second
)

func TestMutualTLSAndACL(t *testing.T) {
	t.Parallel()
	save(t, "hmac", strings.Repeat("0123456789", 4))
	save(t, "password", tenantPassword+"\n")
	db := harness.Start(t, localdb.Options{
		AlphaArgs: []string{
			"--tls", alphaTLS("REQUIREANDVERIFY"), "--security", "token=" + authToken,
			"--acl", fmt.Sprintf("secret-file=%s; access-ttl=%v; refresh-ttl=%[2]v", path("hmac"), tokenLife),
		},
		Client: dgraph.Config{TLS: trusted, AuthToken: authToken, User: "groot", Password: "password"},
	})

	t.Run("each mistake is named", func(t *testing.T) {
		for flags, cause := range map[string]string{
			withCA + " " + asRoot: "certificate",
			withCA + " --dgraph-tls-cert stranger.crt --dgraph-tls-key stranger.key " + asRoot: "certificate",
			withCert: "pass --dgraph-user",
			withCert + " --dgraph-user groot --dgraph-password mistyped-secret": "logging in as groot",
			withCert + " --dgraph-namespace 99 " + asRoot:                       "namespace 99",
		} {
			wantHidden(t, gql2dql.Run(t, 1, line("apply", db, flags), cause), "mistyped-secret")
		}
	})

	t.Run("namespaces are kept apart", func(t *testing.T) {
		asTenant := fmt.Sprint("--dgraph-user groot --dgraph-password-file password --dgraph-namespace ", addNamespace(t, db))
		for text, login := range map[string]string{"of the root": asRoot, "of the tenant": asTenant} {
			gql2dql.Run(t, 0, line("apply", db, withCert, login), "Applied.")
			p := gql2dql.Serve(t, line("serve", db, withCert, login)...)
			wantWriteAndRead(t, p.Endpoint, text)
			wantHidden(t, p.Output(), tenantPassword, authToken)
		}
	})

	t.Run("expired tokens are replaced", func(t *testing.T) {
		const count = `{q(func: has(late)) {count(uid)}}`
		db.DQL(t, count)
		time.Sleep(tokenLife)
		harness.Contains(t, string(db.DQL(t, count)), `"count":0`)
		// These expire between a write and what follows it: a read, another write and the commit.
		var writers sync.WaitGroup
		for _, next := range []func(*dgraph.Txn) error{
			func(txn *dgraph.Txn) error { return txn.Decode(t.Context(), count, new(struct{})) },
			func(txn *dgraph.Txn) error {
				_, err := txn.Send(t.Context(), &api.Mutation{SetNquads: []byte(`_:a <later> "x" .`)})
				return err
			},
			func(*dgraph.Txn) error { return nil },
		} {
			client, pause := db.Via(t, db.Alphas[0]).Client, tokenLife
			writers.Go(func() {
				if err := client.Write(t.Context(), func(txn *dgraph.Txn) error {
					if _, err := txn.Send(t.Context(), &api.Mutation{SetNquads: []byte(`_:a <late> "x" .`)}); err != nil {
						return err
					}
					time.Sleep(pause)
					pause = 0
					return next(txn)
				}); err != nil {
					t.Error(err)
				}
			})
		}
		writers.Wait()
		harness.Contains(t, string(db.DQL(t, count)), `"count":3`)
	})
}

func addNamespace(t *testing.T, db *harness.DB) uint64 {
	t.Helper()
	admin := overTLS(db.BuiltIn, trusted).With("X-Dgraph-AuthToken", authToken)
	var reply struct {
		Login        struct{ Response struct{ AccessJWT string } }
		AddNamespace struct{ NamespaceID uint64 }
	}
	ask := func(e harness.Endpoint, query string) {
		if data := e.Post(t, "/admin", "application/graphql", query).Data; data != nil {
			harness.Must(t, json.Unmarshal(data, &reply))
		}
	}
	harness.Eventually(t, "a new namespace", func() bool {
		ask(admin, `mutation {login(userId: "groot", password: "password") {response {accessJWT}}}`)
		ask(admin.With("X-Dgraph-AccessToken", reply.Login.Response.AccessJWT), `mutation {addNamespace(input: {password: "`+tenantPassword+`"}) {namespaceId}}`)
		return reply.AddNamespace.NamespaceID != 0
	})
	return reply.AddNamespace.NamespaceID
}
