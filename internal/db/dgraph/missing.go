package dgraph

import (
	"context"
	"slices"

	"github.com/gql2dql/gql2dql/dql"
)

// confirm reads a schema again if it lacks an expected predicate. A group lists those that it believes it holds,
// so for a moment after a tablet has moved none may list it. A read of its data waits until they agree.
func (c *Client) confirm(ctx context.Context, a *alpha, schema dql.Schema, expected []string, read func() (dql.Schema, error)) (dql.Schema, error) {
	listed := make(map[string]bool, len(schema.Predicates))
	for _, p := range schema.Predicates {
		listed[p.Name] = true
	}
	missing := slices.DeleteFunc(slices.Clone(expected), func(name string) bool { return listed[name] })
	if len(missing) == 0 {
		return schema, nil
	}
	if _, err := c.fresh().ask(ctx, a, touch(slices.Repeat(missing, max(readsToReachAll/len(missing), 1))), nil); err != nil {
		return dql.Schema{}, err
	}
	return read()
}

// fresh starts a transaction for reads at a timestamp that no other has had.
func (c *Client) fresh() *Txn { return &Txn{client: c, txn: c.dgo.NewTxn()} }
