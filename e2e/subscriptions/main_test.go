// Package subscriptions tests GraphQL over WebSockets on a real Dgraph, and beside its own endpoint.
package subscriptions

import (
	_ "embed"
	"encoding/json"
	"fmt"
	"regexp"
	"strconv"
	"testing"
	"time"

	"github.com/coder/websocket"
	"github.com/golang-jwt/jwt/v5"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/e2e/internal/socket"
	"github.com/gql2dql/gql2dql/internal/db/localdb"
)

var (
	db *harness.DB
	//go:embed schema.graphql
	sdl       string
	protocols = []string{socket.Current, socket.Legacy}
)

func TestMain(m *testing.M) {
	harness.SkipPackageIfShort(m)
	var p harness.Process
	db = harness.Start(&p, localdb.Options{})
	db.Install(&p, sdl)
	p.Exit(m.Run())
}

// token signs claims that last for a time.
func token(t *testing.T, lasts time.Duration, claims map[string]any) string {
	t.Helper()
	signed, err := jwt.NewWithClaims(jwt.SigningMethodHS256, jwt.MapClaims{"exp": time.Now().Add(lasts).Unix(), "app": claims}).
		SignedString([]byte("a-secret-of-the-tests"))
	harness.Must(t, err)
	return signed
}

// as returns the greeting of a user.
func as(t *testing.T, user string) string {
	t.Helper()
	return fmt.Sprintf(`{"X-Token": %q}`, token(t, time.Hour, map[string]any{"USER": user}))
}

// client fails its test on any error.
type client struct {
	socket.Client
	t *testing.T
}

// subscribe starts an operation on a connection of its own.
func subscribe(t *testing.T, e harness.Endpoint, protocol, greeting, query string, variables ...string) client {
	t.Helper()
	c, err := socket.Dial(t.Context(), e, protocol, greeting)
	harness.Must(t, err)
	t.Cleanup(func() { _ = c.CloseNow() })
	harness.Must(t, c.Start(t.Context(), "1", query, variables...))
	return client{c, t}
}

func (c client) next() socket.Message {
	c.t.Helper()
	m, err := c.Receive(c.t.Context())
	harness.Must(c.t, err)
	return m
}

// data returns the next message, which must be a result without errors.
func (c client) data() string {
	c.t.Helper()
	m := c.next()
	var reply harness.Reply
	if m.Type != "next" && m.Type != "data" || json.Unmarshal(m.Payload, &reply) != nil || len(reply.Errors) > 0 {
		c.t.Fatalf("want a result, got %s: %s", m.Type, m.Payload)
	}
	return harness.Canonical(c.t, reply.Data)
}

func (c client) hears(want string) {
	c.t.Helper()
	if got := c.data(); got != harness.Canonical(c.t, []byte(want)) {
		c.t.Fatalf("heard %s, want %s", got, want)
	}
}

// fails expects the operation to end with an error.
func (c client) fails(texts ...string) {
	c.t.Helper()
	m := c.next()
	harness.Contains(c.t, m.Type+" "+string(m.Payload), append(texts, "error ")...)
	if c.Subprotocol() == socket.Legacy {
		harness.Contains(c.t, c.next().Type, "complete")
	}
}

func (c client) closes(code websocket.StatusCode) {
	c.t.Helper()
	if m, err := c.Receive(c.t.Context()); websocket.CloseStatus(err) != code {
		c.t.Fatalf("want the close code %d, got %s %s %v", code, m.Type, m.Payload, err)
	}
}

// metric adds up the series whose lines start with a pattern.
func metric(t *testing.T, e harness.Endpoint, pattern string) (sum int) {
	t.Helper()
	_, page := e.Get(t, "/metrics")
	matches := regexp.MustCompile(`(?m)^`+pattern+`(?:\{.*\})? (\d+)$`).FindAllStringSubmatch(page, -1)
	if matches == nil {
		t.Fatalf("no metric %s", pattern)
	}
	for _, match := range matches {
		n, _ := strconv.Atoi(match[1]) // it is digits
		sum += n
	}
	return sum
}

func addNote(t *testing.T, owner, text string) {
	t.Helper()
	db.BuiltIn.Data(t, fmt.Sprintf(`mutation { addNote(input: {owner: %q, text: %q}) { numUids } }`, owner, text))
}

const notes = `subscription { queryNote(order: {asc: text}) { text } }`
