package listen

import (
	"os"
	"runtime/debug"

	"github.com/gql2dql/gql2dql/server"
)

// PeakMemory returns what a process may need to serve with these options, none of which may be left out.
func PeakMemory(o *server.Options) int64 {
	const (
		// fixed covers the program, the schema and the caches.
		fixed = 128 << 20
		// perRequest is what may have arrived of a reply that waits for its turn, and perSocket an idle WebSocket.
		perRequest = 256 << 10
		perSocket  = 40 << 10
	)
	requests := int64(o.MaxMemoryBytes)
	arriving := max(requests, int64(o.Limits.ReplyBytes))
	subscriptions := requests / 4
	return fixed + requests + arriving + subscriptions + perRequest*int64(o.MaxInFlight) + perSocket*int64(o.MaxConnections)
}

// LimitMemory has the collector keep the process under [PeakMemory], unless GOMEMLIMIT says otherwise.
// Left alone, it lets garbage grow as large as what is in use.
func LimitMemory(o *server.Options) {
	// The program's own text is outside the collector's count, and its limit is a soft one.
	const margin = 64 << 20
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(PeakMemory(o) - margin)
	}
}
