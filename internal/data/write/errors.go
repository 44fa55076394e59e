package write

import (
	"errors"
	"fmt"

	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// Code is the extensions.code of a write's error.
type Code string

// The codes.
const (
	Forbidden         Code = "FORBIDDEN"
	NotFound          Code = "NOT_FOUND"
	DuplicateKey      Code = "DUPLICATE_KEY"
	RequiredField     Code = "REQUIRED_FIELD"
	DeleteRestricted  Code = "DELETE_RESTRICTED"
	ExpectationFailed Code = "EXPECTATION_FAILED"
)

// ErrDenied starts the message of every error with the code [Forbidden].
var ErrDenied = errors.New("authorization failed")

// Error says why a write is refused. Its message tells nothing of a hidden node's values.
type Error struct {
	// Code is empty for input that is simply wrong.
	Code Code
	// Input is the object at fault, if one is.
	Input *plan.Input
	// Quiet marks what Dgraph's endpoint answers with null and no error, so as not to tell a caller what the rules hide.
	Quiet bool
	error
}

func (e *Error) Unwrap() error { return e.error }

func fail(code Code, in *plan.Input, format string, args ...any) *Error {
	return &Error{Code: code, Input: in, error: fmt.Errorf(format, args...)}
}

// refuse is [fail] without a code.
func refuse(in *plan.Input, format string, args ...any) *Error { return fail("", in, format, args...) }

func forbid(in *plan.Input, format string, args ...any) *Error {
	return fail(Forbidden, in, "%w: %s", ErrDenied, fmt.Sprintf(format, args...))
}

// quiet reports whether the write keeps silent about the denials that Dgraph's endpoint keeps silent about.
func (w *writer) quiet() bool { return !w.Strict && !w.Atomic }
