package server

import (
	"context"
	"errors"
	"net/http"
	"time"

	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/pipeline"
)

// exchange is one query or mutation, from either transport, as far as it has got.
type exchange struct {
	start   time.Time
	request pipeline.Request
	// served is the schema that has checked the caller's token.
	served pipeline.Served
	// result has no Data if the operation did not run.
	result pipeline.Result
}

// replyStart is what a reply's data is appended to.
const replyStart = `{"data":`

// graphql answers a request over HTTP.
func (s *Server) graphql(w http.ResponseWriter, r *http.Request) {
	s.allowOrigin(w, r)
	if r.Method == http.MethodOptions {
		w.WriteHeader(http.StatusNoContent)
		return
	}
	buffer := borrow()
	defer giveBack(buffer)
	s.answer(r.Context(), func(ctx context.Context, x *exchange) error {
		err := s.readRequest(ctx, r, x)
		x.request.Buffer = append(*buffer, replyStart...)
		return err
	}, func(x *exchange) {
		*buffer = s.respond(w, r, x)
	})
}

// answer counts a request as in flight while it is read, executed and replied to.
func (s *Server) answer(ctx context.Context, read func(context.Context, *exchange) error, reply func(*exchange)) {
	x := &exchange{start: time.Now()}
	ctx, cancel := pipeline.WithTimeout(ctx, s.options.Timeout)
	defer cancel()
	inFlight := s.inFlight.Add(1)
	defer s.inFlight.Add(-1)
	var err error
	if inFlight > int64(s.options.MaxInFlight) {
		err = busy(plan.Exceeded("the number of requests in flight", s.options.MaxInFlight, "max-in-flight"))
	} else {
		err = read(ctx, x)
	}
	if err != nil {
		x.result.Errors = pipeline.List(err)
	} else {
		x.result = x.served.Execute(ctx, x.request)
	}
	reply(x)
	s.observe(x)
}

// readRequest decodes a request, and finds out who sent it.
func (s *Server) readRequest(ctx context.Context, r *http.Request, x *exchange) error {
	params, err := s.readParams(r)
	if err != nil {
		return err
	}
	x.request, err = s.resolve(ctx, params, r.Header)
	if err != nil {
		return err
	}
	x.request.ReadOnly = r.Method == http.MethodGet
	x.served, err = s.pipeline.Current()
	if err != nil {
		return refusal{status: http.StatusServiceUnavailable, error: err}
	}
	if s.options.Authenticate != nil {
		x.request.Claims, err = s.options.Authenticate(r)
	} else if verifier := s.tokens.For(x.served.Model()); verifier != nil {
		x.request.Claims, err = verifier.Claims(ctx, r.Header)
		if err != nil && onlyCalls(x) {
			return nil
		}
	}
	if err != nil {
		return unauthenticated{err}
	}
	return nil
}

type unauthenticated struct{ error }

// onlyCalls reports whether services answer all of an operation. As in Dgraph it
// then needs no valid token, so that a caller can trade in one that has expired.
func onlyCalls(x *exchange) bool {
	planned, err := x.served.Plan(x.request)
	if err != nil {
		return false
	}
	calls := false
	for _, f := range planned.Fields {
		switch {
		case f.Remote != nil && f.Remote.Call != nil:
			calls = true
		case f.Remote != nil || f.Kind != plan.Constant:
			return false
		}
	}
	return calls
}

var errDraining = errors.New("the server is shutting down")
