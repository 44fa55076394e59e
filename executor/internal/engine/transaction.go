package engine

import (
	"context"
	"errors"
	"math/rand/v2"
	"sync/atomic"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/write"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
	"github.com/gql2dql/gql2dql/internal/pipeline"
)

// transaction is one attempt to write and commit. Any number of writes may share it.
type transaction struct {
	reader
	// mayGuess is false once a guess has proved wrong.
	mayGuess bool
	// shared means that more writes may follow, so that no request can carry the commit.
	shared bool
	// sentBytes counts its triples against the limit on a write.
	sentBytes int
	// beforeCommit lists the writes whose required fields are tested once all are made.
	beforeCommit []*writing
	// afterCommit runs, in order, only if this attempt is the one that commits.
	afterCommit []func(context.Context)
}

// transact runs do in a transaction, commits it, and then runs what was left for afterwards. It starts
// again with a new transaction after a conflict, a passing fault or a wrong guess, which all write nothing.
// A patient one outlasts any number of conflicts, until ctx ends.
func (o *operation) transact(ctx context.Context, patient bool, do func(context.Context, *transaction) error) error {
	ctx = dgraph.NoteCommit(ctx)
	var t *transaction
	commitWith := o.Client.Write
	if patient {
		commitWith = o.Client.WritePatiently
	}
	commit := func(mayGuess bool) error {
		return commitWith(ctx, func(txn *dgraph.Txn) error {
			t = &transaction{reader: reader{o, txn}, mayGuess: mayGuess}
			if err := do(ctx, t); err != nil {
				return err
			}
			return t.finish(ctx)
		})
	}
	err := commit(true)
	if errors.Is(err, write.ErrWrongGuess) {
		err = commit(false)
	}
	if err != nil {
		return err
	}
	for _, task := range t.afterCommit {
		task(ctx)
	}
	return nil
}

func (t *transaction) finish(ctx context.Context) error {
	for _, w := range t.beforeCommit {
		if err := w.checkRequired(ctx); err != nil {
			return fieldFault{w.field, err}
		}
	}
	return nil
}

// Transact lets a client put several writes in one transaction.
func (e *Engine) Transact(ctx context.Context, do func(pipeline.Transaction) error) error {
	o := &operation{Engine: e}
	return o.transact(ctx, false, func(_ context.Context, t *transaction) error {
		t.shared, t.mayGuess = true, false
		return do(t)
	})
}

// Write implements [pipeline.Transaction].
func (t *transaction) Write(ctx context.Context, planned *plan.Write, send pipeline.Sender) error {
	w := t.start(planned, nil)
	w.send = send
	return w.run(ctx, planned.Steps)
}

// turn deals out the conflict keys of a node, so that this process's writers in flight take different ones.
var (
	turn      atomic.Uint64
	firstTurn = uint64(rand.Uint32())
)

// lock makes the commit conflict with any concurrent one that needs one of the same locks.
func (t *transaction) lock(locks *write.Locks, variables map[dql.Var][]uint64) {
	if !locks.Empty() {
		t.txn.Lock(locks.Keys(firstTurn+turn.Add(1), variables))
	}
}
