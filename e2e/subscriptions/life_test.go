package subscriptions

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/coder/websocket"
	"go.uber.org/goleak"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/e2e/internal/socket"
)

func TestOrigins(t *testing.T) {
	ours := db.Serve(t, sdl+`# Dgraph.Allow-Origin "https://schema.example"`, func(c *harness.Config) { c.AllowedOrigins = []string{"https://flag.example"} })
	open := db.Serve(t, sdl, func(c *harness.Config) { c.AllowedOrigins = []string{"*"} })
	for origin, allowed := range map[string]bool{
		"https://schema.example": true, "https://flag.example": true, ours.URL: true,
		"https://other.example": false, "http://flag.example": false, "http://127.0.0.1:1": false, "null": false,
	} {
		subscribe(t, open.With("Origin", origin), socket.Current, "", notes).data()
		if allowed {
			subscribe(t, ours.With("Origin", origin), socket.Current, "", notes).data()
		} else if _, err := socket.Dial(t.Context(), ours.With("Origin", origin), socket.Current, ""); err == nil || !strings.Contains(err.Error(), "403") {
			t.Errorf("%s: %v", origin, err)
		}
	}
}

func changeSchema(t *testing.T, sdl string) {
	t.Helper()
	if complaint := db.PostSchema(t, sdl); complaint != "" {
		t.Fatal(complaint)
	}
}

func TestASchemaChange(t *testing.T) {
	db.DropData(t)
	db.BuiltIn.Data(t, `mutation { addPost(input: {text: "a", likes: 1, room: {name: "hall"}}) { numUids } }`)
	ours := db.Serve(t, "", nil)
	ours.AwaitReady(t)
	kept := subscribe(t, ours, socket.Current, "", `subscription { queryPost { text } }`)
	broken := subscribe(t, ours, socket.Legacy, "", `subscription { queryPost { likes } }`)
	guarded := subscribe(t, ours, socket.Current, "", `subscription { queryRoom { name } }`)
	signed := subscribe(t, ours, socket.Current, as(t, "ann"), notes)
	for _, c := range []client{kept, broken, guarded, signed} {
		c.data()
	}
	defer changeSchema(t, sdl)
	changeSchema(t, strings.NewReplacer("likes: Int @search", "", "a-secret", "another-secret",
		"type Room", `type Room @auth(query: {rule: "{ $ROLE: { eq: \"admin\" } }"})`).Replace(sdl))
	broken.fails("likes")
	guarded.hears(`{"queryRoom": []}`)
	signed.fails("signature")
	ours.Data(t, `mutation { addPost(input: {text: "b"}) { numUids } }`)
	harness.Contains(t, kept.data(), `"a"`, `"b"`)
}

func TestADgraphRestartAndThenSIGTERM(t *testing.T) {
	db.DropData(t)
	called, answer := make(chan struct{}), make(chan struct{})
	service := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		close(called)
		select {
		case <-answer:
			fmt.Fprint(w, `"done"`)
		case <-r.Context().Done():
		}
	}))
	t.Cleanup(service.Close)
	schema := filepath.Join(t.TempDir(), "schema.graphql")
	harness.Must(t, os.WriteFile(schema, fmt.Appendf(nil, "type Mutation { slow: String @custom(http: {url: %q, method: POST}) }\n%s", service.URL, sdl), 0o600))
	ours := harness.Command{Binary: harness.Build(t)}.Serve(t, "serve", "--dgraph", db.Addresses()[0], "--schema", schema)
	early := subscribe(t, ours.Endpoint, socket.Legacy, as(t, "ann"), notes)
	early.hears(`{"queryNote": []}`)

	db.Alphas[0].Kill()
	late := subscribe(t, ours.Endpoint, socket.Current, as(t, "ann"), notes)
	m := late.next()
	harness.Contains(t, m.Type+string(m.Payload), "next", "DGRAPH_UNAVAILABLE")
	harness.Must(t, db.Alphas[0].Restart(t.Context()))
	late.hears(`{"queryNote": []}`)
	harness.Eventually(t, "Dgraph's endpoint", func() bool { return len(db.BuiltIn.Ask(t, "{ queryRoom { name } }").Errors) == 0 })
	addNote(t, "ann", "after")
	early.hears(`{"queryNote": [{"text": "after"}]}`)
	late.hears(`{"queryNote": [{"text": "after"}]}`)

	// A mutation that is under way gets its reply first.
	harness.Must(t, late.Start(t.Context(), "2", `mutation { slow }`))
	<-called
	ours.Signal(t, syscall.SIGTERM)
	ours.Await(t, `"in_flight":1`)
	close(answer)
	late.hears(`{"slow": "done"}`)
	harness.Contains(t, late.next().Type, "complete")
	early.closes(websocket.StatusGoingAway)
	late.closes(websocket.StatusGoingAway)
	if status := ours.Wait(t); status != 0 {
		t.Errorf("status %d:\n%s", status, ours.Output())
	}
}

func TestCloseLeavesNoGoroutine(t *testing.T) {
	before := goleak.IgnoreCurrent()
	s, routes := db.NewServer(t, sdl, nil), http.NewServeMux()
	routes.Handle("/api/", s)
	listening := httptest.NewServer(routes)
	mounted := harness.Endpoint{URL: listening.URL + "/api"}
	// These never read the close frame, so they never answer it.
	for _, protocol := range protocols {
		subscribe(t, mounted, protocol, as(t, "ann"), notes).data()
	}
	harness.Must(t, s.Close())
	if _, err := socket.Dial(t.Context(), mounted, socket.Current, ""); err == nil || !strings.Contains(err.Error(), "503") {
		t.Errorf("after Close: %v", err)
	}
	listening.Close()
	goleak.VerifyNone(t, before)
}
