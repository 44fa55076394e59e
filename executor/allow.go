package executor

import (
	"context"
	"errors"

	"github.com/gql2dql/gql2dql/gqlschema"
	"github.com/gql2dql/gql2dql/internal/data/allow"
	"github.com/gql2dql/gql2dql/internal/pipeline"
	"github.com/gql2dql/gql2dql/internal/tracing"
	"github.com/gql2dql/gql2dql/rewriter"
)

// loadList returns nil if every operation may run.
func loadList(sources []gqlschema.Source) (*allow.List, error) {
	if sources == nil {
		return nil, nil
	}
	return allow.Load(sources)
}

func (c *core) List() *allow.List { return c.list }

// screen refuses a request whose operation is not listed, and leaves only that operation in its Query.
// Without a list it returns neither an operation nor an error.
func (c *core) screen(ctx context.Context, request *pipeline.Request) (*allow.Operation, error) {
	if c.list == nil {
		return nil, nil
	}
	match, err := c.list.Match(request.Query, request.OperationName, c.engine.Limits.Tokens)
	if err != nil {
		c.nameSpan(tracing.Of(ctx), *request, nil)
		return nil, err
	}
	request.Query = match.Query
	return match.Operation, nil
}

// checkList refuses a first schema that a listed operation does not fit. A later one is served all the
// same: it may have stricter rules than the one before, and the other operations must not go without them.
func (c *core) checkList(validator *rewriter.Rewriter) error {
	if c.list == nil {
		return nil
	}
	faults := c.list.Check(validator.Validate)
	c.misfits.Store(int64(len(faults)))
	if c.current.Load() == nil && len(faults) > 0 {
		err := errors.Join(faults...)
		select {
		case c.misfit <- err:
		default:
		}
		return err
	}
	for _, fault := range faults {
		c.options.Log.Error("a listed operation does not fit the new schema", "error", fault.Error())
	}
	return nil
}

func (c *core) Misfit() <-chan error { return c.misfit }
