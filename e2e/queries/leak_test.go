package queries

import (
	"bytes"
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/dgraph-io/dgo/v230/protos/api"
	"github.com/golang-jwt/jwt/v5"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
)

var swaps = flag.Int("replies", 1500, "replies to check while a node changes owner")

const diaries = `
	type Diary @auth(query: {rule: "query ($USER: String!) { queryDiary(filter: {owner: {eq: $USER}}) { id } }"}) {
		id: ID!  owner: String @search(by: [hash])  text: String
	}
	type Shelf { id: ID!  diaries: [Diary] }
	type Ticket @auth(query: {not: {rule: "query { queryTicket(filter: {labels: {anyofterms: \"secret\"}}) { id } }"}}) {
		id: ID!  title: String  labels: [String] @search(by: [term])
	}
	type Wallet @auth(query: {rule: "{$USER: {eq: 9007199254740992}}"}) { id: ID!  coins: Int }
	# Dgraph.Authorization {"VerificationKey": "key", "Header": "X-Token", "Namespace": "app", "Algo": "HS256"}`

func as(t *testing.T, e harness.Endpoint, user any) harness.Endpoint {
	token, err := jwt.NewWithClaims(jwt.SigningMethodHS256, jwt.MapClaims{"app": map[string]any{"USER": user}}).SignedString([]byte("key"))
	harness.Must(t, err)
	return e.With("X-Token", token)
}

func TestARuleHoldsWhileANodeChangesOwner(t *testing.T) {
	db.Apply(t, diaries)
	diary := db.Mutate(t, "", `_:d <dgraph.type> "Diary" .
		_:s <dgraph.type> "Shelf" .
		_:s <Shelf.diaries> _:d .`)["d"]
	ctx, stop := context.WithCancel(t.Context())
	var writer sync.WaitGroup
	defer writer.Wait()
	defer stop()
	writer.Go(func() {
		for i := 0; ctx.Err() == nil; i++ {
			quads := fmt.Sprintf("<%#x> <Diary.owner> %q .\n<%#[1]x> <Diary.text> \"of %[2]s\" .", diary, []string{"ann", "bob"}[i%2])
			_ = db.Client.Write(ctx, func(txn *dgraph.Txn) error { // the counts below show that writes went through
				_, err := txn.Send(ctx, &api.Mutation{SetNquads: []byte(quads)})
				return err
			})
		}
	})
	const query = `{ queryDiary { text } queryShelf { diaries { text } diariesAggregate { textMax } }
		aggregateDiary { textMax } groupDiary(by: {field: text}) { key { text } } }`
	var own, leaked atomic.Int64
	var readers sync.WaitGroup
	for _, server := range everyStrategy(t, diaries) {
		ann := as(t, server, "ann")
		readers.Go(func() {
			for range *swaps / len(harness.Strategies) {
				reply, _ := ann.Send("/graphql", "application/json", harness.Body(query))
				if bytes.Contains(reply, []byte("of bob")) && leaked.Add(1) == 1 {
					t.Errorf("ann was shown %s", reply)
				}
				if bytes.Contains(reply, []byte("of ann")) {
					own.Add(1)
				}
			}
		})
	}
	readers.Wait()
	t.Logf("of %d replies, %d showed ann's text and %d bob's", *swaps, own.Load(), leaked.Load())
	if own.Load() == 0 || own.Load() == int64(*swaps) {
		t.Error("the owner did not change")
	}
}

func TestARuleHoldsOverADamagedIndex(t *testing.T) {
	db.Apply(t, diaries)
	uids := db.Mutate(t, "", `_:open <dgraph.type> "Ticket" .
		_:open <Ticket.title> "open" .
		_:open <Ticket.labels> "secretary" .
		_:hidden <dgraph.type> "Ticket" .
		_:hidden <Ticket.title> "hidden" .
		_:hidden <Ticket.labels> "secret draft" .
		_:hidden <Ticket.labels> "Secret plan" .`)
	db.Mutate(t, fmt.Sprintf(`<%#x> <Ticket.labels> "secret draft" .`, uids["hidden"]), "")
	if got := string(db.DQL(t, `{ q(func: anyofterms(Ticket.labels, "secret")) { uid } }`)); got != `{"q":[]}` {
		t.Fatalf("the index has kept the word: %s", got)
	}
	for _, server := range everyStrategy(t, diaries) {
		query := fmt.Sprintf(`{ queryTicket { title } getTicket(id: "%#x") { title } groupTicket(by: {field: title}) { key { title } }
			sorted: queryTicket(order: {asc: title, then: {asc: title}}) { title } }`, uids["hidden"])
		if got := leaves(server.Ask(t, query)); got != "open null open open" {
			t.Errorf("got %s", got)
		}
	}
}

func TestAClaimKeepsEveryDigit(t *testing.T) {
	db.Install(t, diaries)
	db.Mutate(t, "", "_:w <dgraph.type> \"Wallet\" .\n_:w <Wallet.coins> \"7\" .")
	ours := db.Serve(t, diaries, nil)
	for user, want := range map[json.Number]string{"9007199254740992": "7", "9007199254740992.0": "7", "9007199254740993": ""} {
		if got := leaves(as(t, ours, user).Ask(t, `{ queryWallet { coins } }`)); got != want {
			t.Errorf("user %s gets %q, want %q", user, got, want)
		}
	}
	if got := leaves(as(t, db.BuiltIn, json.Number("9007199254740993")).Ask(t, `{ queryWallet { coins } }`)); got != "7" {
		t.Errorf("Dgraph no longer takes one user for the other: %q", got)
	}
}
