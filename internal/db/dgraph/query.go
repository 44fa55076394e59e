package dgraph

import (
	"context"
	"encoding/json"

	"github.com/dgraph-io/dgo/v230"
)

// Txn is a transaction. All its reads see one snapshot.
type Txn struct {
	client *Client
	txn    *dgo.Txn
	// alpha takes all of a transaction that writes. One that only reads has none.
	alpha *alpha
	ending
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

// Query runs DQL. A read-only one moves on to the next Alpha if one is lost.
func (t *Txn) Query(ctx context.Context, query string, vars map[string]string) (Reply, error) {
	var reply Reply
	ask := func(a *alpha) error {
		return t.client.call(ctx, a, func(ctx context.Context) error {
			response, err := t.txn.QueryWithVars(ctx, query, vars)
			reply = Reply{response.GetJson(), response.GetMetrics().GetNumUids()["_total"], response.GetTxn().GetStartTs()}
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
