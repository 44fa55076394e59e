package subscriptions

import (
	"context"
	"slices"
	"time"

	"github.com/coder/websocket"
)

const (
	// chunk is the most that is copied for one connection, and that must be read within the stall time.
	chunk = 64 << 10
	// pongPatience is how long a pong waits for a chunk that is being written.
	pongPatience = time.Second
)

func (c *connection) send(messages ...message) {
	c.writing.Lock()
	defer c.writing.Unlock()
	for _, m := range messages {
		c.write(m, nil)
	}
}

// write drops a connection that fails or stalls. Of is the result that the message carries, or nil. The caller holds c.writing.
func (c *connection) write(m message, of *delivery) {
	if err := c.writeChunks(m, of); err != nil {
		c.drop()
	}
}

func (c *connection) writeChunks(m message, of *delivery) error {
	if len(m.Payload) <= chunk {
		text := append(append(m.head(), m.Payload...), '}')
		return c.writeFrame(func() error { return c.socket.Write(c.life, websocket.MessageText, text) })
	}
	w, err := c.socket.Writer(c.life, websocket.MessageText)
	if err != nil {
		return err
	}
	for _, part := range [][]byte{m.head(), m.Payload, []byte("}")} {
		for text := range slices.Chunk(part, chunk) {
			err := c.writeFrame(func() error {
				_, err := w.Write(text)
				return err
			})
			if err != nil {
				return err
			}
			if of != nil {
				of.transfer.Moved(len(text))
			}
		}
	}
	return c.writeFrame(w.Close)
}

// writeFrame runs one write, which the client must take within the stall time.
func (c *connection) writeFrame(write func() error) error {
	stalled := time.AfterFunc(c.hub.timing.stall, c.drop)
	defer stalled.Stop()
	c.framing <- struct{}{}
	defer func() { <-c.framing }()
	return write()
}

// mayPong leaves a ping unanswered while the client is not reading. The library closes a
// socket whose pong has waited for five seconds, which would cut the stall time short.
func (c *connection) mayPong(ping context.Context, _ []byte) bool {
	select {
	case c.framing <- struct{}{}:
		// The context ends when the pong has been written.
		context.AfterFunc(ping, func() { <-c.framing })
		return true
	case <-time.After(pongPatience):
		return false
	}
}
