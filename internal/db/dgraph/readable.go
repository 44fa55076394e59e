package dgraph

import (
	"context"

	"github.com/gql2dql/gql2dql/dql"
)

// Readable is [Client.Ready] without a new timestamp, which subscriptions would take for a write.
// It notices a lost quorum only once some client has tried to write.
func (c *Client) Readable(ctx context.Context, schema dql.Schema) error {
	_, err := c.Read().Query(ctx, touch(append(Names(schema), "dgraph.type")), nil)
	return err
}

// Stamp returns a number that stays the same while nothing is written.
func (c *Client) Stamp(ctx context.Context) (uint64, error) {
	reply, err := c.Read().Query(ctx, trivial, nil)
	return reply.StartTs, err
}
