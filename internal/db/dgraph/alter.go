package dgraph

import (
	"context"
	"errors"

	"github.com/dgraph-io/dgo/v230/protos/api"

	"github.com/gql2dql/gql2dql/dql"
)

// Alter applies a DQL schema. Dgraph answers once the Alpha that took it has built, or given up on, the indexes of its own group.
func (c *Client) Alter(ctx context.Context, schema string) error {
	_, err := c.Change(ctx, schema)
	return err
}

// Change is an Alter that Dgraph has taken, which does not mean that it will hold.
type Change struct {
	client *Client
	alpha  *alpha
}

// Change is [Client.Alter] for a caller that wants to see what came of it.
func (c *Client) Change(ctx context.Context, schema string) (Change, error) {
	change := Change{client: c}
	err := c.onAny(ctx, func(a *alpha) error {
		change.alpha = a
		return c.call(ctx, a, func(ctx context.Context) error { return c.dgo.Alter(ctx, &api.Operation{Schema: schema}) })
	})
	return change, err
}

// Schemas returns the live schema as each Alpha that can be reached has it, starting with the one that took the change.
func (ch Change) Schemas(ctx context.Context) ([]dql.Schema, error) {
	own, err := ch.client.schemaAt(ctx, ch.alpha)
	schemas := []dql.Schema{own}
	for _, a := range ch.client.alphas {
		if a == ch.alpha || err != nil {
			continue
		}
		if schema, otherErr := ch.client.schemaAt(ctx, a); !errors.Is(otherErr, ErrUnavailable) {
			schemas, err = append(schemas, schema), otherErr
		}
	}
	return schemas, err
}

// Ended reports whether the Alpha that took the change is sure to have done with a predicate.
func (ch Change) Ended(ctx context.Context, predicate string) bool {
	t := ch.client.Read()
	t.alpha = ch.alpha
	held, _ := t.holds(ctx, predicate) // in doubt, it may not have
	return held
}
