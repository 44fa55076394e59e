package dgraph

import (
	"context"
	"sync"
)

// clock remembers a run of timestamps of which none is a commit's.
//
// Zero numbers the starts and the commits of all transactions in one sequence. Reads share a number until any other is
// handed out. So the sequence moves without a write, as for [Client.Ready], but a number that is known to be a start is no commit.
type clock struct {
	mu          sync.Mutex
	first, last uint64
}

// noteStart takes the timestamp at which a transaction started, and returns the first of the run that it ends.
func (c *clock) noteStart(start uint64) (first uint64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if start != c.last && start != c.last+1 {
		c.first = start
	}
	c.last = start
	return c.first
}

// Stamp returns a number that stays the same while nothing is written.
func (c *Client) Stamp(ctx context.Context) (uint64, error) {
	reply, err := c.Read().Query(ctx, trivial, nil)
	if err != nil {
		return 0, err
	}
	return c.clock.noteStart(reply.StartTs), nil
}
