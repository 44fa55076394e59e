package server

import (
	"context"
	"errors"
	"slices"

	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/gql2dql/gql2dql/internal/db/dgraph"
	"github.com/gql2dql/gql2dql/rewriter"
	"github.com/gql2dql/gql2dql/server/internal/engine"
)

// planLive plans a request by the database's own schema, which other tools may alter. It
// returns a function that says, after a run, whether a new plan may mend that run's errors.
func (s *Server) planLive(ctx context.Context, current *served, request rewriter.Request, x *exchange) (outdated func() bool, err error) {
	generation := current.monitor.Generation()
	if err = s.plan(current, request, x); err != nil {
		return nil, err
	}
	if x.plan.Mutation || len(x.plan.Fetches) > 0 {
		current.monitor.Refresh(ctx)
	}
	if latest := current.monitor.Generation(); latest != generation {
		generation, err = latest, s.plan(current, request, x)
	}
	return func() bool {
		if x.plan.Mutation || !slices.ContainsFunc(x.result.Errors, refusedByDgraph) {
			return false
		}
		current.monitor.ReadSince(ctx, x.start)
		return current.monitor.Generation() != generation
	}, err
}

// refusedByDgraph knows the errors that come of a lost index, @reverse or ACL rule.
func refusedByDgraph(err *gqlerror.Error) bool {
	var refusal *dgraph.Refusal
	return errors.As(err, &refusal) || errors.Is(err, engine.ErrUnreadable)
}
