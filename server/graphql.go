package server

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter"
	"github.com/gql2dql/gql2dql/server/internal/engine"
)

// exchange is one request, as far as it has got.
type exchange struct {
	params
	start   time.Time
	plan    *plan.Plan
	rewrite time.Duration
	// result has no Data if the operation did not run.
	result engine.Result
}

func (s *Server) graphql(w http.ResponseWriter, r *http.Request) {
	if s.allowOrigin(w, r); r.Method == http.MethodOptions {
		w.WriteHeader(http.StatusNoContent)
		return
	}
	x := &exchange{start: time.Now()}
	defer s.inFlight.Add(-1)
	buffer := borrow()
	var err error
	if s.inFlight.Add(1) > int64(s.config.MaxInFlight) {
		w.Header().Set("Retry-After", "1")
		err = refusal{http.StatusServiceUnavailable, plan.Exceeded("the number of requests in flight", s.config.MaxInFlight, "max-in-flight")}
	} else {
		err = s.answer(r, x, append(*buffer, `{"data":`...))
	}
	*buffer = s.respond(w, r, x, err)
	giveBack(buffer)
	s.observe(x, err)
}

// answer runs the request, and appends its data to out.
func (s *Server) answer(r *http.Request, x *exchange, out []byte) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			s.log.Error("panic", "cause", fmt.Sprint(cause), "stack", string(debug.Stack()))
			x.result, err = engine.Result{}, refuse(http.StatusInternalServerError, "internal error; the server's log has the details")
		}
	}()
	ctx, cancel := context.WithTimeoutCause(r.Context(), s.config.Timeout, timeout(s.config.Timeout))
	defer cancel()
	if x.params, err = s.readParams(r); err != nil {
		return err
	}
	if err = s.resolvePersisted(ctx, &x.params); err != nil {
		return err
	}
	current, err := s.schema()
	if err != nil {
		return refusal{http.StatusServiceUnavailable, err}
	}
	request := rewriter.Request{Query: x.Query, OperationName: x.OperationName, Variables: x.Variables}
	if current.verifier != nil {
		if request.Claims, err = current.verifier.Claims(ctx, r.Header); err != nil && !s.onlyCalls(current, request) {
			return unauthenticated{err}
		}
	}
	outdated, err := s.planLive(ctx, current, request, x)
	if err != nil {
		return err
	}
	if x.plan.Mutation && r.Method == http.MethodGet {
		return refuse(http.StatusMethodNotAllowed, "a mutation cannot be sent by GET; use POST")
	}
	x.result = s.execute(ctx, r.Header, x.plan, out)
	if outdated() {
		if x.result = (engine.Result{}); s.plan(current, request, x) == nil {
			x.result = s.execute(ctx, r.Header, x.plan, out)
		}
	}
	return nil
}

func (s *Server) plan(current *served, request rewriter.Request, x *exchange) error {
	strategy := rewriter.Strategy(s.config.Strategy)
	if asked := rewriter.Strategy(x.Extensions.Strategy); asked != "" {
		if strategy = asked; !s.config.Debug || current.rewriters[strategy] == nil {
			return errors.New("extensions.strategy needs a server with --debug, and one of auto, cascade and inverse")
		}
	}
	start := time.Now()
	planned, err := current.rewriters[strategy].Rewrite(request)
	if x.rewrite = time.Since(start); err == nil {
		x.plan = plan.Of(planned)
	}
	return err
}

type unauthenticated struct{ error }

type timeout time.Duration

func (t timeout) Error() string {
	return fmt.Sprintf("the request took longer than the limit of %v (--timeout)", time.Duration(t))
}

// allowOrigin answers CORS for the origins that the schema or a flag names.
func (s *Server) allowOrigin(w http.ResponseWriter, r *http.Request) {
	origin := r.Header.Get("Origin")
	if origin == "" {
		return
	}
	allowed := s.config.Origins
	if current := s.current.Load(); current != nil {
		allowed = slices.Concat(allowed, current.model.AllowedOrigins)
	}
	h := w.Header()
	h.Add("Vary", "Origin")
	switch {
	case slices.ContainsFunc(allowed, func(typed string) bool { return strings.EqualFold(strings.TrimSuffix(typed, "/"), origin) }):
		h.Set("Access-Control-Allow-Origin", origin)
		h.Set("Access-Control-Allow-Credentials", "true")
	case slices.Contains(allowed, "*"):
		h.Set("Access-Control-Allow-Origin", "*")
	default:
		return
	}
	if r.Method == http.MethodOptions {
		h.Set("Access-Control-Allow-Methods", "GET, POST")
		h.Set("Access-Control-Allow-Headers", r.Header.Get("Access-Control-Request-Headers"))
		h.Set("Access-Control-Max-Age", "600")
	}
}
