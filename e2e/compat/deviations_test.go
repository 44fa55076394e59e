package compat

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/golang-jwt/jwt/v5"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

// checkDeviations pins Dgraph's side too, so that a version that mends one shows it.
func checkDeviations(t *testing.T, s site, file string) {
	for entry := range entries(t, file, 4) {
		t.Run(entry[0], func(t *testing.T) {
			query, variables, _ := strings.Cut(s.expand(entry[1]), " <- ")
			checkReply(t, "Dgraph", db.BuiltIn.Ask(t, query, variables), s.expand(entry[2]))
			for strategy, ours := range s.ours {
				checkReply(t, fmt.Sprint(strategy), ours.Ask(t, query, variables), s.expand(entry[3]))
			}
		})
	}
}

// checkReply wants "error: " and a part of a message, or else no error and the data. Where
// Dgraph picks at random, " | " parts the answers that it may give.
func checkReply(t *testing.T, who string, reply harness.Reply, want string) {
	t.Helper()
	message, fails := strings.CutPrefix(want, "error: ")
	if fails && strings.Contains(reply.Messages(), message) {
		return
	}
	isData := func(data string) bool { return harness.Canonical(t, reply.Data) == harness.Canonical(t, []byte(data)) }
	if fails || len(reply.Errors) > 0 || !slices.ContainsFunc(strings.Split(want, " | "), isData) {
		t.Errorf("%s answers %s %s\nwant %s", who, reply.Data, reply.Messages(), want)
	}
}

const counter = "type Counter { n: Int @search }"

func TestOrderWithoutFirstKeepsEveryRow(t *testing.T) {
	var nquads strings.Builder
	for n := range 1005 {
		fmt.Fprintf(&nquads, "_:n%d <dgraph.type> \"Counter\" .\n_:n%d <Counter.n> \"%d\" .\n", n, n, n)
	}
	s := open(t, counter, nquads.String())
	check := func(e harness.Endpoint, want int) {
		t.Helper()
		var data struct{ QueryCounter []struct{ N int } }
		harness.Must(t, json.Unmarshal(e.Data(t, "{ queryCounter(order: {desc: n}) { n } }"), &data))
		if rows := data.QueryCounter; len(rows) != want || rows[0].N != 1004 || rows[want-1].N != 1005-want {
			t.Errorf("%s gives %d rows, want %d counting down from 1004", e.URL, len(rows), want)
		}
	}
	check(db.BuiltIn, 1000)
	for _, ours := range s.ours {
		check(ours, 1005)
	}
}

func TestNullCannotWidenAWrite(t *testing.T) {
	s := open(t, counter, `_:one <dgraph.type> "Counter" .`+"\n"+`_:one <Counter.n> "1" .`)
	const (
		update = "mutation($n: Int) { updateCounter(input: {filter: {n: {gt: $n}}, set: {n: 2}}) { numUids } }"
		remove = "mutation { deleteCounter(filter: {n: {gt: null}}) { numUids } }"
	)
	for strategy, ours := range s.ours {
		checkReply(t, fmt.Sprint(strategy), ours.Ask(t, update), "error: n.gt is null or an unset variable")
		checkReply(t, fmt.Sprint(strategy), ours.Ask(t, remove), "error: n.gt is null or an unset variable")
	}
	s.expect(t, "{ queryCounter { n } }", `{"queryCounter": [{"n": 1}]}`)
	checkReply(t, "Dgraph", db.BuiltIn.Ask(t, update), `{"updateCounter": {"numUids": 1}}`)
	checkReply(t, "Dgraph", db.BuiltIn.Ask(t, remove), `{"deleteCounter": {"numUids": 1}}`)
}

func TestCORSIsOffUntilAskedFor(t *testing.T) {
	const origin = "http://localhost:3000"
	db.Install(t, counter)
	for name, c := range map[string]struct {
		endpoint harness.Endpoint
		want     string
	}{
		"Dgraph":        {db.BuiltIn, "*"},
		"by default":    {db.Serve(t, counter, nil), ""},
		"in the schema": {db.Serve(t, counter+"\n# Dgraph.Allow-Origin \""+origin+"\"", nil), origin},
		"by flag":       {db.Serve(t, counter, func(c *harness.Config) { c.AllowedOrigins = []string{"*"} }), "*"},
	} {
		if got := headers(t, c.endpoint, "{ __typename }", map[string]string{"Origin": origin}).Get("Access-Control-Allow-Origin"); got != c.want {
			t.Errorf("%s: the allowed origin is %q, want %q", name, got, c.want)
		}
	}
}

func TestFailedRootFieldIsNullWithAPath(t *testing.T) {
	s := open(t, counter+` type Query { broken: [Counter] @custom(dql: "{ broken(func: nonsense) }") }`, `_:one <Counter.n> "1" .`)
	const query = "{ broken { n } queryCounter { n } }"
	if got, want := outcome(t, db.BuiltIn.Ask(t, query)), `{"broken":[],"queryCounter":[]} errors at [null]`; got != want {
		t.Errorf("Dgraph answers %s, want %s", got, want)
	}
	for strategy, ours := range s.ours {
		if got, want := outcome(t, ours.Ask(t, query)), `{"broken":null,"queryCounter":[]} errors at [["broken"]]`; got != want {
			t.Errorf("%s answers %s, want %s", strategy, got, want)
		}
	}
}

func TestClaimWithAFractionForAnInt(t *testing.T) {
	s := open(t, `type Row @auth(query: {rule: "query($N: Int!) { queryRow(filter: {n: {eq: $N}}) { n } }"}) { n: Int @search }
# Dgraph.Authorization {"VerificationKey":"key","Header":"X-Auth","Namespace":"app","Algo":"HS256"}`, `
_:x <dgraph.type> "Row" .
_:x <Row.n> "3" .`)
	const found, none = `{"queryRow": [{"n": 3}]}`, `{"queryRow": []}`
	for claim, want := range map[string][2]string{"3.0": {found, found}, "30e-1": {found, found}, `"3"`: {found, found}, "3.5": {"error: invalid syntax", none}} {
		claims := jwt.MapClaims{"app": map[string]json.RawMessage{"N": json.RawMessage(claim)}}
		token, err := jwt.NewWithClaims(jwt.SigningMethodHS256, claims).SignedString([]byte("key"))
		harness.Must(t, err)
		checkReply(t, "Dgraph, for "+claim, db.BuiltIn.With("X-Auth", token).Ask(t, "{ queryRow { n } }"), want[0])
		checkReply(t, "gql2dql, for "+claim, s.ours["auto"].With("X-Auth", token).Ask(t, "{ queryRow { n } }"), want[1])
	}
}
