package pipeline

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"runtime/debug"
	"slices"
	"time"

	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/gql2dql/gql2dql/internal/data/allow"
	"github.com/gql2dql/gql2dql/internal/data/memory"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
)

// The errors that the executor's clients tell apart.
var (
	ErrReadOnly = errors.New("a mutation cannot be sent by GET; use POST")
	ErrInternal = errors.New("internal error; the server's log has the details")
	// ErrNotPersisted has the words that Apollo's clients look for.
	ErrNotPersisted = errors.New("PersistedQueryNotFound")
	// ErrCommitted is inside an error that came after its mutation field was committed.
	ErrCommitted = errors.New("the write was committed")
	// ErrUnreadable refuses a request from which Dgraph's ACLs would silently drop a part.
	ErrUnreadable = errors.New("the answer depends on what this server's Dgraph user may not read")
)

// codes gives the extensions.code of the errors that a client may want to act on.
var codes = []struct {
	cause error
	code  string
}{
	{dgraph.ErrOutcomeUnknown, "OUTCOME_UNKNOWN"},
	{dgraph.ErrAborted, "TRANSACTION_ABORTED"},
	{dgraph.ErrUnavailable, "DGRAPH_UNAVAILABLE"},
	{ErrCommitted, "WRITE_COMMITTED"},
	// A commit that runs out of time is ErrOutcomeUnknown, so these two mean that nothing was written.
	{context.DeadlineExceeded, "TIMEOUT"},
	{dgraph.ErrQueryTimeout, "TIMEOUT"},
	{memory.ErrBusy, "SERVER_BUSY"},
	{ErrNotPersisted, "PERSISTED_QUERY_NOT_FOUND"},
	{allow.ErrNotListed, "OPERATION_NOT_ALLOWED"},
}

// List returns an error as GraphQL errors, each with its code. It changes none, since a cached plan may hold them.
func List(err error) gqlerror.List {
	var errs gqlerror.List
	if !errors.As(err, &errs) {
		errs = gqlerror.List{gqlerror.WrapIfUnwrapped(err)}
	}
	errs = slices.Clone(errs)
	for i, err := range errs {
		if code := Code(err); code != "" {
			coded := *err
			coded.Extensions = map[string]any{"code": code}
			errs[i] = &coded
		}
	}
	return errs
}

// Code returns the extensions.code of an error, or nothing if it has none.
func Code(err error) string {
	for _, known := range codes {
		if errors.Is(err, known.cause) {
			return known.code
		}
	}
	return ""
}

// Suspect reports whether the request may be what stopped an Alpha, and so must not be repeated.
func (r *Result) Suspect() bool { return errors.Is(r.Errors, dgraph.ErrSuspect) }

// Busy reports whether the request found too little memory left.
func (r *Result) Busy() bool { return errors.Is(r.Errors, memory.ErrBusy) }

// Unreachable reports whether Dgraph could not be reached.
func (r *Result) Unreachable() bool { return errors.Is(r.Errors, dgraph.ErrUnavailable) }

// TimedOut reports whether the request ran out of time.
func (r *Result) TimedOut() bool { return errors.As(r.Errors, new(Timeout)) }

// RefusedByDgraph reports whether an error may come of a lost index, @reverse or ACL rule.
func (r *Result) RefusedByDgraph() bool {
	return errors.As(r.Errors, new(*dgraph.Refusal)) || errors.Is(r.Errors, ErrUnreadable)
}

// Timeout is the error of a request that has taken longer than this limit.
type Timeout time.Duration

func (t Timeout) Error() string {
	return fmt.Sprintf("the request took longer than the limit of %v (--timeout)", time.Duration(t))
}

// Unwrap makes a Timeout one with the deadline of a caller's own context.
func (Timeout) Unwrap() error { return context.DeadlineExceeded }

// WithTimeout returns a context that ends with a [Timeout].
func WithTimeout(ctx context.Context, limit time.Duration) (context.Context, context.CancelFunc) {
	return context.WithTimeoutCause(ctx, limit, Timeout(limit))
}

// Survive logs a panic and turns it into [ErrInternal]. It must be deferred.
func Survive(log *slog.Logger, err *error) {
	if cause := recover(); cause != nil {
		log.Error("panic", "cause", fmt.Sprint(cause), "stack", string(debug.Stack()))
		*err = ErrInternal
	}
}
