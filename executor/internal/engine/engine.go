// Package engine runs plans on Dgraph: a query in one snapshot, and a write's steps in one transaction.
package engine

import (
	"context"
	"time"

	"github.com/gql2dql/gql2dql/executor/internal/remote"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
	"github.com/gql2dql/gql2dql/internal/pipeline"
)

// Engine is safe for concurrent use.
type Engine struct {
	Client *dgraph.Client
	Remote *remote.Client
	Limits plan.Limits
	// Debug keeps the text of each request, and says when a rule stopped a write.
	Debug bool

	short shortWindows
}

// Result is a GraphQL reply, with what was sent to Dgraph for it.
type Result struct {
	pipeline.Result
	Requests []Request
}

// Request is one request that was sent to Dgraph.
type Request struct {
	Title string
	// DQL is kept only with Debug.
	DQL      string
	UIDs     uint64
	Duration time.Duration
}

// Replanner plans a mutation again after Dgraph has refused a part of it.
type Replanner interface {
	// NewerPlan returns nil unless the live schema has changed since the last plan was made.
	NewerPlan(context.Context) *plan.Plan
}

// operation is one plan that is being run.
type operation struct {
	*Engine
	caller    remote.Caller
	replanner Replanner
	result    Result
}

// Run appends the plan's data to out. Header is what its calls to other services may pass on. The replanner may be nil.
func (e *Engine) Run(ctx context.Context, p *plan.Plan, replanner Replanner, header map[string][]string, out []byte) Result {
	o := &operation{Engine: e, caller: e.Remote.For(header), replanner: replanner}
	run := o.read
	if p.Mutation {
		run = o.mutate
	}
	reply, err := run(ctx, p, out)
	o.result.Plan, o.result.Data = p, reply.Data
	if err != nil {
		o.result.Data, o.result.Errors = append(out, "null"...), pipeline.List(err)
	} else if len(reply.Errors) > 0 {
		o.result.Errors = pipeline.List(reply.Errors)
	}
	return o.result
}

func (o *operation) tooLarge() error {
	return plan.Exceeded("the size of the reply", o.Limits.ReplyBytes, "max-reply-bytes")
}

// record notes a request that began at start and has just ended.
func (o *operation) record(title string, text func() string, uids uint64, start time.Time) {
	request := Request{Title: title, UIDs: uids, Duration: time.Since(start)}
	if o.Debug {
		request.DQL = text()
	}
	o.result.Requests = append(o.result.Requests, request)
	o.result.Touched += uids
	o.result.Waited += request.Duration
}
