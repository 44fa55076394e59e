package engine

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/gql2dql/gql2dql/executor/internal/shape"
	"github.com/gql2dql/gql2dql/internal/data/memory"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
)

// read runs a query on Dgraph, and then makes its calls.
func (o *operation) read(ctx context.Context, p *plan.Plan, out []byte) (shape.Draft, error) {
	draft, err := o.inSnapshot(func(r reader) (shape.Draft, error) { return r.answer(ctx, p, out) })
	if err != nil {
		return draft, err
	}
	return o.caller.Finish(ctx, draft)
}

// inSnapshot runs do in a read-only transaction. Dgraph gives up a snapshot when a tablet moves, and do then runs again.
func (o *operation) inSnapshot(do func(reader) (shape.Draft, error)) (shape.Draft, error) {
	for {
		r := reader{o, o.Client.Read()}
		draft, err := do(r)
		if !r.txn.Outdated() {
			return draft, err
		}
	}
}

// answer runs a plan, and its fallback too if its reply is in doubt.
func (r reader) answer(ctx context.Context, p *plan.Plan, out []byte) (shape.Draft, error) {
	draft, err := r.attempt(ctx, p, out)
	if p.Fallback == nil || !inDoubt(err) {
		return draft, err
	}
	fallback, refusal := p.Fallback()
	if refusal != nil {
		return shape.Draft{}, refusal
	}
	return r.attempt(ctx, fallback, out)
}

func inDoubt(err error) bool {
	var refusal *dgraph.Refusal
	// Dgraph fails so where a page by several keys ends next to the rows that lack the first.
	return errors.Is(err, shape.ErrInDoubt) || errors.As(err, &refusal) && strings.Contains(refusal.Message, "Arguments of different type")
}

func (r reader) attempt(ctx context.Context, p *plan.Plan, out []byte) (shape.Draft, error) {
	fields, replies, size := p.Fields, make(map[*plan.Fetch]shape.Reply, len(p.Fetches)), 0
	for _, fetch := range p.Fetches {
		reply, window, err := r.firstFull(ctx, fetch)
		if window != nil {
			fields = slices.Clone(fields)
			i := slices.IndexFunc(fields, func(f plan.Field) bool { return f.Fetch == fetch })
			fields[i], fetch = *window.Field, window.Fetch
		}
		if p.Fallback != nil && inDoubt(err) {
			return shape.Draft{}, err
		}
		replies[fetch] = shape.Reply{JSON: reply, Err: err}
		size += len(reply)
		if size > r.Limits.ReplyBytes {
			return shape.Draft{}, r.tooLarge()
		}
	}
	// The data is rarely longer than Dgraph's, which also has each node's uid.
	// Unlike slices.Grow, make leaves new pages untouched, so those that stay unused take no memory.
	if cap(out)-len(out) < size {
		out = append(make([]byte, 0, len(out)+size), out...)
	}
	return shape.Append(out, r.job(ctx, fields, replies))
}

func (r reader) job(ctx context.Context, fields []plan.Field, replies map[*plan.Fetch]shape.Reply) shape.Job {
	fetchPage := func(fetch *plan.Fetch, uids []uint64) ([]byte, error) { return r.query(ctx, fetch, uids) }
	return shape.Job{Fields: fields, Replies: replies, FetchPage: fetchPage, Limits: r.Limits, Account: memory.Of(ctx)}
}

// firstFull tries a fetch's windows before the fetch itself, and returns the window whose reply stands, if one does.
func (r reader) firstFull(ctx context.Context, fetch *plan.Fetch) ([]byte, *plan.Window, error) {
	for i, window := range fetch.Windows {
		if r.short.has(window.ID) {
			continue
		}
		reply, full, err := r.try(ctx, window)
		// An old sample can make a window far larger than was planned, though Dgraph may find the page
		// itself within the limits. The later windows are larger still.
		if errors.Is(err, plan.ErrOverLimit) && window.Search == nil {
			r.short.add(window.ID)
			break
		}
		if err != nil {
			return nil, nil, err
		}
		if full {
			return reply, &fetch.Windows[i], nil
		}
		r.short.add(window.ID)
	}
	reply, err := r.query(ctx, fetch, nil)
	return reply, nil, err
}

// try sends a window, and reports whether its reply stands.
func (r reader) try(ctx context.Context, window plan.Window) (reply []byte, full bool, err error) {
	reply, err = r.query(ctx, window.Fetch, nil)
	if err != nil {
		return nil, false, err
	}
	full, err = shape.Fills(reply, window, r.Limits)
	return reply, full, err
}
