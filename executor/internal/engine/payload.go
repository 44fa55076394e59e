package engine

import (
	"context"
	"fmt"
	"slices"

	"github.com/gql2dql/gql2dql/executor/internal/shape"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// readPayload makes the field's value before the commit where it can, so that an error in it still rolls the write back.
func (w *writing) readPayload(ctx context.Context, step plan.ReadPayload) error {
	if w.field == nil {
		return nil
	}
	later, err := w.payloadMustWait(ctx, step)
	if err != nil {
		return err
	}
	if later {
		w.afterCommit = append(w.afterCommit, w.readCommittedPayload)
		return nil
	}
	w.entry, err = w.payload(ctx, w.reader)
	return err
}

func (w *writing) payloadMustWait(ctx context.Context, step plan.ReadPayload) (bool, error) {
	switch {
	case w.txn.Committed():
		return true, nil
	case w.plan.Payload == nil:
		return false, nil
	case step.AfterCommit:
		return true, nil
	case w.shared || w.plan.Action == model.Delete:
		// After the commit it would show the nodes as later writes have left them.
		return false, nil
	}
	sees, err := w.txn.SeesOwnWrites(ctx)
	return !sees, err
}

func (w *writing) readCommittedPayload(ctx context.Context) {
	entry, err := w.inSnapshot(func(r reader) (shape.Draft, error) { return w.payload(ctx, r) })
	if err != nil {
		w.lateErr = afterWrite(w.field, fmt.Errorf("the write was committed, but its payload could not be read: %w", err))
	}
	w.entry = entry
}

// payload reads the field's selection, and returns its key and value.
func (w *writing) payload(ctx context.Context, r reader) (shape.Draft, error) {
	uids := w.roots()
	slices.Sort(uids)
	payload := shape.Payload{Count: w.changes.Count, UIDs: slices.Compact(uids)}
	if w.plan.Payload != nil && len(uids) > 0 {
		rows, err := r.query(ctx, w.plan.Payload, payload.UIDs)
		if err != nil {
			return shape.Draft{}, err
		}
		if len(rows) > w.Limits.ReplyBytes {
			return shape.Draft{}, w.tooLarge()
		}
		payload.Rows = rows
	}
	return shape.AppendPayload(nil, w.field, payload, r.job(ctx, nil, nil))
}

// roots returns the uids of the payload's nodes, in the order of the input.
func (w *writing) roots() []uint64 {
	uids := make([]uint64, len(w.changes.Roots))
	for i, root := range w.changes.Roots {
		uids[i] = w.uidOf(root)
	}
	return uids
}
