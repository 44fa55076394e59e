package subscriptions

import (
	"context"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/coder/websocket"
)

func TestDialogues(t *testing.T) {
	const start1, data1 = `> {"type":"start","id":"1","payload":"a"}`, `{"type":"data","id":"1","payload":0}`
	for name, d := range map[string]struct {
		*protocol
		lines []string
	}{
		"ping":           {current, []string{`> {"type":"pong"}`, `> {"type":"ping","payload":{"a":1}}`, `{"type":"pong","payload":{"a":1}}`}},
		"an id again":    {current, []string{greeting, ack, subscribe(1, "a"), next(1, "0"), `> {"type":"complete","id":"1"}`, subscribe(1, "a"), next(1, "0")}},
		"an unknown id":  {current, []string{greeting, ack, `> {"type":"complete","id":"9"}`, subscribe(1, "a"), next(1, "0")}},
		"an id in use":   {current, []string{greeting, ack, subscribe(1, "a"), next(1, "0"), subscribe(1, "a"), "closed 4409"}},
		"no id":          {current, []string{greeting, ack, `> {"type":"subscribe","payload":"a"}`, "closed 4400"}},
		"no greeting":    {current, []string{subscribe(1, "a"), "closed 4401"}},
		"two greetings":  {current, []string{greeting, ack, greeting, "closed 4429"}},
		"a bad greeting": {current, []string{`> {"type":"connection_init","payload":[]}`, "closed 4400"}},
		"not JSON":       {current, []string{`> hello`, "closed 4400"}},
		"not UTF-8":      {current, []string{"> {\"type\":\"ping\",\"payload\":\"\xff\"}", "closed 4400"}},
		"the other kind": {current, []string{greeting, ack, start1, "closed 4400"}},
		"too long":       {current, []string{greeting, ack, subscribe(1, strings.Repeat("a", 1000)), "closed 1009"}},

		"legacy stop":         {legacy, []string{greeting, ack, start1, data1, `> {"type":"stop","id":"1"}`, `{"type":"complete","id":"1"}`}},
		"legacy, no greeting": {legacy, []string{start1, data1}},
		"legacy id in use":    {legacy, []string{greeting, ack, start1, data1, start1, data1}},
		"legacy number id":    {legacy, []string{greeting, ack, `> {"type":"start","id":7,"payload":"a"}`, `"id":7,`}},
		"legacy nonsense":     {legacy, []string{`> hello`, "connection_error", `> {"type":"what"}`, `no message of type \"what\"`, greeting, ack}},
		"legacy keep-alive":   {legacy, []string{`> {"type":"ka"}`, `{"type":"ka"}`}},
		"legacy terminate":    {legacy, []string{greeting, ack, `> {"type":"connection_terminate"}`, "closed 1000"}},
	} {
		t.Run(name, func(t *testing.T) {
			f := start(t, &counter{}, nil)
			_ = f.dial(d.protocol).talk(d.lines...).CloseNow()
			eventually(t, "an empty hub", func() bool { return f.Counts() == Counts{} })
		})
	}
}

func TestASilentClientIsClosed(t *testing.T) {
	start(t, &counter{}, func(h *Hub) { h.timing.greeting = time.Millisecond }).dial(current).talk("closed 4408")
}

func TestAQuietConnectionIsPinged(t *testing.T) {
	f, pings := start(t, &counter{}, func(h *Hub) { h.timing.keepAlive = time.Millisecond }), 0
	ctx, enough := context.WithTimeout(t.Context(), time.Minute)
	defer enough()
	//nolint:bodyclose // the library closes it
	conn, _, err := websocket.Dial(ctx, f.url, &websocket.DialOptions{Subprotocols: []string{legacy.name}, OnPingReceived: func(context.Context, []byte) bool {
		pings++
		if pings == 3 {
			enough()
		}
		return true
	}})
	if err != nil {
		t.Fatal(err)
	}
	client{conn, t}.talk(greeting, ack)
	if _, text, _ := conn.Read(ctx); pings < 3 {
		t.Errorf("%d pings, and then %s", pings, text)
	}
}

func TestLimits(t *testing.T) {
	f := start(t, &counter{}, func(h *Hub) { h.limits.Connections, h.limits.PerConnection, h.feeds.limit = 2, 2, 3 })
	long := strings.Repeat("a", 600)
	first := f.greeted().talk(subscribe(1, long), next(1, "0"), subscribe(2, long), "limit of 1000 (--max-body-bytes)",
		subscribe(2, "a"), next(2, "0"), subscribe(3, "a"), "limit of 2 (--max-subscriptions-per-connection)")
	second := f.greeted().talk(subscribe(1, "a"), next(1, "0"), subscribe(2, "b"), "limit of 3 (--max-subscriptions)")

	refused := func(protocol string, status int, text string) {
		t.Helper()
		_, response, _ := websocket.Dial(t.Context(), f.url, &websocket.DialOptions{Subprotocols: []string{protocol}})
		defer response.Body.Close()
		if body, _ := io.ReadAll(response.Body); response.StatusCode != status || !strings.Contains(string(body), text) {
			t.Errorf("status %d: %s", response.StatusCode, body)
		}
	}
	refused(current.name, http.StatusServiceUnavailable, "limit of 2 (--max-connections)")
	refused("chat", http.StatusBadRequest, "graphql-transport-ws or graphql-ws")

	_ = first.CloseNow()
	eventually(t, "room", func() bool { return f.Counts().Connections == 1 })
	second.talk(subscribe(2, "b"), next(2, "0"))
	f.greeted()
}
