package engine

import (
	"context"

	"github.com/gql2dql/gql2dql/internal/data/facts"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/write"
)

// answer reads what a question asks for, and adds it to what the write knows.
func (w *writing) answer(ctx context.Context, question facts.Question) error {
	switch q := question.(type) {
	case *facts.Definitions:
		return w.describe(ctx, q)()
	case *facts.Verdicts:
		return w.judge(ctx, q)
	case *facts.Read:
		return w.learn(ctx, &plan.Fetch{Title: q.Title, DQL: q.Query.String(), Reads: q.Query.Predicates()}, q.Learn)
	}
	panic("unknown kind of question")
}

// judge tests a rule on some nodes, and locks the edges that it has totalled.
func (w *writing) judge(ctx context.Context, q *facts.Verdicts) error {
	rule := w.plan.Guards[q.Guard]
	reply, err := w.query(ctx, rule.Fetch, q.UIDs)
	if err != nil {
		return err
	}
	for _, total := range rule.Totals {
		nodes, err := facts.UIDsIn(reply, total.Block)
		if err != nil {
			return err
		}
		w.lock(write.TotalLocks(total.Pred, nodes), nil)
	}
	passed, err := facts.UIDsIn(reply, plan.RowsKey)
	w.known.LearnVerdicts(q, passed)
	return err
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
