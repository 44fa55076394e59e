package subscriptions

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/coder/websocket"
	"go.uber.org/goleak"

	"github.com/gql2dql/gql2dql/internal/data/memory"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// counter is a Backend in which every request subscribes to one number.
type counter struct {
	value, stamps, runs atomic.Uint64
	// answer, if set, makes the result of a request from the number.
	answer func(ctx context.Context, request string, value uint64) Result
}

func resultOf(text string, fault Fault) Result {
	return Result{Reply: []byte(text), Digest: sha256.Sum256([]byte(text)), Fault: fault}
}

func (b *counter) Prepare(_ context.Context, _ Caller, request json.RawMessage) (Operation, error) {
	return Operation{Live: true, Key: sha256.Sum256(request), Run: func(ctx context.Context) Result {
		b.runs.Add(1)
		if b.answer != nil {
			return b.answer(ctx, string(request), b.value.Load())
		}
		return resultOf(fmt.Sprint(b.value.Load()), None)
	}}, nil
}

func (*counter) Errors(err error) []json.RawMessage {
	return []json.RawMessage{fmt.Appendf(nil, `{"message":%q}`, err)}
}

func (b *counter) Stamp(context.Context) (uint64, error) {
	b.stamps.Add(1)
	return b.value.Load(), nil
}

func (*counter) Outdated() bool { return false }

type fixture struct {
	*Hub
	t   *testing.T
	url string
}

// start runs a hub for as long as t lasts. Configure may be nil.
func start(t *testing.T, backend Backend, configure func(*Hub)) fixture {
	h := New(backend, Limits{Connections: 100, Subscriptions: 100, PerConnection: 100, Bytes: 1000, InFlight: memory.NewBudget(64<<20, "the memory"), Open: memory.NewBudget(64<<20, "the memory")})
	h.timing.watch, h.timing.farewell = time.Millisecond, 200*time.Millisecond
	if configure != nil {
		configure(h)
	}
	done := make(chan struct{})
	go func() {
		defer close(done)
		h.Run(t.Context())
	}()
	listening := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if err := h.Accept(w, r, Caller{Header: r.Header.Clone()}); err != nil {
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
		}
	}))
	t.Cleanup(func() {
		<-done
		listening.Close()
		if taken := h.limits.InFlight.Taken() + h.limits.Open.Taken(); taken != 0 {
			t.Errorf("%d bytes were never given back", taken)
		}
	})
	return fixture{h, t, listening.URL}
}

func eventually(t *testing.T, what string, ready func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !ready(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting for", what)
		}
	}
}

type client struct {
	*websocket.Conn
	t *testing.T
}

func (f fixture) dial(p *protocol) client {
	f.t.Helper()
	//nolint:bodyclose // the library closes it
	conn, _, err := websocket.Dial(f.t.Context(), f.url, &websocket.DialOptions{Subprotocols: []string{"unknown", p.name}})
	if err != nil {
		f.t.Fatal(err)
	}
	conn.SetReadLimit(-1)
	f.t.Cleanup(func() { _ = conn.CloseNow() })
	return client{conn, f.t}
}

// greeted returns a client of the current protocol that may subscribe.
func (f fixture) greeted() client {
	f.t.Helper()
	return f.dial(current).talk(greeting, ack)
}

const greeting, ack = `> {"type":"connection_init"}`, `{"type":"connection_ack"}`

func subscribe(id int, request string) string {
	return fmt.Sprintf(`> {"type":"subscribe","id":"%d","payload":%q}`, id, request)
}

func next(id int, payload string) string {
	return fmt.Sprintf(`{"type":"next","id":"%d","payload":%s}`, id, payload)
}

// read returns a message, or "closed" and the code.
func (c client) read() string {
	ctx, cancel := context.WithTimeout(c.t.Context(), time.Minute)
	defer cancel()
	_, text, err := c.Read(ctx)
	if err != nil {
		return fmt.Sprintf("closed %d", websocket.CloseStatus(err))
	}
	return string(text)
}

// talk sends the lines that start with ">", and expects a message that holds each of the others.
func (c client) talk(lines ...string) client {
	c.t.Helper()
	for _, line := range lines {
		if text, sent := strings.CutPrefix(line, "> "); sent {
			if err := c.Write(c.t.Context(), websocket.MessageText, []byte(text)); err != nil {
				c.t.Fatal(err)
			}
		} else if got := c.read(); !strings.Contains(got, line) {
			c.t.Fatalf("got %.200s, want %s", got, line)
		}
	}
	return c
}
