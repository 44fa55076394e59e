// Package subscriptions answers GraphQL over WebSockets.
//
//	connection ── subscribers ── feed ── turns ── workers ── Backend
//	                                       └── watch: has anything been written?
//
// Equal subscriptions share a feed, which runs again only after a write. A
// subscriber holds at most one unsent result, so nobody waits for a slow reader.
// The connections take turns at the workers, so nobody waits for another's many subscriptions.
package subscriptions

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"net/http"
	"time"

	"github.com/gql2dql/gql2dql/internal/data/memory"
)

// Backend plans and runs operations. Its methods are called concurrently.
type Backend interface {
	// Prepare checks a caller's token, and plans its request.
	Prepare(ctx context.Context, caller Caller, request json.RawMessage) (Operation, error)
	// Errors words an error as a JSON list of GraphQL errors, with at least one.
	Errors(error) []json.RawMessage
	// Stamp returns a number that stays the same while nothing is written.
	Stamp(context.Context) (uint64, error)
	// Outdated reports whether the schema has changed since it was last called. Only one goroutine calls it.
	Outdated() bool
}

// Caller is who is at the other end of a WebSocket.
type Caller struct {
	// Header is that of the request that opened it. Unless the caller is Known, connection_init may add to it.
	Header http.Header
	// Known means that Claims are the caller's, whatever token it sends.
	Known  bool
	Claims []byte
}

// Digest stands for a text that is too long to keep.
type Digest = [sha256.Size]byte

// Operation is a request that is ready to run.
type Operation struct {
	// Live is set for a subscription. Any other operation runs once.
	Live bool
	// Key is the same for subscriptions whose results must be.
	Key Digest
	// Expires is when the caller's token does, if it does.
	Expires time.Time
	// Run is never called twice at once. Its context has the account that it is charged to.
	Run func(context.Context) Result
}

// Result is the outcome of one run.
type Result struct {
	// Reply is a GraphQL reply.
	Reply []byte
	// Digest covers the data and the errors of Reply, but not its timings.
	Digest Digest
	Fault  Fault
	Err    error
}

// Fault says why a run may turn out differently though nothing is written.
type Fault int

// The faults.
const (
	None        Fault = iota
	Failed            // Dgraph refused, or took too long, or memory was short
	Unreachable       // Dgraph is down
	Superseded        // the schema has changed, so there is no Reply
	Fatal             // another run could do harm, so the subscription ends with Err
)

// Limits bound what callers may hold open.
type Limits struct {
	Connections, Subscriptions, PerConnection int
	// Bytes bounds a message, and the open operations of a connection together.
	Bytes int
	// InFlight is charged for messages and results, and Open for what connections keep: their headers and operations.
	InFlight, Open *memory.Budget
}

// timing is a struct so that tests need not wait.
type timing struct {
	// watch is the pause between two questions for the stamp.
	watch time.Duration
	// greeting is how long a client may take to send connection_init.
	greeting  time.Duration
	keepAlive time.Duration
	// stall is how long a client may take to read one chunk.
	stall time.Duration
	// farewell is how long a closing connection may take.
	farewell time.Duration
}

var defaultTiming = timing{
	watch: 500 * time.Millisecond, greeting: 10 * time.Second, keepAlive: 15 * time.Second, stall: 30 * time.Second, farewell: 2 * time.Second,
}
