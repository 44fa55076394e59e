package dgraph

import (
	"cmp"
	"context"
	"encoding/json"
	"sync"
	"time"

	"github.com/gql2dql/gql2dql/dql"
)

// Describe starts to read the definitions of some predicates and types from the transaction's Alpha, and returns
// a function that waits for them. Of a predicate it reads what a write depends on. The transaction may go on meanwhile.
func (t *Txn) Describe(ctx context.Context, predicates, types []string) func() (dql.Schema, error) {
	asked, recent := time.Now(), &t.alpha.recent
	if schema, all, renew := recent.get(predicates, types, asked); all {
		if renew {
			t.client.watchers.Go(func() {
				ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
				defer cancel()
				if schema, err := t.describe(ctx, predicates, types)(); err == nil {
					recent.put(predicates, types, schema, asked)
				}
			})
		}
		return func() (dql.Schema, error) { return schema, nil }
	}
	started := t.describe(ctx, predicates, types)
	return func() (dql.Schema, error) {
		schema, err := started()
		if err == nil {
			schema, err = t.client.confirm(ctx, t.alpha, schema, predicates, func() (dql.Schema, error) { return t.describe(ctx, predicates, types)() })
		}
		if err == nil {
			recent.put(predicates, types, schema, asked)
		}
		return schema, err
	}
}

func (t *Txn) describe(ctx context.Context, predicates, types []string) func() (dql.Schema, error) {
	var ofPredicates, ofTypes schemaReply
	var reads sync.WaitGroup
	var predicatesErr, typesErr error
	if len(predicates) > 0 {
		reads.Go(func() { predicatesErr = t.readSchema(ctx, dql.DescribePredicates(predicates), &ofPredicates) })
	}
	if len(types) > 0 {
		reads.Go(func() { typesErr = t.readSchema(ctx, dql.DescribeTypes(types), &ofTypes) })
	}
	return func() (dql.Schema, error) {
		reads.Wait()
		return schemaReply{ofPredicates.Schema, ofTypes.Types}.read(), cmp.Or(predicatesErr, typesErr)
	}
}

// readSchema asks for no timestamp, since the schema has only one version.
func (t *Txn) readSchema(ctx context.Context, request string, into *schemaReply) error {
	var reply []byte
	if err := t.client.call(ctx, t.alpha, func(ctx context.Context) error {
		response, err := t.client.dgo.NewReadOnlyTxn().BestEffort().Query(ctx, request)
		reply = response.GetJson()
		return err
	}); err != nil || len(reply) == 0 {
		return err
	}
	return json.Unmarshal(reply, into)
}
