package engine

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/executor/internal/shape"
	"github.com/gql2dql/gql2dql/internal/data/facts"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/write"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
	"github.com/gql2dql/gql2dql/internal/pipeline"
)

// writing is one write in one transaction, as far as its steps have got.
type writing struct {
	*transaction
	plan *plan.Write
	// field is nil for a write without a reply, and send is nil unless a client sends the triples itself.
	field *plan.Field
	send  pipeline.Sender
	now   time.Time

	known   *facts.Facts
	changes *write.Changes
	// created gives the uids of the new nodes, once they are sent.
	created map[string]uint64
	// entry is the field's key and value. If those are read after the commit, lateErr is why that failed.
	entry   shape.Draft
	lateErr error
}

func (t *transaction) start(planned *plan.Write, f *plan.Field) *writing {
	w := &writing{transaction: t, plan: planned, field: f, now: time.Now().UTC(), known: facts.New(), changes: &write.Changes{}}
	if f != nil && f.Remote != nil && f.Remote.Webhook != nil {
		t.afterCommit = append(t.afterCommit, func(ctx context.Context) {
			t.caller.Notify(ctx, f.Remote, t.Client.NotedCommit(ctx), w.roots())
		})
	}
	return w
}

// run takes the steps in order.
func (w *writing) run(ctx context.Context, steps []plan.Step) error {
	for i, step := range steps {
		var err error
		rest := steps[i+1:]
		switch step := step.(type) {
		case *plan.Guess:
			sent, err := w.guess(ctx, step, rest)
			if err != nil {
				return err
			}
			if !sent {
				return w.run(ctx, slices.Concat(step.Otherwise, rest))
			}
		case *plan.LookUp:
			err = w.lookUp(ctx, step)
		case plan.Expect:
			err = write.CheckExpectation(step.Tests, len(w.known.Matched))
		case plan.Cascade:
			err = w.cascade(ctx)
		case plan.Compute:
			err = w.compute(ctx)
		case plan.CheckRule:
			err = w.checkRule(ctx, step.Guard)
		case plan.Apply:
			err = w.apply(ctx, rest)
		case plan.CheckUnique:
			err = w.changes.TakenKey
			for i := 0; i < len(w.changes.Unique) && err == nil; i++ {
				err = w.checkUnique(ctx, w.changes.Unique[i])
			}
		case plan.CheckRequired:
			w.beforeCommit = append(w.beforeCommit, w)
		case plan.ReadPayload:
			err = w.readPayload(ctx, step)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// guess sends the write as one upsert, and reports false if it is not simple enough after all.
func (w *writing) guess(ctx context.Context, step *plan.Guess, rest []plan.Step) (sent bool, err error) {
	if !w.mayGuess {
		return false, nil
	}
	guessed, question := write.Guess(w.plan, step, w.known, w.now)
	for question != nil {
		if err := w.answer(ctx, question); err != nil {
			return false, err
		}
		guessed, question = write.Guess(w.plan, step, w.known, w.now)
	}
	if guessed == nil {
		return false, nil
	}
	if err := w.mayRead(ctx, guessed.Query.Predicates()); err != nil {
		return false, err
	}
	upsert, err := w.boundGuess(ctx, guessed.Upsert)
	if err != nil {
		return false, err
	}
	start := time.Now()
	reply, created, err := w.txn.Upsert(ctx, upsert, guessed.Final && w.mayCommit(rest))
	w.record("write", upsert.String, reply.UIDs, start)
	if errors.Is(err, dgraph.ErrTooLarge) {
		return false, w.tooLarge()
	}
	if errors.Is(err, dgraph.ErrTooManyTriples) {
		// One upsert cannot be split, but what the usual steps send can.
		return false, write.ErrWrongGuess
	}
	if err != nil {
		return false, err
	}
	variables, err := guessed.Confirm(reply.JSON)
	if err != nil {
		return false, err
	}
	if err := w.countGuessed(guessed.Changes.Count); err != nil {
		return false, err
	}
	w.changes, w.created = guessed.Changes, created
	w.lock(&w.changes.Locks, variables)
	return true, nil
}

// lookUp reads the live definitions while its request is under way.
func (w *writing) lookUp(ctx context.Context, step *plan.LookUp) error {
	question := w.known.AskDefinitions(slices.Concat(step.Named, step.Deleted), step.Types)
	described := w.describe(ctx, question)
	var lookupErr error
	if step.Fetch != nil {
		lookupErr = w.learn(ctx, step.Fetch, func(reply []byte) error { return w.known.LearnLookup(step.Lookup, plan.RowsKey, reply) })
	}
	if err := described(); err != nil {
		return err
	}
	if w.plan.Action == model.Delete && len(w.known.Matched) == 0 && lookupErr == nil {
		return nil
	}
	// A missing predicate fails the lookup too, but in words that name no cure, so this error comes first.
	if err := write.CheckStorage(step.Named, w.known); err != nil {
		return err
	}
	return lookupErr
}

func (w *writing) cascade(ctx context.Context) error {
	cascade := write.NewCascade(w.plan, w.known, w.Limits.Rows)
	for {
		read, err := cascade.Next()
		if read == nil {
			return err
		}
		if err := w.answer(ctx, read); err != nil {
			return err
		}
	}
}

func (w *writing) compute(ctx context.Context) error {
	if err := w.payForMatches(ctx); err != nil {
		return err
	}
	for {
		changes, question, err := write.Compute(w.plan, w.known, w.now)
		if err != nil {
			return err
		}
		if question == nil {
			w.changes = changes
			return nil
		}
		if err := w.answer(ctx, question); err != nil {
			return err
		}
	}
}

func (w *writing) apply(ctx context.Context, rest []plan.Step) error {
	if w.changes.Empty() {
		return nil
	}
	if err := w.payForTriples(ctx, w.changes.Delete, w.changes.Set); err != nil {
		return err
	}
	w.lock(&w.changes.Locks, nil)
	send := w.txn.Mutate
	if w.mayCommit(rest) {
		send = w.txn.MutateLast
	}
	mutate := func(del, set dql.Triples) (map[string]uint64, error) {
		start := time.Now()
		created, err := send(ctx, del, set)
		w.record("write", func() string { return dql.MutationText(del, set) }, 0, start)
		return created, err
	}
	var err error
	if w.send != nil {
		w.created, err = w.send(w.changes, mutate)
	} else {
		w.created, err = mutate(w.changes.Delete, w.changes.Set)
	}
	return err
}

// mayCommit reports whether a request may carry the commit, because no step after it reads in the transaction.
func (w *writing) mayCommit(rest []plan.Step) bool {
	return !w.shared && !slices.ContainsFunc(rest, func(step plan.Step) bool {
		switch step := step.(type) {
		case plan.CheckRule:
			return len(w.changes.Demands[step.Guard]) > 0
		case plan.CheckUnique:
			return len(w.changes.Unique) > 0 || w.changes.TakenKey != nil
		case plan.CheckRequired:
			return len(w.changes.Emptied) > 0
		case plan.ReadPayload:
			return w.plan.Payload != nil && !step.AfterCommit
		}
		return true
	})
}

// uidOf returns the uid of a stored node, or of a new one that has been sent.
func (w *writing) uidOf(node dql.Node) uint64 {
	if node.Blank != "" {
		return w.created[node.Blank]
	}
	return node.UID
}
