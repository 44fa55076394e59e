package write

import (
	"errors"

	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// ErrDenied means that an @auth rule stops the write.
var ErrDenied = errors.New("authorization failed")

// InputError is an error that one input object is to blame for. It reads as its cause does.
type InputError struct {
	Input *plan.Input
	error
}

func (e *InputError) Unwrap() error { return e.error }

// blame ties err to an input, unless an object inside that input has the blame already.
func blame(in *plan.Input, err error) error {
	if err == nil || errors.As(err, new(*InputError)) {
		return err
	}
	return &InputError{in, err}
}
