// Package executor answers GraphQL operations from a Dgraph cluster, with no HTTP in between.
// It is the only pipeline: the server's routes and WebSockets are among its clients.
//
//	request ── rewriter ─> plan     with what monitor has learnt of the database
//	        ── engine ───> JSON     from Dgraph, in one transaction
//	        ── shape ────> reply    with what remote gets from other services
//
// Each stage but the rewriter is a package under internal.
package executor

import (
	"context"
	"encoding/json"

	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/gql2dql/gql2dql/internal/pipeline"
)

// Executor is safe for concurrent use, and shares nothing with another Executor.
type Executor struct {
	handle
	core *core
}

type handle = pipeline.Handle

// Request is one GraphQL request.
type Request struct {
	Query         string
	OperationName string
	// Variables is a JSON object, or empty.
	Variables []byte
	// Claims is the caller's claims as a JSON object, for access rules. Empty means a caller without
	// a token. The Executor verifies nothing: whoever sets them vouches for them.
	Claims []byte
	// Header holds what @custom and @lambda fields may pass on to other services, with keys as in net/http.
	// Its Traceparent continues a trace, unless the context has a span.
	Header map[string][]string

	_ struct{}
}

// Result is a GraphQL reply. Encoded as JSON, it is what a client expects.
type Result struct {
	// Data is nil if the operation did not run. Errors then says why.
	Data   json.RawMessage `json:"data,omitempty"`
	Errors gqlerror.List   `json:"errors,omitempty"`
	// Extensions has the DQL, the plan and timings, if [Options].Debug is set.
	Extensions json.RawMessage `json:"extensions,omitempty"`

	_ struct{}
}

// New returns at once, also while Dgraph is down: [Executor.Ready] says when requests
// can be answered. It never alters the database's schema. Close the Executor after use.
func New(options Options) (*Executor, error) {
	c, err := newCore(options)
	if err != nil {
		return nil, err
	}
	return &Executor{pipeline.Hold(c), c}, nil
}

// Execute runs a query or a mutation. A subscription is answered once, as a query is.
func (e *Executor) Execute(ctx context.Context, request Request) Result {
	ctx, span := e.core.tracer.Request(ctx, request.Header)
	result := e.execute(ctx, request)
	span.EndWith(result.Errors)
	return result
}

func (e *Executor) execute(ctx context.Context, request Request) Result {
	current, err := e.core.Current()
	if err != nil {
		return Result{Errors: pipeline.List(err)}
	}
	result := current.Execute(ctx, pipeline.Request{
		Query: request.Query, OperationName: request.OperationName,
		Variables: request.Variables, Claims: request.Claims, Header: request.Header,
	})
	return Result{Data: result.Data, Errors: result.Errors, Extensions: result.Extensions}
}

// Ready returns nil if a schema is loaded and Dgraph can serve it.
func (e *Executor) Ready(ctx context.Context) error { return e.core.Ready(ctx, false) }

// Close ends the background work and the connections to Dgraph. Requests in flight fail.
func (e *Executor) Close() error { return e.core.close() }
