package queries

import (
	"bytes"
	"context"
	"fmt"
	"strings"
	"sync"
	"testing"

	"github.com/dgraph-io/dgo/v230/protos/api"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
	"github.com/gql2dql/gql2dql/rewriter"
)

// Each type has another kind of rule across an edge, and one node that changes hands between ann and bob.
const handovers = `
	type Writer { name: String! @id  letters: [Letter] @hasInverse(field: writer)  bans: [Poster] @hasInverse(field: banned) }
	type Letter @auth(query: {rule: "query($USER: String!) { queryLetter { writer(filter: {name: {eq: $USER}}) { name } } }"}) { text: String  writer: Writer }
	type Poster @auth(query: {not: {rule: "query($USER: String!) { queryPoster { banned(filter: {name: {eq: $USER}}) { name } } }"}}) { text: String  banned: Writer }
	type Memo @auth(query: {rule: "query($USER: String!) { queryMemo(filter: {readersAggregate: {filter: {name: {eq: $USER}}, count: {ge: 1}}}) { text } }"}) { text: String  readers: [Writer] }
	type Grant { user: String @search(by: [hash])  users: [String] @search(by: [hash])  deed: Deed @hasInverse(field: grant) }
	type Deed @auth(query: {rule: "query($USER: String!) { queryDeed { grant(filter: {user: {eq: $USER}}) { user } } }"}) { text: String  grant: Grant }
	type Minute @auth(query: {rule: "query($USER: String!) { queryMinute { grant(filter: {users: {eq: $USER}}) { user } } }"}) { text: String  grant: Grant }
	type Flyer @auth(query: {rule: "query($USER: String!) { queryFlyer(filter: {not: {ban: {barred: {eq: $USER}}}}) { text } }"}) { text: String  ban: Ban }
	type Ban { barred: String @search(by: [hash])  grant: Grant }
	# Dgraph.Authorization {"VerificationKey": "key", "Header": "X-Token", "Namespace": "app", "Algo": "HS256"}`

var handedOver = []string{"Letter", "Poster", "Memo", "Deed", "Minute", "Flyer"}

// storeHandovers stores the nodes, and returns the write that gives them all to one user.
func storeHandovers(t *testing.T) (giveTo func(user string) *api.Mutation) {
	db.Apply(t, handovers)
	var quads strings.Builder
	for _, typeName := range append([]string{"Grant", "Ban"}, handedOver...) {
		fmt.Fprintf(&quads, "_:%s <dgraph.type> %[1]q .\n", typeName)
	}
	// Dgraph reads an index only for more than a few candidates. These also keep each list from
	// becoming empty, since no guard helps then: see "While another client commits" in docs/reference/access-rules.md.
	for i := range 24 {
		user := []string{"ann", "bob"}[i%2]
		fmt.Fprintf(&quads, `_:%[2]s <dgraph.type> "Writer" .
			_:%[2]s <Writer.name> %[2]q .
			_:g%[1]d <dgraph.type> "Grant" .
			_:g%[1]d <Grant.user> %[2]q .
			_:g%[1]d <Grant.users> %[2]q .
			_:d%[1]d <dgraph.type> "Deed" .
			_:d%[1]d <Deed.grant> _:g%[1]d .
			_:g%[1]d <Grant.deed> _:d%[1]d .
			_:m%[1]d <dgraph.type> "Minute" .
			_:m%[1]d <Minute.grant> _:g%[1]d .
			_:b%[1]d <dgraph.type> "Ban" .
			_:b%[1]d <Ban.barred> %[2]q .
			_:f%[1]d <dgraph.type> "Flyer" .
			_:f%[1]d <Flyer.ban> _:b%[1]d .
			_:p%[1]d <dgraph.type> "Poster" .
			_:p%[1]d <Poster.banned> _:%[2]s .
			_:%[2]s <Writer.bans> _:p%[1]d .
			`, i, user)
	}
	uids := db.Mutate(t, "", quads.String()+`_:Deed <Deed.grant> _:Grant .
		_:Grant <Grant.deed> _:Deed .
		_:Minute <Minute.grant> _:Grant .
		_:Flyer <Flyer.ban> _:Ban .`)
	links := func(user, other string) string {
		return fmt.Sprintf(`<%#[1]x> <Letter.writer> <%#[2]x> .
			<%#[2]x> <Writer.letters> <%#[1]x> .
			<%#[3]x> <Poster.banned> <%#[4]x> .
			<%#[4]x> <Writer.bans> <%#[3]x> .
			<%#[5]x> <Memo.readers> <%#[2]x> .
			<%#[6]x> <Grant.users> %[7]q .
			`, uids["Letter"], uids[user], uids["Poster"], uids[other], uids["Memo"], uids["Grant"], user)
	}
	return func(user string) *api.Mutation {
		other := map[string]string{"ann": "bob", "bob": "ann"}[user]
		set := links(user, other) + fmt.Sprintf("<%#x> <Grant.user> %q .\n<%#x> <Ban.barred> %q .\n", uids["Grant"], user, uids["Ban"], other)
		for _, typeName := range handedOver {
			set += fmt.Sprintf("<%#x> <%s.text> \"%[2]s of %s\" .\n", uids[typeName], typeName, user)
		}
		return &api.Mutation{DelNquads: []byte(links(other, user)), SetNquads: []byte(set)}
	}
}

func commit(ctx context.Context, m *api.Mutation) error {
	return db.Client.Write(ctx, func(txn *dgraph.Txn) error {
		_, err := txn.Send(ctx, m)
		return err
	})
}

// beforeAnnOwns runs DQL on a snapshot in which bob has the nodes, after they have gone to ann.
func beforeAnnOwns(t *testing.T, giveTo func(string) *api.Mutation, query string) string {
	harness.Must(t, commit(t.Context(), giveTo("bob")))
	older := db.Client.Read()
	_, err := older.Query(t.Context(), "{ q(func: uid(0x1)) { uid } }", nil)
	harness.Must(t, err)
	harness.Must(t, commit(t.Context(), giveTo("ann")))
	db.DQL(t, query) // this puts the new links in Dgraph's cache
	reply, err := older.Query(t.Context(), query, nil)
	harness.Must(t, err)
	return string(reply.JSON)
}

func TestRulesAcrossEdgesWhileNodesChangeHands(t *testing.T) {
	giveTo := storeHandovers(t)
	var servers []harness.Endpoint
	for _, strategy := range harness.Strategies {
		server := db.Serve(t, handovers, func(c *harness.Config) { c.Strategy, c.Inverse, c.Debug = strategy, "trust", true })
		servers = append(servers, as(t, server, "ann"))
	}
	queryOf := func(typeName string) string { return "{ query" + typeName + "(filter: {has: text}) { text } }" }

	// The fault needs no race: a snapshot that is older than a commit sees that commit's links and indexes.
	t.Run("at an older snapshot", func(t *testing.T) {
		harness.Must(t, commit(t.Context(), giveTo("ann")))
		unguarded := 0
		for i, server := range servers {
			rw, err := rewriter.New(harness.Load(t, handovers), rewriter.Options{Strategy: harness.Strategies[i]})
			harness.Must(t, err)
			for _, typeName := range handedOver {
				reply := server.Ask(t, queryOf(typeName))
				harness.Contains(t, string(reply.Data), typeName+" of ann")
				served := reply.Extensions.DQL[0].Text
				if got := beforeAnnOwns(t, giveTo, served); strings.Contains(got, "of bob") {
					t.Errorf("%s\nshows ann %s", served, got)
				}
				offline, err := rw.Rewrite(rewriter.Request{Query: queryOf(typeName), Claims: []byte(`{"USER": "ann"}`)})
				harness.Must(t, err)
				unguarded += strings.Count(beforeAnnOwns(t, giveTo, offline.String()), "of bob")
			}
		}
		// A dry run has no guard. Whether one of its plans leaks depends on the state of Dgraph's cache.
		t.Logf("%d of the dry run's %d plans leak", unguarded, len(servers)*len(handedOver))
		if unguarded == 0 {
			t.Error("Dgraph no longer mixes moments")
		}
	})

	t.Run("in a race", func(t *testing.T) {
		ctx, stop := context.WithCancel(t.Context())
		var writer, readers sync.WaitGroup
		defer writer.Wait()
		defer stop()
		writer.Go(func() {
			for i := 0; ctx.Err() == nil; i++ {
				_ = commit(ctx, giveTo([]string{"bob", "ann"}[i%2])) // the counts below show that writes went through
			}
		})
		for i, server := range servers {
			readers.Go(func() {
				replies, own, leaked := *swaps/15, 0, map[string]int{}
				for n := range replies {
					typeName := handedOver[n%len(handedOver)]
					reply, _ := server.Send("/graphql", "application/json", harness.Body(queryOf(typeName)))
					if bytes.Contains(reply, []byte("of bob")) {
						leaked[typeName]++
					}
					own += bytes.Count(reply, []byte("of ann"))
				}
				t.Logf("%s: of %d replies, %d showed ann's text, and these bob's: %v", harness.Strategies[i], replies, own, leaked)
				if len(leaked) > 0 || own == 0 || own == replies {
					t.Fail()
				}
			})
		}
		readers.Wait()
	})

	t.Run("only writes and rules pay for it", func(t *testing.T) {
		for operation, guarded := range map[string]bool{
			`{ queryBan(filter: {grant: {user: {eq: "cy"}}}) { barred } }`:            false,
			`mutation { deleteBan(filter: {grant: {user: {eq: "cy"}}}) { numUids } }`: true,
		} {
			if sent := fmt.Sprint(servers[1].Ask(t, operation).Extensions.DQL); strings.Contains(sent, "@facets") != guarded {
				t.Errorf("%s is sent as %s", operation, sent)
			}
		}
	})
}
