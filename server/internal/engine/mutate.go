package engine

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/write"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
	"github.com/gql2dql/gql2dql/server/internal/shape"
)

// mutate runs the fields in order, each in its own transaction. As in Dgraph,
// those after a failure are left out of the data and each gets an error.
func (r *run) mutate(p *plan.Plan, out []byte) Result {
	// A missing lambda server is known before the first write.
	for i := range p.Fields {
		if err := r.caller.Check(p.Fields[i].Remote); err != nil {
			return failure(out, err)
		}
	}
	result, stopped := Result{Data: append(out, '{')}, false
	for i := range p.Fields {
		f := &p.Fields[i]
		if stopped {
			result.Errors = append(result.Errors, fieldError(f, fmt.Errorf("mutation %s was not executed because of a previous error", f.Name)))
			continue
		}
		if i > 0 {
			result.Data = append(result.Data, ',')
		}
		entry, errs, err := r.mutation(f)
		if stopped = err != nil; stopped {
			entry, errs = []byte(`"`+f.Name+`":null`), gqlerror.List{fieldError(f, err)}
			// Dgraph answers null and no more, so as not to tell a caller what the rules hide.
			if errors.Is(err, write.ErrDenied) && !r.Debug {
				errs = nil
			}
		}
		result.Data, result.Errors = append(result.Data, entry...), append(result.Errors, errs...)
		stopped = stopped || failedRemotely(f, errs)
	}
	result.Data = append(result.Data, '}')
	return result
}

func fieldError(f *plan.Field, cause error) *gqlerror.Error {
	err := gqlerror.WrapPath(ast.Path{ast.PathName(f.Name)}, cause)
	if f.At != nil {
		err.Locations = []gqlerror.Location{{Line: f.At.Line, Column: f.At.Column}}
	}
	return err
}

// outcome is what a transaction has written, and its payload if that is read.
type outcome struct {
	*write.Changes
	created map[string]uint64
	entry   shape.Draft
}

// field runs one field, and returns its key and value.
func (r *run) field(f *plan.Field) (shape.Draft, error) {
	if f.Write == nil {
		return shape.AppendPayload(nil, f, shape.Payload{}, r.job(nil, nil))
	}
	o, err := r.transact(f, true)
	if errors.Is(err, write.ErrWrongGuess) {
		o, err = r.transact(f, false)
	}
	if err != nil {
		return shape.Draft{}, err
	}
	r.notify(f, o.Roots, o.created)
	for again := o.entry.Data == nil; again; again = r.txn.Outdated() {
		r.txn = r.Client.Read()
		o.entry, err = r.payload(f, o.Changes, o.created)
	}
	if err != nil {
		// The cause is not wrapped, because its code would tell a client to try again.
		err = errors.New("the write was committed, but its payload could not be read: " + err.Error())
	}
	return o.entry, err
}

// transact writes a field and commits it.
func (r *run) transact(f *plan.Field, mayGuess bool) (o outcome, err error) {
	w := f.Write
	// Where it can be, a payload is read before the commit, so that a failure leaves nothing written.
	payloadNext := w.Action != model.Delete && w.Payload != nil && !w.PayloadAfterCommit
	err = r.Client.Write(r.ctx, func(txn *dgraph.Txn) (err error) {
		r.txn, o = txn, outcome{}
		if mayGuess {
			err = r.guess(f, &o, !payloadNext)
		}
		if err == nil && o.Changes == nil {
			err = r.lookUpAndSend(f, &o, !payloadNext)
		}
		if err == nil {
			err = write.CheckCreated(r, w, o.Changes, o.created)
		}
		// One that needs no request is made now too, if there is still time to fail.
		if err == nil && o.entry.Data == nil && w.Payload == nil && !txn.Committed() {
			o.entry, err = r.payload(f, o.Changes, o.created)
		}
		if err != nil || !payloadNext {
			return err
		}
		sees, err := txn.SeesOwnWrites(r.ctx)
		if err == nil && sees {
			o.entry, err = r.payload(f, o.Changes, o.created)
		}
		return err
	})
	return o, err
}

// guess sends a write as one request, if it is simple enough. Last means that no payload is read before the commit.
func (r *run) guess(f *plan.Field, o *outcome, last bool) error {
	withRoots := f.Write.Payload != nil || f.Write.Listed != nil || f.Remote != nil
	g, err := write.NewGuess(f.Write, r, time.Now().UTC(), withRoots)
	if g == nil {
		return err
	}
	if err := r.mayRead(g.Reads); err != nil {
		return err
	}
	start := time.Now()
	reply, created, err := r.txn.Upsert(r.ctx, g.Upsert, last && g.Final)
	r.record("write", g.String, reply.UIDs, start)
	if errors.Is(err, dgraph.ErrTooLarge) {
		return r.tooLarge()
	} else if err != nil {
		return err
	}
	if o.Changes, err = g.Confirm(reply.JSON); err == nil {
		o.created = created
		r.txn.Lock(o.Locks)
	}
	return err
}

func (r *run) lookUpAndSend(f *plan.Field, o *outcome, last bool) (err error) {
	if o.Changes, err = write.Compute(f.Write, r, time.Now().UTC()); err != nil {
		return err
	}
	// A delete's payload shows the nodes as they were.
	if f.Write.Action == model.Delete {
		o.entry, err = r.payload(f, o.Changes, nil)
	}
	if err != nil || o.Empty() {
		return err
	}
	mutate := r.txn.Mutate
	if r.txn.Lock(o.Locks); last && !write.HasAddRules(f.Write, o.Changes) {
		mutate = r.txn.MutateLast
	}
	start := time.Now()
	o.created, err = mutate(r.ctx, o.Delete, o.Set)
	r.record("write", func() string { return dql.MutationText(o.Delete, o.Set) }, 0, start)
	return err
}

// Describe implements write.Store.
func (r *run) Describe(predicates, types []string) func() (dql.Schema, error) {
	return r.txn.Describe(r.ctx, predicates, types)
}

// payload reads the field's selection, and returns its key and value.
func (r *run) payload(f *plan.Field, changes *write.Changes, created map[string]uint64) (shape.Draft, error) {
	uids := uidsOf(changes.Roots, created)
	slices.Sort(uids)
	payload := shape.Payload{Count: changes.Count, UIDs: slices.Compact(uids)}
	if f.Write.Payload != nil && len(uids) > 0 {
		rows, err := r.Query(f.Write.Payload, payload.UIDs)
		if err != nil {
			return shape.Draft{}, err
		}
		if len(rows) > r.Limits.ReplyBytes {
			return shape.Draft{}, r.tooLarge()
		}
		payload.Rows = rows
	}
	return shape.AppendPayload(nil, f, payload, r.job(nil, nil))
}

func uidsOf(roots []dql.Node, created map[string]uint64) []uint64 {
	uids := make([]uint64, len(roots))
	for i, root := range roots {
		uids[i] = root.UID + created[root.Blank]
	}
	return uids
}
