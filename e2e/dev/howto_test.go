//go:build unix

package dev

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

// startAsShown runs a page's command that starts dev, on a free port.
func (r *reader) startAsShown(command string) {
	r.dev = r.command.Serve(r.t, r.arguments(command)...)
	r.addresses["127.0.0.1:4000"] = strings.TrimPrefix(r.dev.URL, "http://")
}

func TestTheExampleOfListedOperations(t *testing.T) {
	t.Parallel()
	blocks := harness.ReadPage(t, "../../docs/how-to/allow-operations.md").Blocks
	r := &reader{t: t, command: inFolder(t, nil), addresses: map[string]string{}}
	r.follow(blocks[0].Text, "")
	r.startAsShown(blocks[1].Text)
	if greeting := r.dev.Output(); strings.Contains(greeting, "curl") {
		t.Errorf("dev suggests a request that it would refuse:\n%s", greeting)
	}
	r.follow(blocks[2].Text, blocks[3].Text)
	r.follow(blocks[4].Text, blocks[5].Text)
	stop(t, r.dev, syscall.SIGINT, 0)
}

func TestTheExampleOfTracing(t *testing.T) {
	t.Parallel()
	var mu sync.Mutex
	var received strings.Builder
	collector := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		mu.Lock()
		defer mu.Unlock()
		_, _ = io.Copy(&received, r.Body) // What is lost is missed below.
	}))
	t.Cleanup(collector.Close)

	blocks := harness.ReadPage(t, "../../docs/how-to/trace-requests.md").Blocks
	r := &reader{t: t, command: inFolder(t, nil), addresses: map[string]string{"127.0.0.1:4318": collector.Listener.Addr().String()}}
	variable, command, _ := strings.Cut(r.localize(blocks[0].Text), " ")
	if !strings.HasSuffix(variable, "="+collector.URL) {
		t.Fatalf("%s must name this test's own collector", variable)
	}
	r.command.Env = append(r.command.Env, variable)
	r.startAsShown(command)
	r.follow(blocks[1].Text, `{"data":...`)
	stop(t, r.dev, syscall.SIGINT, 0)

	mu.Lock()
	defer mu.Unlock()
	// Protobuf holds the names of the spans as plain text.
	for line := range strings.Lines(blocks[2].Text) {
		harness.Contains(t, received.String(), strings.Trim(line, "├└─ \n"))
	}
}
