package dgraph

import (
	"context"
	"encoding/json"
	"errors"

	"github.com/dgraph-io/dgo/v230"
)

// Txn is a transaction. All its reads see one snapshot.
type Txn struct {
	client *Client
	txn    *dgo.Txn
	// alpha takes all of a transaction that writes. One that only reads has none.
	alpha *alpha
	// maxTriples is the Alpha's limit, as it was known when the transaction began.
	maxTriples int
	ending
	written
	// started means that a reply has fixed the snapshot, and outdated that Dgraph no longer serves it.
	started, outdated bool
}

// Reply is Dgraph's answer to a query.
type Reply struct {
	JSON []byte
	// UIDs is how many uids Dgraph touched.
	UIDs uint64
	// StartTs is the snapshot that was read. For reads it stays the same while nothing is written.
	StartTs uint64
}

// Read starts a read-only transaction, which needs no ending.
func (c *Client) Read() *Txn { return &Txn{client: c, txn: c.dgo.NewReadOnlyTxn()} }

// Query runs DQL. A read-only one outlasts the loss of an Alpha, and one that follows a write sees it.
func (t *Txn) Query(ctx context.Context, query string, vars map[string]string) (reply Reply, err error) {
	if t.alpha != nil {
		return t.queryPinned(ctx, query, vars)
	}
	err = t.client.onAny(ctx, func(a *alpha) (err error) {
		reply, err = t.ask(ctx, a, query, vars)
		if err != nil && t.started && errors.As(err, &outdated{}) {
			t.outdated = true
			return final{err}
		}
		return err
	})
	t.started = t.started || err == nil
	return reply, err
}

// Outdated reports whether a read failed because Dgraph has given up its snapshot,
// as when a tablet has moved. The same reads in a new transaction should succeed.
func (t *Txn) Outdated() bool { return t.outdated }

func (t *Txn) queryPinned(ctx context.Context, query string, vars map[string]string) (Reply, error) {
	t.readBack = false
	if t.over != nil && !t.settled {
		if err := t.settle(ctx); err != nil {
			return Reply{}, err
		}
	}
	reply, err := t.ask(ctx, t.alpha, query, vars)
	if err == nil && t.over != nil && t.over != t.alpha.link.Load() {
		return Reply{}, errRelinked
	}
	t.readBack = err == nil && t.over != nil
	return reply, err
}

func (t *Txn) ask(ctx context.Context, a *alpha, query string, vars map[string]string) (reply Reply, err error) {
	err = t.client.call(ctx, a, func(ctx context.Context) error {
		response, err := t.txn.QueryWithVars(ctx, query, vars)
		reply = Reply{response.GetJson(), response.GetMetrics().GetNumUids()["_total"], response.GetTxn().GetStartTs()}
		return err
	})
	releaseFrames(len(reply.JSON))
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
