package dgraph

import (
	"context"
	"errors"
	"strconv"

	"github.com/dgraph-io/dgo/v230/protos/api"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/gql2dql/gql2dql/dql"
)

// ending is what a transaction's writes say about its commit.
type ending struct {
	locks []uint64
	// committed means that the last mutation carried the commit.
	committed bool
}

// Mutate deletes and then sets, and returns the uids of the blank nodes.
func (t *Txn) Mutate(ctx context.Context, del, set dql.Triples) (map[string]uint64, error) {
	for size := t.deletesPerRequest(len(del)); len(del) > size; del = del[size:] {
		if _, err := t.Send(ctx, nquads(del[:size], nil)); err != nil {
			return nil, err
		}
	}
	return t.Send(ctx, nquads(del, set))
}

// deletesPerRequest splits a large delete. Dgraph takes a million triples in a request, and under ACLs its
// time is quadratic in a request's deletes. But each reply repeats the conflict keys of those before it.
func (t *Txn) deletesPerRequest(deletes int) int {
	if t.client.config.User == "" {
		return 500_000
	}
	return max(2_000, deletes/40)
}

func nquads(del, set dql.Triples) *api.Mutation {
	return &api.Mutation{DelNquads: []byte(del.String()), SetNquads: []byte(set.String())}
}

// Send is [Txn.Mutate] for data that is already text.
func (t *Txn) Send(ctx context.Context, mutation *api.Mutation) (map[string]uint64, error) {
	var response *api.Response
	if err := t.client.call(ctx, t.alpha, func(ctx context.Context) (err error) {
		response, err = t.txn.Mutate(ctx, mutation)
		return err
	}); err != nil {
		return nil, err
	}
	t.wrote(response)
	return blankNodes(response)
}

func blankNodes(response *api.Response) (uids map[string]uint64, err error) {
	uids = make(map[string]uint64, len(response.GetUids()))
	for name, text := range response.GetUids() {
		if uids[name], err = strconv.ParseUint(text, 0, 64); err != nil {
			return nil, err
		}
	}
	return uids, nil
}

// smallMutation is the most triples that go with the commit. A lost request of that kind has an
// unknown outcome, which is too high a price for a round trip that a larger write would not notice.
const smallMutation = 100

// MutateLast is [Txn.Mutate] as the last thing that a transaction does. It may commit in the same request.
func (t *Txn) MutateLast(ctx context.Context, del, set dql.Triples) (map[string]uint64, error) {
	if t.apart || len(t.locks) > 0 || len(del)+len(set) > smallMutation || ctx.Err() != nil {
		return t.Mutate(ctx, del, set)
	}
	var response *api.Response
	var cause error
	mutation := nquads(del, set)
	mutation.CommitNow = true
	err := t.commit(ctx, func(ctx context.Context) error {
		response, cause = t.txn.Mutate(ctx, mutation)
		return cause
	})
	if errors.Is(err, ErrOutcomeUnknown) {
		if refusal := t.refusalOf(ctx, nquads(del, set), cause); refusal != nil {
			return nil, refusal
		}
	}
	if t.committed = err == nil; err != nil {
		return nil, err
	}
	return blankNodes(response)
}

// refusalOf tells whether an error came from a mutation or from the commit that it carried, which Dgraph does
// not say. If the mutation alone, in a transaction that is thrown away, gets the same error, nothing was written.
func (t *Txn) refusalOf(ctx context.Context, mutation *api.Mutation, cause error) error {
	switch status.Code(cause) {
	case codes.OK, codes.Unavailable, codes.DeadlineExceeded, codes.Canceled:
		return nil
	}
	same := false
	err := t.client.call(ctx, t.alpha, func(ctx context.Context) error {
		trial := t.client.dgo.NewTxn()
		_, err := trial.Mutate(ctx, mutation)
		_ = trial.Discard(ctx) // Dgraph drops an abandoned transaction by itself
		same = err != nil && err.Error() == cause.Error()
		return err
	})
	if !same || errors.Is(err, ErrUnavailable) { // an outage can stop a commit in the same words
		return nil
	}
	return err
}

// Lock makes the transaction conflict with any concurrent one that locks one of the same keys. It writes
// nothing: Zero knows a transaction's writes only by such numbers, which the client sends with the commit.
func (t *Txn) Lock(keys []uint64) { t.locks = append(t.locks, keys...) }

// lockKeys carries the locks past dgo, which keeps the list of keys to itself.
type lockKeys struct{}

func (t *Txn) withLocks(ctx context.Context) context.Context {
	return context.WithValue(ctx, lockKeys{}, t.locks)
}

// addLocks returns a commit with the keys that [Txn.withLocks] put in its context.
func addLocks(ctx context.Context, commit *api.TxnContext) *api.TxnContext {
	locks, _ := ctx.Value(lockKeys{}).([]uint64)
	for _, key := range locks {
		commit.Keys = append(commit.Keys, strconv.FormatUint(key, 36))
	}
	return commit
}
