package engine

import (
	"context"
	"errors"
	"fmt"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/gql2dql/gql2dql/executor/internal/shape"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/write"
)

// mutate runs the fields in order, each in its own transaction. As in Dgraph,
// those after a failure are left out of the data, and each gets an error.
func (o *operation) mutate(ctx context.Context, p *plan.Plan, out []byte) (shape.Draft, error) {
	// A missing lambda server is known before the first write.
	for i := range p.Fields {
		if err := o.caller.Check(p.Fields[i].Remote); err != nil {
			return shape.Draft{}, err
		}
	}
	reply := shape.Draft{Data: append(out, '{')}
	stopped := false
	for i := range p.Fields {
		f := &p.Fields[i]
		if stopped {
			reply.Errors = append(reply.Errors, fieldError(f, fmt.Errorf("mutation %s was not executed because of a previous error", f.Name)))
			continue
		}
		entry, err := o.field(ctx, f)
		if err != nil {
			entry = o.failedField(f, err)
		}
		if i > 0 {
			reply.Data = append(reply.Data, ',')
		}
		reply.Data = append(reply.Data, entry.Data...)
		reply.Errors = append(reply.Errors, entry.Errors...)
		answeredByService := f.Remote != nil && f.Remote.Call != nil
		stopped = err != nil || answeredByService && len(entry.Errors) > 0
	}
	reply.Data = append(reply.Data, '}')
	return reply, nil
}

// field runs one field, and returns its key and value. Its calls follow the commit, so that none is made twice.
func (o *operation) field(ctx context.Context, f *plan.Field) (shape.Draft, error) {
	entry, err := o.writeAlone(ctx, f)
	if err != nil {
		return entry, err
	}
	entry, err = o.caller.Finish(ctx, entry)
	if err != nil {
		return entry, afterWrite(f, fmt.Errorf("the mutation was made, but its payload could not be read: %w", err))
	}
	markLate(f, entry.Errors)
	return entry, nil
}

// writeAlone gives a field a transaction of its own, if it writes.
func (o *operation) writeAlone(ctx context.Context, f *plan.Field) (shape.Draft, error) {
	if f.Write == nil {
		return shape.AppendPayload(nil, f, shape.Payload{}, shape.Job{Limits: o.Limits})
	}
	var w *writing
	err := o.transact(ctx, func(ctx context.Context, t *transaction) error {
		w = t.start(f.Write, f)
		return w.run(ctx, f.Write.Steps)
	})
	if err != nil {
		return shape.Draft{}, err
	}
	return w.entry, w.lateErr
}

func (o *operation) failedField(f *plan.Field, cause error) shape.Draft {
	entry := shape.Draft{Data: []byte(`"` + f.Name + `":null`)}
	// Dgraph answers a denial with null and no more, so as not to tell a caller what the rules hide.
	if o.Debug || !errors.Is(cause, write.ErrDenied) {
		entry.Errors = gqlerror.List{fieldError(f, cause)}
	}
	return entry
}

func fieldError(f *plan.Field, cause error) *gqlerror.Error {
	err := gqlerror.WrapPath(ast.Path{ast.PathName(f.Name)}, cause)
	if f.At != nil {
		err.Locations = []gqlerror.Location{{Line: f.At.Line, Column: f.At.Column}}
	}
	return err
}
