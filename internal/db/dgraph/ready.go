package dgraph

import (
	"context"
	"errors"
	"fmt"

	"github.com/gql2dql/gql2dql/dql"
)

// trivial is a query that needs only a timestamp.
var trivial = dql.Query{Blocks: []dql.Block{{Name: "ping", Func: dql.UIDs(1), Fields: []dql.Field{{Source: dql.UID{}}}}}}.String()

// Ping reports whether an Alpha answers a query.
func (c *Client) Ping(ctx context.Context) error {
	_, err := c.Read().Query(ctx, trivial, nil)
	return err
}

// Ready reports whether every group that holds a predicate of the schema can serve.
// It asks at a new timestamp, which a group learns only through a quorum.
func (c *Client) Ready(ctx context.Context, schema dql.Schema) error {
	query := touch(append(Names(schema), "dgraph.type"))
	err := c.onAny(ctx, func(a *alpha) error {
		reply, err := c.fresh().ask(ctx, a, query, nil)
		if err == nil {
			c.clock.noteStart(reply.StartTs)
		}
		return err
	})
	if err == nil {
		// The reads that follow share the next timestamp. Once that is known too, the probe has not moved the stamp.
		_, err = c.Stamp(ctx)
	}
	if errors.Is(err, ErrNoAnswer) {
		return fmt.Errorf("%w; an Alpha may hang, or a group or Zero may have lost its quorum", err)
	}
	return err
}

// Readable is [Client.Ready] without a new timestamp, which the subscriptions of other servers would take for a write.
// It notices a lost quorum only once some client has tried to write.
func (c *Client) Readable(ctx context.Context, schema dql.Schema) error {
	_, err := c.Read().Query(ctx, touch(append(Names(schema), "dgraph.type")), nil)
	return err
}
