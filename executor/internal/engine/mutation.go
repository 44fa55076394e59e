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
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
	"github.com/gql2dql/gql2dql/internal/pipeline"
)

// mutate runs the fields of a mutation.
func (o *operation) mutate(ctx context.Context, p *plan.Plan, out []byte) (shape.Draft, error) {
	// A missing lambda server is known before the first write.
	for i := range p.Fields {
		if err := o.caller.Check(p.Fields[i].Remote); err != nil {
			return shape.Draft{}, err
		}
	}
	reply := shape.Draft{Data: append(out, '{')}
	if p.Atomic {
		o.mutateAtomically(ctx, p.Fields, &reply)
	} else {
		o.mutateInTurn(ctx, p.Fields, &reply)
	}
	reply.Data = append(reply.Data, '}')
	return reply, nil
}

// mutateInTurn gives each field its own transaction. As in Dgraph, those
// after a failure are left out of the data, and each gets an error.
func (o *operation) mutateInTurn(ctx context.Context, fields []plan.Field, reply *shape.Draft) {
	stopped := false
	for i := range fields {
		f := &fields[i]
		if stopped {
			reply.Errors = append(reply.Errors, fieldError(f, fmt.Errorf("mutation %s was not executed because of a previous error", f.Name)))
			continue
		}
		entry, err := o.field(ctx, f)
		if newer := o.replan(ctx, err); newer != nil {
			fields, f = newer.Fields, &newer.Fields[i]
			entry, err = o.field(ctx, f)
		}
		if err != nil {
			entry = o.failedField(f, err, i < len(fields)-1)
		}
		addEntry(reply, entry)
		answeredByService := f.Remote != nil && f.Remote.Call != nil
		stopped = err != nil || answeredByService && len(entry.Errors) > 0
	}
}

// replan returns a new plan if a transaction was refused, and so wrote nothing, and an index or a @reverse has gone meanwhile.
func (o *operation) replan(ctx context.Context, cause error) *plan.Plan {
	if o.replanner == nil || cause == nil {
		return nil
	}
	if !errors.As(cause, new(*dgraph.Refusal)) && !errors.Is(cause, pipeline.ErrUnreadable) {
		return nil
	}
	return o.replanner.NewerPlan(ctx)
}

// field runs one field in a transaction of its own, if it writes, and returns its key and value.
func (o *operation) field(ctx context.Context, f *plan.Field) (shape.Draft, error) {
	if f.Write == nil {
		return o.finish(ctx, f, nil)
	}
	// Increments, and the locks of the directives, make writers to a popular node conflict as a matter of course.
	patient := f.Write.Extended || len(f.Write.Increments) > 0
	var w *writing
	err := o.transact(ctx, patient, func(ctx context.Context, t *transaction) error {
		w = t.start(f.Write, f)
		return w.run(ctx, f.Write.Steps)
	})
	if err != nil {
		return shape.Draft{}, err
	}
	return o.finish(ctx, f, w)
}

// finish makes a field's calls to other services. They follow the commit of w, if it writes, so that none is made twice.
func (o *operation) finish(ctx context.Context, f *plan.Field, w *writing) (entry shape.Draft, err error) {
	if w != nil {
		entry, err = w.entry, w.lateErr
	} else {
		entry, err = shape.AppendPayload(nil, f, shape.Payload{}, shape.Job{Limits: o.Limits})
	}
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

// failedField returns a null, with the error. Dgraph's endpoint gives none for a denial, so as not to tell a caller
// what the rules hide. But where that stops other fields, they must have an error to refer to.
func (o *operation) failedField(f *plan.Field, cause error, stopsOthers bool) shape.Draft {
	entry := nullEntry(f)
	var refusal *write.Error
	quiet := errors.As(cause, &refusal) && refusal.Quiet && !o.Debug
	switch {
	case !quiet:
		entry.Errors = gqlerror.List{fieldError(f, cause)}
	case stopsOthers:
		entry.Errors = gqlerror.List{fieldError(f, write.ErrDenied)}
		entry.Errors[0].Extensions = map[string]any{"code": write.Forbidden}
	}
	return entry
}

func nullEntry(f *plan.Field) shape.Draft {
	return shape.Draft{Data: []byte(`"` + f.Name + `":null`)}
}

func addEntry(reply *shape.Draft, entry shape.Draft) {
	if reply.Data[len(reply.Data)-1] != '{' {
		reply.Data = append(reply.Data, ',')
	}
	reply.Data = append(reply.Data, entry.Data...)
	reply.Errors = append(reply.Errors, entry.Errors...)
}

// fieldError places an error at a field, with the code and the input object of a refused write.
func fieldError(f *plan.Field, cause error) *gqlerror.Error {
	err := gqlerror.WrapPath(ast.Path{ast.PathName(f.Name)}, cause)
	if f.At != nil {
		err.Locations = []gqlerror.Location{{Line: f.At.Line, Column: f.At.Column}}
	}
	var refusal *write.Error
	if !errors.As(cause, &refusal) {
		return err
	}
	err.Extensions = map[string]any{}
	if refusal.Code != "" {
		err.Extensions["code"] = refusal.Code
	}
	if path := f.Write.PathTo(func(in *plan.Input) bool { return in == refusal.Input }); path != nil {
		err.Extensions["input"] = path
	}
	return err
}
