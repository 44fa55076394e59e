package dgraph

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/dgraph-io/dgo/v230/protos/api"
	"google.golang.org/grpc/metadata"

	"github.com/gql2dql/gql2dql/internal/data/memory"
)

// ErrOutcomeUnknown means that a commit was sent and no answer came.
var ErrOutcomeUnknown = errors.New("the outcome is unknown: the commit may or may not have gone through, so check before trying again")

const (
	maxAttempts = 40
	// A commit or a discard outlives the caller's context, by at most this long.
	commitGrace  = 5 * time.Second
	discardGrace = time.Second
)

// Write runs do in a transaction and commits it. It starts again after a conflict or a passing
// fault, when nothing was written, and never after a commit that got no answer.
func (c *Client) Write(ctx context.Context, do func(*Txn) error) error {
	return c.write(ctx, false, do)
}

// WritePatiently is [Client.Write] that outlasts any number of conflicts, until ctx ends.
func (c *Client) WritePatiently(ctx context.Context, do func(*Txn) error) error {
	return c.write(ctx, true, do)
}

func (c *Client) write(ctx context.Context, patient bool, do func(*Txn) error) error {
	doubted := false
	account := memory.Of(ctx)
	usedBefore := account.Used()
	for attempt, pause := 1, firstPause; ; attempt++ {
		var t *Txn
		last := attempt%maxAttempts == 0 && !patient
		err := c.onAny(ctx, func(a *alpha) error {
			// What an earlier attempt has built is garbage now.
			account.Keep(usedBefore)
			t = &Txn{client: c, txn: c.dgo.NewTxn(), alpha: a, maxTriples: a.tripleLimit()}
			t.apart = last
			return t.attempt(ctx, do)
		})
		switch {
		// The next attempt splits its writes to fit the limit that this one has learnt.
		case errors.Is(err, ErrTooManyTriples) && t.alpha.tripleLimit() < t.maxTriples:
		// A tablet move or an Alter sweeps uncommitted writes away, and only the commit would say so.
		// So what do made of reading them, such as that an add rule fails, needs a second look.
		case err != nil && t.readBack && !doubted && ctx.Err() == nil && !errors.Is(err, ErrSuspect):
			doubted = true
		case !errors.Is(err, ErrAborted):
			return err
		case last && (len(t.tablets) == 0 || !t.moving(ctx)):
			return fmt.Errorf("%w %d times; nothing was written, so it is safe to try again", err, attempt)
		case !sleep(ctx, &pause):
			return fmt.Errorf("%w: %w, or a tablet is moving; nothing was written", context.Cause(ctx), err)
		}
	}
}

// moving reports whether a tablet that the transaction wrote is being moved, or has been. Zero aborts a commit
// for that in the words of a conflict, but also one that only names the tablets, and can conflict with nothing.
func (t *Txn) moving(ctx context.Context) bool {
	c := t.client
	err := c.call(ctx, t.alpha, func(ctx context.Context) error {
		response, err := c.dgo.NewTxn().Query(ctx, trivial)
		if err == nil {
			empty := &api.TxnContext{StartTs: response.GetTxn().GetStartTs(), Hash: response.GetTxn().GetHash(), Preds: t.tablets}
			_, err = router{}.CommitOrAbort(metadata.AppendToOutgoingContext(ctx, "accessJwt", c.dgo.GetJwt().AccessJwt), empty)
		}
		return err
	})
	return errors.Is(err, ErrAborted)
}

func (t *Txn) attempt(ctx context.Context, do func(*Txn) error) error {
	if err := do(t); err != nil {
		discarding, cancel := context.WithTimeout(context.WithoutCancel(ctx), discardGrace)
		defer cancel()
		_ = t.txn.Discard(t.client.route(discarding, t.alpha)) // Dgraph drops an abandoned transaction by itself
		return err
	}
	t.readBack = false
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
	if err != nil && !errors.As(err, &untouched{}) {
		return fmt.Errorf("%w (%s)", ErrOutcomeUnknown, err.Error())
	}
	return err
}
