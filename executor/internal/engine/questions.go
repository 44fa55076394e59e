package engine

import (
	"context"

	"github.com/gql2dql/gql2dql/internal/data/facts"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// answer reads what a question asks for, and adds it to what the write knows.
func (w *writing) answer(ctx context.Context, question facts.Question) error {
	switch q := question.(type) {
	case *facts.Definitions:
		return w.describe(ctx, q)()
	case *facts.Verdicts:
		reply, err := w.query(ctx, w.plan.Guards[q.Guard], q.UIDs)
		if err != nil {
			return err
		}
		passed, err := facts.UIDsIn(reply, plan.RowsKey)
		w.known.LearnVerdicts(q, passed)
		return err
	case *facts.Read:
		return w.learn(ctx, &plan.Fetch{Title: q.Title, DQL: q.Query.String(), Reads: q.Query.Predicates()}, q.Learn)
	}
	panic("unknown kind of question")
}

func (w *writing) learn(ctx context.Context, fetch *plan.Fetch, learn func(reply []byte) error) error {
	reply, err := w.query(ctx, fetch, nil)
	if err != nil {
		return err
	}
	return learn(reply)
}

// describe starts to read live definitions, unless q is nil, and returns a function that waits for them.
func (w *writing) describe(ctx context.Context, q *facts.Definitions) func() error {
	if q == nil {
		return func() error { return nil }
	}
	wait := w.txn.Describe(ctx, q.Predicates, q.Types)
	return func() error {
		live, err := wait()
		w.known.LearnDefinitions(q, live)
		return err
	}
}
