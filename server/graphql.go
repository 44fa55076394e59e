package server

import (
	"context"
	"errors"
	"net/http"
	"time"

	"github.com/gql2dql/gql2dql/internal/data/memory"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/pipeline"
	"github.com/gql2dql/gql2dql/internal/tracing"
)

// exchange is one query or mutation, from either transport, as far as it has got.
type exchange struct {
	start   time.Time
	span    *tracing.Span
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
	ctx, span := s.tracer.Request(r.Context(), r.Header)
	x := &exchange{start: time.Now(), span: span}
	account := s.pipeline.Memory().Open()
	defer account.Close()
	buffer := borrow()
	defer giveBack(buffer)
	// A request is in flight only from the end of its upload to the start of its reply, so slow clients take nobody's place.
	params, err := s.readParams(w, r, account)
	if err != nil {
		x.result.Errors = pipeline.List(err)
	} else {
		s.execute(memory.With(ctx, account), x, func(ctx context.Context) error {
			err := s.identify(ctx, r, params, x)
			x.request.Buffer = append(*buffer, replyStart...)
			return err
		})
	}
	if x.result.Listed != nil {
		s.rememberListed(params)
	}
	body, status := s.describe(w.Header(), r, x)
	span.Status(status)
	s.observe(x)
	// From here on only the body is needed. The collector is free to take the rest, and so is the budget.
	*buffer = body
	send(w, r, account, status, body)
}

// execute counts a request as in flight while prepare completes it and the executor runs it.
func (s *Server) execute(ctx context.Context, x *exchange, prepare func(context.Context) error) {
	ctx, cancel := pipeline.WithTimeout(ctx, s.options.Timeout)
	defer cancel()
	inFlight := s.inFlight.Add(1)
	defer s.inFlight.Add(-1)
	var err error
	if inFlight > int64(s.options.MaxInFlight) {
		err = busy(plan.Exceeded("the number of requests in flight", s.options.MaxInFlight, "max-in-flight"))
	} else {
		err = prepare(ctx)
	}
	if err != nil {
		x.result.Errors = pipeline.List(err)
		return
	}
	x.result = x.served.Execute(ctx, x.request)
}

// identify finds the operation that a request asks for, and who sent it.
func (s *Server) identify(ctx context.Context, r *http.Request, params params, x *exchange) (err error) {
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
		if err != nil {
			return unauthenticated{error: err}
		}
		return nil
	}
	verifier := s.tokens.For(x.served.Model())
	if verifier == nil {
		return nil
	}
	x.request.Claims, err = verifier.Claims(ctx, r.Header)
	switch {
	case err != nil:
		return withBadToken(ctx, r, x, err)
	case x.request.Claims == nil && x.served.Model().Authorization.ClosedByDefault:
		return withNoToken(ctx, r, x)
	}
	return nil
}

var errDraining = errors.New("the server is shutting down")
