// Package writes tests mutations and @auth on a real Dgraph, beside its built-in endpoint.
package writes

import (
	_ "embed"
	"regexp"
	"strings"
	"testing"

	"github.com/golang-jwt/jwt/v5"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/rewriter"
)

var (
	//go:embed testdata/office.graphql
	office string
	//go:embed testdata/rules.graphql
	rules string

	db *harness.DB
	// installed is the schema that Dgraph has, and schema its model.
	installed string
	schema    *model.Schema
)

// signingKey is the VerificationKey of rules.graphql.
const signingKey = "a key for the tests"

func TestMain(m *testing.M) { harness.Main(m, &db) }

// reset leaves Dgraph with a schema and no data.
func reset(t testing.TB, sdl string) {
	t.Helper()
	if installed == sdl {
		db.DropData(t)
		return
	}
	db.Install(t, sdl)
	installed, schema = sdl, model.Of(harness.Load(t, sdl))
}

// serve trusts the pairs, so that plans do not depend on when a check ends.
func serve(t testing.TB, sdl string, strategy rewriter.Strategy) harness.Endpoint {
	t.Helper()
	return db.Serve(t, sdl, func(c *harness.Config) { c.Strategy, c.Inverse = strategy, "trust" })
}

// fresh returns gql2dql in front of an empty Dgraph.
func fresh(t testing.TB, sdl string) harness.Endpoint {
	t.Helper()
	reset(t, sdl)
	return serve(t, sdl, rewriter.Auto)
}

// setUp is [fresh], with a script played by a caller.
func setUp(t testing.TB, sdl string, caller claims, script string) harness.Endpoint {
	t.Helper()
	e := fresh(t, sdl)
	for _, s := range lines(caller, script) {
		caller.at(t, e).Data(t, operation(s.text))
	}
	return e
}

func debug(t testing.TB, sdl string) harness.Endpoint {
	t.Helper()
	return db.Serve(t, sdl, func(c *harness.Config) { c.Debug = true })
}

var authDirective = regexp.MustCompile(`(?s)@auth\(.*?\n\) `)

// withRules returns the types of rules.graphql with other rules, keyed by the start of each declaration.
func withRules(byType map[string]string) string {
	sdl := authDirective.ReplaceAllString(rules, "")
	for declaration, rule := range byType {
		start := strings.Index(sdl, "\n"+declaration+" ")
		brace := start + strings.IndexByte(sdl[start:], '{')
		sdl = sdl[:brace] + "@auth(" + rule + ") " + sdl[brace:]
	}
	return sdl
}

// claims is a caller. Nil sends no token.
type claims map[string]any

func (c claims) at(t testing.TB, e harness.Endpoint) harness.Endpoint {
	t.Helper()
	if c == nil {
		return e
	}
	token, err := jwt.NewWithClaims(jwt.SigningMethodHS256, jwt.MapClaims{"app": c}).SignedString([]byte(signingKey))
	harness.Must(t, err)
	return e.With("X-Token", token)
}

// operation makes a mutation of bare fields, and leaves a whole operation alone.
func operation(text string) string {
	if strings.HasPrefix(text, "{") || strings.HasPrefix(text, "mutation") {
		return text
	}
	return "mutation { " + text + " }"
}

// expect checks the data of an operation that must succeed, whatever the order of its lists.
func expect(t testing.TB, e harness.Endpoint, text, want string, variables ...string) {
	t.Helper()
	if got := e.Data(t, operation(text), variables...); harness.Unordered(t, got) != harness.Unordered(t, []byte(want)) {
		t.Errorf("%s\n got %s\nwant %s", text, got, want)
	}
}

// refused checks that an operation fails with some words, and writes nothing.
func refused(t testing.TB, e harness.Endpoint, text, words string, variables ...string) {
	t.Helper()
	before := stored(t)
	if reply := e.Ask(t, before.fill(operation(text)), variables...); !strings.Contains(reply.Messages(), words) {
		t.Errorf("%s\n got %s %s\nwant an error with %q", text, reply.Data, reply.Messages(), words)
	}
	if changed := changes(before.facts, stored(t).facts); changed != "" {
		t.Errorf("%s\nwas to write nothing, and wrote %s", text, changed)
	}
}
