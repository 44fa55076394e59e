// Package pipeline is an executor as this module's own clients see it: the server, the loader of data
// files and the tests. They need more of it than other programs do, and what is here need not be kept
// from one release to the next.
package pipeline

import (
	"context"
	"encoding/json"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/allow"
	"github.com/gql2dql/gql2dql/internal/data/memory"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/write"
)

// Pipeline is safe for concurrent use.
type Pipeline interface {
	// Current returns the schema that is served now, or why none is.
	Current() (Served, error)
	// SchemaState returns when the served schema was loaded, which is zero if there is none,
	// and why the newest version of the schema failed to load, if it did.
	SchemaState() (loaded time.Time, fault error)
	// Ready reports why requests cannot be answered, if they cannot. Quiet asks
	// for a weaker test, which subscriptions do not take for a write.
	Ready(ctx context.Context, quiet bool) error
	// Stamp returns a number that stays the same while no answer can change.
	Stamp(ctx context.Context) (uint64, error)
	// PersistedQuery returns the operation that Dgraph keeps under a hash, if it keeps one.
	PersistedQuery(ctx context.Context, hash string) string
	// List has the operations that may run. It is nil if all may. [Served] enforces it.
	List() *allow.List
	// Misfit gives an error if the first schema that is followed cannot be served, because a listed operation does not fit it.
	Misfit() <-chan error
	// Metrics has the figures of Dgraph's requests, remote calls and schema loads.
	Metrics() prometheus.Gatherer
	// Memory is the budget of the requests in flight. A client that holds a request or a reply itself opens
	// an account, and puts it in the context. Otherwise a request has one only while it is planned and run.
	Memory() *memory.Budget

	// Run runs a plan that was made elsewhere.
	Run(ctx context.Context, p *plan.Plan) Result
	// Transact runs do in one transaction and commits it. After a conflict it runs do again.
	Transact(ctx context.Context, do func(Transaction) error) error
}

// DurationBuckets are those of every histogram of seconds.
var DurationBuckets = prometheus.ExponentialBuckets(0.0005, 3, 12)

// Served is one version of the schema. A request keeps the one that checked its token.
type Served interface {
	Model() *model.Schema
	// Plan says what a request would do, without running it.
	Plan(context.Context, Request) (*plan.Plan, error)
	// Execute plans a request and runs it.
	Execute(context.Context, Request) Result
}

// Request is one GraphQL request.
type Request struct {
	Query, OperationName string
	Variables, Claims    []byte
	// Header is what @custom and @lambda fields may pass on.
	Header map[string][]string
	// Strategy, with debugging on, overrides the usual one.
	Strategy string
	// ReadOnly refuses a mutation with [ErrReadOnly].
	ReadOnly bool
	// Buffer is what the reply's data is appended to.
	Buffer []byte
}

// Result is what came of a request.
type Result struct {
	// Data is the request's Buffer with the data added. It is nil if the operation did not run.
	Data []byte
	// Errors have their codes. If Data is nil, they say why.
	Errors gqlerror.List
	// Extensions is the trace of the request, with debugging on.
	Extensions json.RawMessage
	// Plan is nil if the request could not be planned.
	Plan *plan.Plan
	// Listed is the operation on the list, if there is a list and the request got past it.
	Listed *allow.Operation
	// Touched is how many uids Dgraph touched, and Waited how long its answers took.
	Touched uint64
	Waited  time.Duration
}

// Transaction runs writes that commit together.
type Transaction interface {
	// Write runs the steps of a write, without its payload, and leaves the sending of its triples to send.
	Write(ctx context.Context, w *plan.Write, send Sender) error
}

// Sender sends a write's changes through mutate, and returns the uids of the new nodes.
type Sender func(changes *write.Changes, mutate Mutate) (map[string]uint64, error)

// Mutate deletes and then sets in the transaction, and returns the uids of the blank nodes.
type Mutate func(del, set dql.Triples) (map[string]uint64, error)

// Handle lets a public type carry a Pipeline without exporting it.
type Handle struct{ pipeline Pipeline }

// Hold wraps p for embedding.
func Hold(p Pipeline) Handle { return Handle{p} }

func (h Handle) inside() Pipeline { return h.pipeline }

// Of returns the pipeline inside an *executor.Executor or a *server.Server.
func Of(holder interface{ inside() Pipeline }) Pipeline { return holder.inside() }
