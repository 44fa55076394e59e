package subscriptions

import (
	"context"
	"errors"
	"maps"
	"net/http"
	"slices"
	"strings"
	"sync"

	"github.com/coder/websocket"

	"github.com/gql2dql/gql2dql/internal/data/memory"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// Hub holds the connections of one server.
type Hub struct {
	backend Backend
	limits  Limits
	timing  timing
	feeds   *feeds
	nudges  chan struct{}

	mu          sync.Mutex
	connections map[*connection]struct{}
	// admitted also counts the connections whose handshake is under way.
	admitted int
	closed   bool
	open     sync.WaitGroup
}

// New returns a Hub, which answers while [Hub.Run] runs.
func New(backend Backend, limits Limits) *Hub {
	return &Hub{
		backend: backend, limits: limits, timing: defaultTiming,
		feeds: newFeeds(limits), nudges: make(chan struct{}, 1), connections: map[*connection]struct{}{},
	}
}

// Counts are what a Hub holds now.
type Counts struct{ Connections, Subscriptions, Feeds, Waiting int }

// Counts is for metrics.
func (h *Hub) Counts() Counts {
	counts := h.feeds.counts()
	h.mu.Lock()
	defer h.mu.Unlock()
	counts.Connections = h.admitted
	return counts
}

// ErrClosed refuses what comes while the server shuts down.
var ErrClosed = errors.New("the server is shutting down")

// Run keeps the subscriptions up to date until ctx ends. Then it closes the
// connections, and returns when all their goroutines have.
func (h *Hub) Run(ctx context.Context) {
	h.watch(ctx)
	h.mu.Lock()
	h.closed = true
	h.mu.Unlock()
	for _, c := range h.all() {
		c.close(websocket.StatusGoingAway, ErrClosed.Error())
	}
	h.feeds.stop()
	h.open.Wait()
}

func (h *Hub) all() []*connection {
	h.mu.Lock()
	defer h.mu.Unlock()
	return slices.Collect(maps.Keys(h.connections))
}

// Asked reports whether a request asks for a WebSocket.
func Asked(r *http.Request) bool {
	return r.Method == http.MethodGet && strings.EqualFold(r.Header.Get("Upgrade"), "websocket")
}

// Accept takes over a request whose origin has been checked. If it returns an
// error it has written nothing: the hub is full or closed.
func (h *Hub) Accept(w http.ResponseWriter, r *http.Request, caller Caller) error {
	spoken := offered(r.Header)
	if spoken == nil {
		http.Error(w, "the Sec-WebSocket-Protocol must be "+current.name+" or "+legacy.name, http.StatusBadRequest)
		return nil
	}
	account := h.limits.Open.Open()
	err := account.Take(memory.HeaderBytes(caller.Header) + len(caller.Claims))
	if err == nil {
		err = h.admit()
	}
	if err != nil {
		account.Close()
		return err
	}
	c := newConnection(h, spoken, caller, account)
	socket, err := websocket.Accept(w, r, &websocket.AcceptOptions{
		Subprotocols: []string{spoken.name}, InsecureSkipVerify: true, OnPingReceived: c.mayPong,
	})
	if err != nil {
		h.release(c)
		return nil // Accept has answered
	}
	c.attach(socket)
	h.mu.Lock()
	h.connections[c] = struct{}{}
	closed := h.closed
	h.mu.Unlock()
	if closed {
		c.close(websocket.StatusGoingAway, ErrClosed.Error())
	}
	// Returning frees the request, and keeps a middleware's timeout off the connection.
	go func() {
		defer h.release(c)
		c.serve()
	}()
	return nil
}

func (h *Hub) admit() error {
	h.mu.Lock()
	defer h.mu.Unlock()
	switch {
	case h.closed:
		return ErrClosed
	case h.admitted >= h.limits.Connections:
		return plan.Exceeded("the number of WebSockets", h.limits.Connections, "max-connections")
	}
	h.admitted++
	h.open.Add(1)
	return nil
}

func (h *Hub) release(c *connection) {
	c.drop()
	c.account.Close()
	h.mu.Lock()
	defer h.mu.Unlock()
	delete(h.connections, c)
	h.admitted--
	h.open.Done()
}
