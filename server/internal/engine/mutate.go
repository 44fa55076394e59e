package engine

import (
	"bytes"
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

// field runs one field, and returns its key and value.
func (r *run) field(f *plan.Field) (entry []byte, errs gqlerror.List, err error) {
	if f.Write == nil {
		return fmt.Appendf(nil, `"%s":%s`, f.Name, f.JSON), nil, nil
	}
	var changes *write.Changes
	var created map[string]uint64
	w, payloadLater := f.Write, false
	err = r.Client.Write(r.ctx, func(txn *dgraph.Txn) (err error) {
		r.txn = txn
		if changes, err = write.Compute(w, r, time.Now().UTC()); err != nil {
			return err
		}
		// A delete's payload shows the nodes as they were. One without rows needs nothing from Dgraph.
		if w.Action == model.Delete || w.Payload == nil {
			if entry, errs, err = r.payload(f, changes, nil); err != nil {
				return err
			}
		}
		// Where it can be, any other is read before the commit, so that a failure leaves nothing written.
		payloadNext := w.Action != model.Delete && w.Payload != nil && !w.PayloadAfterCommit
		if created, err = r.send(changes, !payloadNext && !write.HasAddRules(w, changes)); err == nil {
			err = write.CheckCreated(r, w, changes, created)
		}
		if payloadLater = w.PayloadAfterCommit; err == nil && payloadNext {
			payloadNext, err = txn.SeesOwnWrites(r.ctx)
			payloadLater = !payloadNext
		}
		if err == nil && payloadNext {
			entry, errs, err = r.payload(f, changes, created)
		}
		return err
	})
	if err == nil {
		r.notify(f, changes.Roots, created)
	}
	if err != nil || !payloadLater {
		return entry, errs, err
	}
	for again := true; again; again = r.txn.Outdated() {
		r.txn = r.Client.Read()
		entry, errs, err = r.payload(f, changes, created)
	}
	if err != nil {
		// The cause is not wrapped, because its code would tell a client to try again.
		err = errors.New("the write was committed, but its payload could not be read: " + err.Error())
	}
	return entry, errs, err
}

// Describe implements write.Store.
func (r *run) Describe(predicates, types []string) func() (dql.Schema, error) {
	return r.txn.Describe(r.ctx, predicates, types)
}

// send writes the changes, and returns the uids of the new nodes. Last means that nothing is read afterwards.
func (r *run) send(changes *write.Changes, last bool) (map[string]uint64, error) {
	if changes.Empty() {
		return nil, nil
	}
	mutate := r.txn.Mutate
	if r.txn.Lock(changes.Locks); last {
		mutate = r.txn.MutateLast
	}
	start := time.Now()
	created, err := mutate(r.ctx, changes.Delete, changes.Set)
	r.record("write", func() string { return dql.MutationText(changes.Delete, changes.Set) }, 0, start)
	return created, err
}

// payload reads the field's selection, and returns its key and value.
func (r *run) payload(f *plan.Field, changes *write.Changes, created map[string]uint64) ([]byte, gqlerror.List, error) {
	message := "Deleted"
	if changes.Count == 0 {
		message = "No nodes were deleted"
	}
	object := fmt.Appendf(nil, `{"payload":{%q:%d,%q:%q,`, plan.NumUIDsKey, changes.Count, plan.MessageKey, message)
	blocks := []byte("{}")
	if f.Write.Payload != nil && len(changes.Roots) > 0 {
		uids := make([]uint64, len(changes.Roots))
		for i, root := range changes.Roots {
			uids[i] = root.UID + created[root.Blank]
		}
		slices.Sort(uids)
		var err error
		if blocks, err = r.Query(f.Write.Payload, slices.Compact(uids)); err != nil {
			return nil, nil, err
		}
		if len(blocks) > r.Limits.ReplyBytes {
			return nil, nil, r.tooLarge()
		}
	}
	root := *f
	root.Kind, root.Fetch = plan.Nodes, &plan.Fetch{Keys: []string{"payload"}}
	object = append(append(object, bytes.TrimPrefix(blocks, []byte("{"))...), '}')
	data, errs, err := shape.Append(nil, r.job([]plan.Field{root}, map[*plan.Fetch]shape.Reply{root.Fetch: {JSON: object}}))
	if err != nil {
		return nil, nil, err
	}
	return data[1 : len(data)-1], errs, nil
}
