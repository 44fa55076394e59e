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
	// place is where it waits for a run. Owed means that it must wait again after the run that is going on.
	place place
	owed  bool

	// The connection's lock guards these.
	pending *delivery
	sent    Digest
	// cancel is set only for a query or a mutation.
	cancel context.CancelFunc
}

// ErrExpired closes the connection of a token that has run out.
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
		result := run(ctx, op.Run, c.hub.limits.InFlight)
		defer result.release(nil)
		if c.remove(s) {
			c.sendLast(s, result)
		}
	})
}

// sendLast sends the one result of a query or a mutation.
func (c *connection) sendLast(s *subscriber, result *delivery) {
	result.hold(c)
	defer result.release(c)
	c.writing.Lock()
	defer c.writing.Unlock()
	c.write(message{s.id, c.protocol.result, result.Reply}, result)
	c.write(message{ID: s.id, Type: "complete"}, nil)
}

// expireAt closes the socket when the time comes, since a client sends a new token only on a new one.
// It ends no operation first, for a client that reconnects starts again only those that were still open.
func (c *connection) expireAt(when time.Time) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if when.IsZero() || c.expiry != nil || c.closing {
		return
	}
	c.expiry = time.AfterFunc(time.Until(when), func() {
		var lastWords []message
		if c.protocol == legacy {
			// Its clients do not show the reason of a close.
			lastWords = []message{{Type: "connection_error", Payload: c.hub.backend.Errors(ErrExpired)[0]}}
		}
		c.closeAfter(lastWords, forbidden, ErrExpired.Error())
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

// memory counts the request twice, since the feed keeps it in decoded form.
func (s *subscriber) memory() int {
	const bookkeeping = 512
	return bookkeeping + 2*s.size()
}

func (c *connection) add(s *subscriber) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	switch limits := c.hub.limits; {
	case len(c.operations) >= limits.PerConnection:
		return plan.Exceeded("the number of operations on this WebSocket", limits.PerConnection, "max-subscriptions-per-connection")
	case c.held+s.size() > limits.Bytes:
		return plan.Exceeded("the size of the operations on this WebSocket", limits.Bytes, "max-body-bytes")
	}
	if err := c.account.Take(s.memory()); err != nil {
		return err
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
	c.account.Give(s.memory())
	if s.pending != nil {
		s.pending.release(c)
		s.pending, c.unsent = nil, slices.DeleteFunc(c.unsent, func(other *subscriber) bool { return other == s })
	}
	if s.cancel != nil {
		s.cancel()
	}
	return true
}

// offer replaces the result that waits to be sent. It never blocks.
func (s *subscriber) offer(result *delivery) {
	c := s.connection
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.closing || s.pending == nil && result.Digest == s.sent {
		return
	}
	if s.pending == nil {
		c.unsent = append(c.unsent, s)
	}
	result.hold(c)
	s.pending.release(c)
	s.pending = result
	if !c.flushing {
		c.flushing = true
		c.tasks.Go(c.flush)
	}
}

func (c *connection) flush() {
	for more := true; more; {
		c.writing.Lock()
		s, result := c.nextUnsent()
		more = s != nil
		if more {
			c.write(message{s.id, c.protocol.result, result.Reply}, result)
			result.release(c)
		}
		c.writing.Unlock()
	}
}

// nextUnsent returns an operation and its result, which the caller must release, or nil if none is left.
func (c *connection) nextUnsent() (*subscriber, *delivery) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for len(c.unsent) > 0 && !c.closing {
		s := c.unsent[0]
		result := s.pending
		c.unsent, s.pending = c.unsent[1:], nil
		// A result may have changed back while it waited.
		if result.Digest != s.sent {
			s.sent = result.Digest
			return s, result
		}
		result.release(c)
	}
	c.unsent, c.flushing = nil, false
	return nil, nil
}
