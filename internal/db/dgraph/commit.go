package dgraph

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"
)

// ErrOutcomeUnknown means that a commit was sent and no answer came.
var ErrOutcomeUnknown = errors.New("the outcome is unknown: the commit may or may not have gone through, so check before trying again")

const (
	maxAttempts = 40
	maxPause    = 250 * time.Millisecond
	// A commit or a discard outlives the caller's context, by at most this long.
	commitGrace  = 5 * time.Second
	discardGrace = time.Second
)

// Write runs do in a transaction and commits it. It starts again after a conflict
// or on losing an Alpha, when nothing was written, and never after a commit that got no answer.
func (c *Client) Write(ctx context.Context, do func(*Txn) error) error {
	pause := 2 * time.Millisecond
	for attempt := 1; ; attempt++ {
		err := c.onAny(func(a *alpha) error { return c.attempt(ctx, a, do) })
		if !errors.Is(err, ErrAborted) {
			return err
		}
		if attempt == maxAttempts {
			return fmt.Errorf("%w %d times; nothing was written, so it is safe to try again", err, attempt)
		}
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-time.After(rand.N(pause)):
		}
		pause = min(2*pause, maxPause)
	}
}

func (c *Client) attempt(ctx context.Context, a *alpha, do func(*Txn) error) error {
	t := &Txn{client: c, txn: c.dgo.NewTxn(), alpha: a}
	if err := do(t); err != nil {
		discarding, cancel := context.WithTimeout(context.WithoutCancel(ctx), discardGrace)
		defer cancel()
		_ = t.txn.Discard(c.route(discarding, a)) // Dgraph drops an abandoned transaction by itself
		return err
	}
	if t.committed {
		return nil
	}
	return t.commit(t.withLocks(ctx), t.txn.Commit)
}

// commit makes the call that commits, and says so if its outcome is unknown.
func (t *Txn) commit(ctx context.Context, send func(context.Context) error) error {
	committing, cancel := context.WithCancelCause(context.WithoutCancel(ctx))
	defer cancel(nil)
	defer context.AfterFunc(ctx, func() { time.AfterFunc(commitGrace, func() { cancel(context.Cause(ctx)) }) })()
	err := t.client.call(committing, t.alpha, send)
	if err != nil && !errors.Is(err, ErrAborted) && !errors.As(err, &staleLogin{}) {
		return fmt.Errorf("%w (%s)", ErrOutcomeUnknown, err.Error())
	}
	return err
}
