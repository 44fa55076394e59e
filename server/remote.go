package server

import (
	"context"
	"net/http"
	"slices"

	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter"
	"github.com/gql2dql/gql2dql/server/internal/engine"
)

// execute runs a plan on Dgraph, and then its calls to other services. It appends the data to out.
func (s *Server) execute(ctx context.Context, caller http.Header, p *plan.Plan, out []byte) engine.Result {
	if !slices.ContainsFunc(p.Fields, func(f plan.Field) bool { return f.Remote != nil }) {
		return s.engine.Run(ctx, p, out)
	}
	ctx = s.remote.For(ctx, caller)
	// The engine makes a mutation's calls, between its writes. A missing lambda server is known before the first.
	if p.Mutation {
		for i := range p.Fields {
			if err := s.remote.Check(p.Fields[i].Remote); err != nil {
				return engine.Result{Data: append(out, "null"...), Errors: gqlerror.List{gqlerror.Wrap(err)}}
			}
		}
		return s.engine.Run(ctx, p, out)
	}
	result := s.engine.Run(ctx, p, out)
	data, errs, err := s.remote.Resolve(ctx, p.Fields, result.Data[len(out):], result.Errors)
	if err != nil {
		data, errs = []byte("null"), gqlerror.List{gqlerror.Wrap(err)}
	}
	result.Data, result.Errors = append(result.Data[:len(out)], data...), errs
	return result
}

// onlyCalls reports whether services answer all of an operation. As in Dgraph it
// then needs no valid token, so that a caller can trade in one that has expired.
func (s *Server) onlyCalls(current *served, request rewriter.Request) bool {
	var trial exchange
	if s.plan(current, request, &trial) != nil {
		return false
	}
	calls := false
	for _, f := range trial.plan.Fields {
		isCall := f.Remote != nil && f.Remote.Call != nil
		if calls = calls || isCall; !isCall && (f.Kind != plan.Constant || f.Remote != nil) {
			return false
		}
	}
	return calls
}
