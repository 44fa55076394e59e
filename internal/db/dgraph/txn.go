package dgraph

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"strconv"
	"time"

	"github.com/dgraph-io/dgo/v230"
	"github.com/dgraph-io/dgo/v230/protos/api"

	"github.com/gql2dql/gql2dql/dql"
)

// Txn is a transaction. All its reads see one snapshot.
type Txn struct {
	client *Client
	txn    *dgo.Txn
	// alpha takes all of a transaction that writes. One that only reads has none.
	alpha *alpha
}

// Reply is Dgraph's answer to a query.
type Reply struct {
	JSON []byte
	// UIDs is how many uids Dgraph touched.
	UIDs uint64
}

// Read starts a read-only transaction, which needs no ending.
func (c *Client) Read() *Txn { return &Txn{client: c, txn: c.dgo.NewReadOnlyTxn()} }

// Query runs DQL. A read-only one moves on to the next Alpha if one is lost.
func (t *Txn) Query(ctx context.Context, query string, vars map[string]string) (Reply, error) {
	var reply Reply
	ask := func(a *alpha) error {
		return t.client.call(ctx, a, func(ctx context.Context) error {
			response, err := t.txn.QueryWithVars(ctx, query, vars)
			reply = Reply{response.GetJson(), response.GetMetrics().GetNumUids()["_total"]}
			return err
		})
	}
	var err error
	if t.alpha != nil {
		err = ask(t.alpha)
	} else {
		err = t.client.onAny(ask)
	}
	return reply, err
}

// Decode runs a query and unmarshals its reply.
func (t *Txn) Decode(ctx context.Context, query string, into any) error {
	reply, err := t.Query(ctx, query, nil)
	if err != nil {
		return err
	}
	return json.Unmarshal(reply.JSON, into)
}

// Mutate deletes and then sets, and returns the uids of the blank nodes.
func (t *Txn) Mutate(ctx context.Context, del, set dql.Triples) (map[string]uint64, error) {
	return t.Send(ctx, &api.Mutation{DelNquads: []byte(del.String()), SetNquads: []byte(set.String())})
}

// Send is [Txn.Mutate] for data that is already text.
func (t *Txn) Send(ctx context.Context, mutation *api.Mutation) (map[string]uint64, error) {
	uids := map[string]uint64{}
	err := t.client.call(ctx, t.alpha, func(ctx context.Context) error {
		response, err := t.txn.Mutate(ctx, mutation)
		for name, text := range response.GetUids() {
			if uids[name], err = strconv.ParseUint(text, 0, 64); err != nil {
				break
			}
		}
		return err
	})
	return uids, err
}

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
	t := &Txn{c, c.dgo.NewTxn(), a}
	if err := do(t); err != nil {
		discarding, cancel := context.WithTimeout(context.WithoutCancel(ctx), discardGrace)
		defer cancel()
		_ = t.txn.Discard(c.route(discarding, a)) // Dgraph drops an abandoned transaction by itself
		return err
	}
	committing, cancel := context.WithCancelCause(context.WithoutCancel(ctx))
	defer cancel(nil)
	defer context.AfterFunc(ctx, func() { time.AfterFunc(commitGrace, func() { cancel(context.Cause(ctx)) }) })()
	err := c.call(committing, a, t.txn.Commit)
	if err != nil && !errors.Is(err, ErrAborted) && !errors.As(err, &staleLogin{}) {
		return fmt.Errorf("%w (%s)", ErrOutcomeUnknown, err.Error())
	}
	return err
}
