package subscriptions

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// subscriber is one open operation of a connection.
type subscriber struct {
	connection  *connection
	id, request json.RawMessage

	// The lock of the feeds guards these. It is taken before a connection's.
	feed           *feed
	answered, left bool

	// The connection's lock guards these.
	pending *Result
	sent    Digest
	// cancel is set only for a query or a mutation.
	cancel context.CancelFunc
}

// ErrExpired ends the subscriptions of a token that has run out.
var ErrExpired = errors.New("the JWT is refused: token is expired")

func (c *connection) start(m message) {
	if c.find(m.ID) != nil {
		if c.protocol == current {
			c.close(idTaken, fmt.Sprintf("the id %.40s is in use", m.ID))
			return
		}
		// In the legacy protocol the later operation takes the place of the earlier.
		c.end(c.find(m.ID))
	}
	s := &subscriber{connection: c, id: m.ID, request: m.Payload}
	if err := c.add(s); err != nil {
		c.send(c.protocol.failure(s.id, c.hub.backend.Errors(err))...)
		return
	}
	c.plan(s)
}

// plan puts an operation to work under the schema that is served now, or ends it with the reason.
func (c *connection) plan(s *subscriber) {
	c.planning.Lock()
	op, err := c.hub.backend.Prepare(c.life, c.caller, s.request)
	if err == nil && op.Live {
		c.expireAt(op.Expires)
		err = c.hub.feeds.join(s, op)
	} else if err == nil {
		c.runOnce(s, op)
	}
	c.planning.Unlock()
	if err != nil {
		c.fail(s, err)
	}
}

// replan checks the token and the subscriptions against a new schema. It does not wait.
func (c *connection) replan() {
	c.spawn(func() {
		c.planning.Lock()
		live := c.subscriptions()
		c.planning.Unlock()
		for _, s := range live {
			c.plan(s)
		}
	})
}

func (c *connection) runOnce(s *subscriber, op Operation) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.closing || s.cancel != nil {
		return
	}
	ctx, cancel := context.WithCancel(c.life)
	s.cancel = cancel
	c.singles.Add(1)
	c.tasks.Go(func() {
		defer c.singles.Done()
		defer cancel()
		c.end(s, message{s.id, c.protocol.result, op.Run(ctx).Reply}, message{ID: s.id, Type: "complete"})
	})
}

// expireAt also closes the socket when the time comes, since a client sends a new token only on a new one.
func (c *connection) expireAt(when time.Time) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if when.IsZero() || c.expiry != nil || c.closing {
		return
	}
	c.expiry = time.AfterFunc(time.Until(when), func() {
		c.closeAfter(func() {
			for _, s := range c.subscriptions() {
				c.fail(s, ErrExpired)
			}
		}, forbidden, ErrExpired.Error())
	})
}

func (c *connection) stop(id json.RawMessage) {
	if s := c.find(id); c.protocol == legacy {
		c.end(s, message{ID: id, Type: "complete"})
	} else {
		c.end(s)
	}
}

func (c *connection) fail(s *subscriber, err error) {
	c.end(s, c.protocol.failure(s.id, c.hub.backend.Errors(err))...)
}

// end sends an operation's last messages, unless it has ended already or is nil.
func (c *connection) end(s *subscriber, last ...message) {
	if s != nil && c.remove(s) {
		c.send(last...)
	}
}

func (c *connection) find(id json.RawMessage) *subscriber {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.operations[string(id)]
}

func (c *connection) open() []*subscriber {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Collect(maps.Values(c.operations))
}

// subscriptions returns the open operations but for the queries and mutations that are running.
func (c *connection) subscriptions() []*subscriber {
	c.hub.feeds.mu.Lock()
	defer c.hub.feeds.mu.Unlock()
	return slices.DeleteFunc(c.open(), func(s *subscriber) bool { return s.feed == nil })
}

func (s *subscriber) size() int { return len(s.id) + len(s.request) }

func (c *connection) add(s *subscriber) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	switch limits := c.hub.limits; {
	case len(c.operations) >= limits.PerConnection:
		return plan.Exceeded("the number of operations on this WebSocket", limits.PerConnection, "max-subscriptions-per-connection")
	case c.held+s.size() > limits.Bytes:
		return plan.Exceeded("the size of the operations on this WebSocket", limits.Bytes, "max-body-bytes")
	}
	c.operations[string(s.id)] = s
	c.held += s.size()
	return nil
}

// remove reports whether the operation was open.
func (c *connection) remove(s *subscriber) bool {
	c.hub.feeds.leave(s)
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.operations[string(s.id)] != s {
		return false
	}
	delete(c.operations, string(s.id))
	c.held -= s.size()
	if s.pending != nil {
		s.pending, c.unsent = nil, slices.DeleteFunc(c.unsent, func(other *subscriber) bool { return other == s })
	}
	if s.cancel != nil {
		s.cancel()
	}
	return true
}

// offer replaces the result that waits to be sent. It never blocks.
func (s *subscriber) offer(result *Result) {
	c := s.connection
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.closing || s.pending == nil && result.Digest == s.sent {
		return
	}
	if s.pending == nil {
		c.unsent = append(c.unsent, s)
	}
	if s.pending = result; !c.flushing {
		c.flushing = true
		c.tasks.Go(c.flush)
	}
}

func (c *connection) flush() {
	for more := true; more; {
		c.writing.Lock()
		var m message
		if m, more = c.nextUnsent(); more {
			c.write(m)
		}
		c.writing.Unlock()
	}
}

func (c *connection) nextUnsent() (message, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for len(c.unsent) > 0 && !c.closing {
		s := c.unsent[0]
		result := s.pending
		// A result may have changed back while it waited.
		if c.unsent, s.pending = c.unsent[1:], nil; result.Digest != s.sent {
			s.sent = result.Digest
			return message{s.id, c.protocol.result, result.Reply}, true
		}
	}
	c.unsent, c.flushing = nil, false
	return message{}, false
}
