package harness

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gql2dql/gql2dql/internal/db/dgraph"
	"github.com/gql2dql/gql2dql/internal/db/localdb"
)

// Password is that of groot in a new cluster, and of every user that [DB.User] makes.
const Password = "password"

// Permission is what a rule allows on a predicate. Permissions add up.
type Permission int

// Dgraph's permissions.
const (
	MayAlter Permission = 1 << iota
	MayWrite
	MayRead
)

// Rules give a permission for each predicate. "~p" is a reverse edge, and "dgraph.all" is every predicate.
type Rules map[string]Permission

// StartACL is [Start] with ACLs. The DB and its built-in endpoint are logged in as groot.
func StartACL(t T, options localdb.Options) *DB {
	t.Helper()
	dir, err := os.MkdirTemp("", "gql2dql-acl-")
	Must(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	secret := filepath.Join(dir, "hmac")
	Must(t, os.WriteFile(secret, []byte(strings.Repeat("0123456789", 4)), 0o600))
	options.AlphaArgs = append(options.AlphaArgs, "--acl", "secret-file="+secret)
	options.Client.User, options.Client.Password = "groot", Password
	db := Start(t, options)
	db.BuiltIn = db.loggedIn(t, "groot")
	return db
}

// loggedIn returns the built-in endpoint with a user's token.
func (db *DB) loggedIn(t T, user string) Endpoint {
	t.Helper()
	var reply struct {
		Login struct{ Response struct{ AccessJWT string } }
	}
	Eventually(t, user+" to log in", func() bool {
		data := db.admin(t, `mutation {login(userId: %q, password: %q) {response {accessJWT}}}`, user, Password).Data
		return json.Unmarshal(data, &reply) == nil && reply.Login.Response.AccessJWT != ""
	})
	return db.BuiltIn.With("X-Dgraph-AccessToken", reply.Login.Response.AccessJWT)
}

func (db *DB) admin(t T, format string, args ...any) Reply {
	t.Helper()
	return db.BuiltIn.Post(t, "/admin", "application/graphql", fmt.Sprintf(format, args...))
}

func (db *DB) mustAdmin(t T, format string, args ...any) {
	t.Helper()
	if complaint := db.admin(t, format, args...).Messages(); complaint != "" {
		t.Fatalf("%s\nfailed: %s", fmt.Sprintf(format, args...), complaint)
	}
}

// User makes a user with these rules, and returns the DB as that user sees it: its client, its built-in
// endpoint and its servers are logged in so. [DB.DropAll], and so Install and Apply, remove every user.
func (db *DB) User(t T, name string, rules Rules) *DB {
	t.Helper()
	db.mustAdmin(t, `mutation {addGroup(input: [{name: "%s-group"}]) {group {name}}}`, name)
	db.mustAdmin(t, `mutation {addUser(input: [{name: %q, password: %q, groups: [{name: "%[1]s-group"}]}]) {user {name}}}`, name, Password)
	db.SetRules(t, name, rules)
	user := db.view(t, func(c *localdb.Cluster) { c.Client.User = name })
	user.BuiltIn = db.loggedIn(t, name)
	return user
}

// SetRules adds to or changes a user's rules, and waits until every Alpha knows. A permission of 0 allows nothing.
func (db *DB) SetRules(t T, user string, rules Rules) {
	t.Helper()
	// The rules reach an Alpha together. So add one that allows a read: once that read works, the others have arrived too.
	db.rulesSet++
	witness := fmt.Sprint("witness", db.rulesSet)
	list := fmt.Sprintf("{predicate: %q, permission: %d}", witness, MayRead)
	for _, predicate := range slices.Sorted(maps.Keys(rules)) {
		list += fmt.Sprintf(" {predicate: %q, permission: %d}", predicate, rules[predicate])
	}
	db.mustAdmin(t, `mutation {updateGroup(input: {filter: {name: {eq: "%s-group"}}, set: {rules: [%s]}}) {group {name}}}`, user, list)
	for _, alpha := range db.Alphas {
		config := db.Cluster.Client
		config.User, config.Addresses = user, []string{alpha.GRPC}
		client, err := dgraph.Open(config)
		Must(t, err)
		Eventually(t, "the rules of "+user, func() bool {
			reply, err := client.Read().Query(context.Background(), `{seen(func: has(`+witness+`)) {uid}}`, nil)
			return err == nil && strings.Contains(string(reply.JSON), "seen")
		})
		Must(t, client.Close())
	}
}

// Flags returns the flags with which the gql2dql binary reaches db, with its login.
func (db *DB) Flags() []string {
	flags := []string{"--dgraph", strings.Join(db.Addresses(), ",")}
	if login := db.Cluster.Client; login.User != "" {
		flags = append(flags, "--dgraph-user", login.User, "--dgraph-password", login.Password)
	}
	return flags
}
