package subscriptions

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"sync"
	"time"
	"unicode/utf8"

	"github.com/coder/websocket"

	"github.com/gql2dql/gql2dql/internal/data/memory"
)

// connection is one WebSocket. Only its reader is a lasting goroutine.
type connection struct {
	hub      *Hub
	socket   *websocket.Conn
	protocol *protocol
	// life ends when the socket is to be dropped without another word.
	life context.Context
	drop context.CancelFunc
	// caller and greeted belong to the reader until the first operation, and never change after.
	caller  Caller
	greeted bool
	// account is charged for what the connection keeps.
	account *memory.Account
	// lane is guarded by the lock of the feeds.
	lane lane

	// planning keeps a change of schema from passing an operation that is being started.
	planning sync.Mutex
	// writing is held from choosing a message until it is written, so none follows its operation's last.
	writing sync.Mutex
	// framing has an entry while a part of a message, or a pong, is being written.
	framing chan struct{}

	mu         sync.Mutex
	operations map[string]*subscriber
	// held is the size of their requests.
	held int
	// unsent lists the operations that have a result to send.
	unsent   []*subscriber
	flushing bool
	closing  bool
	// pulse first awaits the greeting, and then keeps the connection alive.
	pulse, expiry *time.Timer
	// tasks are all its goroutines but the reader, and singles those that run a query or a mutation.
	tasks, singles sync.WaitGroup
}

func newConnection(h *Hub, p *protocol, caller Caller, account *memory.Account) *connection {
	c := &connection{hub: h, protocol: p, caller: caller, account: account, framing: make(chan struct{}, 1), operations: map[string]*subscriber{}}
	c.life, c.drop = context.WithCancel(context.Background())
	return c
}

// attach gives the connection its socket, once the handshake is done.
func (c *connection) attach(socket *websocket.Conn) {
	c.socket = socket
	socket.SetReadLimit(int64(c.hub.limits.Bytes))
	c.pulse = time.AfterFunc(c.hub.timing.greeting, func() { c.close(greetingLate, "connection_init did not come in time") })
}

// errNoMemory is short enough to be the reason of a close.
var errNoMemory = errors.New("the server has too little memory left for this message (--max-memory-bytes)")

// receive reads and handles one message, and reports whether more may come.
func (c *connection) receive() bool {
	_, reader, err := c.socket.Reader(c.life)
	if err != nil {
		return false
	}
	account := c.hub.limits.InFlight.Open()
	defer account.Close()
	// Handling a message may wait for the client too, which must read the answer.
	transfer := account.StartTransfer(c.drop)
	defer transfer.End()
	// The socket fails by itself at the first byte past the limit.
	text, err := transfer.ReadAll(reader, math.MaxInt)
	if memory.Refused(err) {
		_ = c.socket.Close(websocket.StatusTryAgainLater, errNoMemory.Error()) // the client may have gone
	}
	if err != nil {
		return false
	}
	// Planning needs a deep stack, which an idle reader would keep.
	var handling sync.WaitGroup
	handling.Go(func() { c.handle(text) })
	handling.Wait()
	return true
}

// serve reads messages until the socket closes, and then ends all that the connection began.
func (c *connection) serve() {
	for more := true; more; {
		more = c.receive()
	}
	c.drop()
	c.mu.Lock()
	c.closing = true
	c.pulse.Stop()
	if c.expiry != nil {
		c.expiry.Stop()
	}
	c.mu.Unlock()
	for _, s := range c.open() {
		c.remove(s)
	}
	_ = c.socket.CloseNow() // it may be closed already
	c.tasks.Wait()
}

// spawn starts a goroutine that serve waits for, unless the connection is closing.
func (c *connection) spawn(task func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.closing {
		c.tasks.Go(task)
	}
}

func (c *connection) handle(text []byte) {
	var m message
	if !utf8.Valid(text) || json.Unmarshal(text, &m) != nil {
		c.reject(badMessage, "a message must be a JSON object with a type")
		return
	}
	switch p := c.protocol; {
	case m.Type == "connection_init":
		c.greet(m.Payload)
	case m.Type == "ping" && p == current:
		c.send(message{Type: "pong", Payload: m.Payload})
	case m.Type == "pong" && p == current:
	case m.Type == "ka" && p == legacy:
		c.send(message{Type: "ka"})
	case m.Type == "connection_terminate" && p == legacy:
		c.close(websocket.StatusNormalClosure, "")
	case m.Type != p.start && m.Type != p.stop:
		c.reject(badMessage, fmt.Sprintf("%s has no message of type %.40q", p.name, m.Type))
	case !m.hasID():
		c.reject(badMessage, "a message of type "+m.Type+" needs an id")
	case m.Type == p.stop:
		c.stop(m.ID)
	case !c.greeted && p == current:
		c.reject(notGreeted, "send connection_init first")
	default:
		// Dgraph lets a client start without a greeting.
		if !c.greeted {
			c.settle()
		}
		c.start(m)
	}
}

// reject answers a message that breaks the protocol. Only the legacy one carries on after that.
func (c *connection) reject(code websocket.StatusCode, reason string) {
	if c.protocol == legacy {
		c.send(message{Type: "connection_error", Payload: c.hub.backend.Errors(errors.New(reason))[0]})
	} else {
		c.close(code, reason)
	}
}

func (c *connection) greet(payload json.RawMessage) {
	if c.greeted {
		c.reject(greetingTwice, "connection_init must come once, and first")
		return
	}
	if err := c.account.Take(len(payload)); err != nil {
		c.close(websocket.StatusTryAgainLater, errNoMemory.Error())
		return
	}
	header, valid := withGreeting(c.caller.Header, payload)
	if !valid {
		c.reject(badMessage, "the payload of connection_init must be a JSON object")
		return
	}
	if !c.caller.Known {
		c.caller.Header = header
	}
	c.settle()
	c.send(message{Type: "connection_ack"})
}

// settle ends the wait for a greeting.
func (c *connection) settle() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.greeted = true
	c.pulse.Stop()
	c.pulse = time.AfterFunc(c.hub.timing.keepAlive, func() { c.spawn(c.keepAlive) })
}

// keepAlive keeps proxies from closing a quiet connection, and lets TCP find one whose client has gone.
// It sends no "ka", which would start a timeout in legacy clients that Dgraph never starts.
func (c *connection) keepAlive() {
	ctx, cancel := context.WithTimeout(c.life, c.hub.timing.stall)
	_ = c.socket.Ping(ctx) // a broken socket ends the reader
	cancel()
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.closing {
		c.pulse.Reset(c.hub.timing.keepAlive)
	}
}

// close sends the replies to queries and mutations, and then closes the socket. It does not wait.
func (c *connection) close(code websocket.StatusCode, reason string) {
	c.closeAfter(nil, code, reason)
}

func (c *connection) closeAfter(lastWords []message, code websocket.StatusCode, reason string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.closing {
		return
	}
	c.closing = true
	c.tasks.Go(func() {
		defer c.drop()
		defer time.AfterFunc(c.hub.timing.farewell, c.drop).Stop()
		c.send(lastWords...)
		c.singles.Wait()
		_ = c.socket.Close(code, reason) // the client may have gone
	})
}
