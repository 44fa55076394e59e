package engine

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/gql2dql/gql2dql/internal/data/facts"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/write"
)

// checkRule denies the write if a node fails a rule that the changes demand of it.
func (w *writing) checkRule(ctx context.Context, guard model.Guard) error {
	demands := w.changes.Demands[guard]
	uids := make([]uint64, len(demands))
	for i, demand := range demands {
		uids[i] = w.uidOf(demand.Node)
	}
	if question := w.known.AskVerdicts(guard, uids); question != nil {
		if err := w.answer(ctx, question); err != nil {
			return err
		}
	}
	for i, demand := range demands {
		if !w.known.Passes(guard, uids[i]) {
			return demand.Denial(guard)
		}
	}
	return nil
}

// checkUnique reads the tuples of the changed nodes, and then those of the nodes that may share one.
func (w *writing) checkUnique(ctx context.Context, changed write.Changed) error {
	constraint := changed.Constraint
	uids := make([]uint64, len(changed.Nodes))
	for i, subject := range changed.Nodes {
		uids[i] = w.uidOf(subject.Node)
	}
	tuples := facts.Tuples{}
	if err := w.answer(ctx, facts.ReadTuples("read the unique "+constraint.String(), constraint.Fields(), uids, tuples)); err != nil {
		return err
	}
	maps.DeleteFunc(tuples, func(_ uint64, tuple facts.Tuple) bool { return tuple == nil })
	if len(tuples) == 0 {
		return nil
	}
	whole := slices.Collect(maps.Values(tuples))
	if err := w.answer(ctx, w.known.ReadRivals("find the nodes that may have the same", constraint.Type, constraint.Fields(), whole, tuples)); err != nil {
		return err
	}
	locks, err := changed.Judge(uids, tuples)
	if err != nil {
		return err
	}
	w.lock(locks, nil)
	return nil
}

// checkRequired fails if a required field that the write may have emptied has no value now. A node that is gone needs none.
func (w *writing) checkRequired(ctx context.Context) error {
	uids := map[*model.Field][]uint64{}
	for _, emptied := range w.changes.Emptied {
		uids[emptied.Field] = append(uids[emptied.Field], w.uidOf(emptied.Node))
	}
	tuples := map[*model.Field]facts.Tuples{}
	byName := func(a, b *model.Field) int { return strings.Compare(a.String(), b.String()) }
	for _, f := range slices.SortedFunc(maps.Keys(uids), byName) {
		tuples[f] = facts.Tuples{}
		if err := w.answer(ctx, facts.ReadTuples("read the required "+f.String(), []*model.Field{f}, uids[f], tuples[f])); err != nil {
			return err
		}
	}
	for _, emptied := range w.changes.Emptied {
		if tuple, exists := tuples[emptied.Field][w.uidOf(emptied.Node)]; exists && tuple == nil {
			return emptied.Failure()
		}
	}
	return nil
}
