package engine

import (
	"context"
	"errors"
	"slices"

	"github.com/gql2dql/gql2dql/executor/internal/shape"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// mutateAtomically runs all the fields in one transaction, and adds their keys and values to the reply.
// If one fails, every field is null, and one error names the cause.
func (o *operation) mutateAtomically(ctx context.Context, fields []plan.Field, reply *shape.Draft) {
	writes := make([]*writing, len(fields))
	err := o.transact(ctx, true, func(ctx context.Context, t *transaction) error {
		t.shared = true
		for i := range fields {
			if f := &fields[i]; f.Write != nil {
				writes[i] = t.start(f.Write, f)
				if err := writes[i].run(ctx, f.Write.Steps); err != nil {
					return fieldFault{f, err}
				}
			}
		}
		return nil
	})
	if newer := o.replan(ctx, err); newer != nil {
		o.mutateAtomically(ctx, newer.Fields, reply)
		return
	}
	if err != nil {
		// A commit that fails is no one field's fault, so the first that writes reports it.
		first := max(slices.IndexFunc(fields, func(f plan.Field) bool { return f.Write != nil }), 0)
		fault := fieldFault{field: &fields[first]}
		errors.As(err, &fault)
		reply.Errors = append(reply.Errors, fieldError(fault.field, err))
	}
	for i := range fields {
		f := &fields[i]
		if err != nil && f.Write != nil {
			addEntry(reply, nullEntry(f))
			continue
		}
		entry, lateErr := o.finish(ctx, f, writes[i])
		if lateErr != nil {
			entry = nullEntry(f)
			entry.Errors = append(entry.Errors, fieldError(f, lateErr))
		}
		addEntry(reply, entry)
	}
}

// fieldFault ties an error of a transaction to the field that caused it.
type fieldFault struct {
	field *plan.Field
	error
}

func (f fieldFault) Unwrap() error { return f.error }
