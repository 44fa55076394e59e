package engine

import (
	"errors"

	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
	"github.com/gql2dql/gql2dql/internal/pipeline"
)

// lateError is an error that came after a mutation field may have written. It reads as
// its cause does, but has the code of its outcome, since the cause's would invite a retry.
type lateError struct {
	error
	outcome error
}

func (l lateError) Unwrap() error { return l.outcome }

// afterWrite marks an error of a field whose transaction has committed, or whose service may have been called.
func afterWrite(f *plan.Field, cause error) error {
	if f.Write == nil {
		return lateError{cause, dgraph.ErrOutcomeUnknown}
	}
	return lateError{cause, pipeline.ErrCommitted}
}

// markLate applies [afterWrite] to those errors inside a field's value that would have a code, such as that of a call that timed out.
func markLate(f *plan.Field, errs gqlerror.List) {
	for i, err := range errs {
		if pipeline.Code(err) != "" {
			late := *err
			late.Err = afterWrite(f, errors.New(err.Message))
			errs[i] = &late
		}
	}
}
