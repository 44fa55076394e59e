package remote

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/gql2dql/gql2dql/executor/internal/shape"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/tracing"
)

// job is one HTTP request, and then its answer.
type job struct {
	remote *plan.Remote
	call   *plan.Call
	// inputs has the input of each question.
	questions []shape.Question
	inputs    []json.RawMessage

	// values has an entry for each input, or none if the call failed.
	values []json.RawMessage
	// errs may come with values too, from a GraphQL service.
	errs gqlerror.List
}

func (j *job) batched() bool {
	return j.call != j.remote.Call && (j.call.Resolver.Batch || j.call.Resolver.Lambda)
}

// runAll runs jobs side by side. Their replies may hold so many bytes together.
func (c Caller) runAll(ctx context.Context, jobs []*job, bytes int) {
	var budget, next atomic.Int64
	budget.Store(int64(bytes))
	var workers sync.WaitGroup
	for range min(len(jobs), c.AtOnce) {
		workers.Go(func() {
			for i := next.Add(1) - 1; i < int64(len(jobs)); i = next.Add(1) - 1 {
				j := jobs[i]
				if err := c.run(ctx, j, &budget); err != nil {
					j.errs = append(j.errs, gqlerror.Wrap(fmt.Errorf("the call for %s failed: %w", j.call.Name, err)))
				}
			}
		})
	}
	workers.Wait()
}

func (c Caller) run(ctx context.Context, j *job, budget *atomic.Int64) (err error) {
	// No handler stands above this goroutine to keep a fault from ending the process.
	defer func() {
		if cause := recover(); cause != nil {
			c.Log.Error("panic", "cause", fmt.Sprint(cause), "call", j.call.Name)
			j.values, err = nil, errors.New("internal error; the server's log has the details")
		}
	}()
	if budget.Load() < 0 {
		return c.tooLarge()
	}
	out, err := c.request(j.remote, j.call, c.header, j.inputs)
	if err != nil || ctx.Err() != nil {
		return errors.Join(err, context.Cause(ctx))
	}
	kind, start := "http", time.Now()
	if j.call.Resolver.Lambda {
		kind = "lambda"
	}
	ctx, span := tracing.Call(ctx, kind, j.call.Name, out.method)
	status, body, err := c.send(ctx, out, budget)
	if err == nil {
		err = j.decode(status, compact(body))
	}
	c.finished(span, kind, err != nil || len(j.errs) > 0, start)
	return err
}

// decode takes nil for a body that is not JSON. A service's own errors stand in for ours.
func (j *job) decode(status int, value json.RawMessage) error {
	graphQL := j.call.Resolver.GraphQL
	if graphQL != nil || !succeeded(status) {
		j.errs = serviceErrors(objectOf(value)["errors"])
	}
	isJSON := value != nil
	if graphQL != nil {
		value = objectOf(objectOf(value)["data"])[graphQL.Field]
	} else if !succeeded(status) {
		value = nil
	}
	switch {
	case len(j.errs) > 0 && isNull(value):
		return nil
	case value == nil && !succeeded(status):
		return fmt.Errorf("the service answered with status %d", status)
	case !isJSON:
		return errors.New("the service's reply is not JSON")
	case value == nil:
		return fmt.Errorf("the service's reply has no data.%s", graphQL.Field)
	case !j.batched():
		j.values = []json.RawMessage{value}
	case value[0] != '[':
		return errors.New("the service must give a list, with an entry for each parent")
	default:
		values := slices.Collect(items(value))
		if len(values) != len(j.inputs) {
			return fmt.Errorf("the service gave %d entries for %d parents", len(values), len(j.inputs))
		}
		j.values = values
	}
	return nil
}

// serviceErrors keeps messages and extensions. The paths and locations are those of another request.
func serviceErrors(list json.RawMessage) (errs gqlerror.List) {
	if len(list) == 0 || list[0] != '[' {
		return nil
	}
	for item := range items(list) {
		given := objectOf(item)
		err := &gqlerror.Error{Message: plain(given["message"])}
		if err.Message == "" {
			err.Message = "the service gave an error without a message"
		}
		for key, value := range objectOf(given["extensions"]) {
			if err.Extensions == nil {
				err.Extensions = map[string]any{}
			}
			err.Extensions[key] = value
		}
		errs = append(errs, err)
		if len(errs) == shape.MaxErrors {
			break
		}
	}
	return errs
}
