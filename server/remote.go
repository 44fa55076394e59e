package server

import (
	"context"
	"net/http"

	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter"
	"github.com/gql2dql/gql2dql/server/internal/engine"
)

// execute runs a plan on Dgraph, and then its calls to other services. It appends the data to out.
func (s *Server) execute(ctx context.Context, caller http.Header, p *plan.Plan, out []byte) engine.Result {
	return s.engine.Run(ctx, s.remote.For(caller), p, out)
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
