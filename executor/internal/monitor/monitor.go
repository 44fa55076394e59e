// Package monitor learns, in the background, what the planner wants to know of
// a live database: counts, indexes and reverse edges, and which
// @hasInverse pairs are in step.
package monitor

import (
	"context"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
)

// Mode says when a @hasInverse pair may be read backwards.
type Mode string

// The values of --inverse.
const (
	Verify Mode = "verify"
	Trust  Mode = "trust"
	Never  Mode = "never"
)

// Config configures a [Monitor].
type Config struct {
	Client *dgraph.Client
	Mode   Mode
	// VerifyEvery is the pause between checks of the pairs.
	VerifyEvery time.Duration
	// Eager makes the first check of every pair urgent, as if a plan were waiting for it.
	Eager bool
	Log   *slog.Logger
}

// Monitor implements plan.Database for one schema.
type Monitor struct {
	Config
	schema  *model.Schema
	version atomic.Uint64
	started time.Time

	storage storage
	samples samples
	marks   marks
	pairs   pairs
}

// New returns a Monitor that knows nothing until it is run.
func New(config Config, schema *model.Schema) *Monitor {
	m := &Monitor{Config: config, schema: schema, started: time.Now()}
	m.storage.init()
	m.samples.init()
	m.marks.init()
	m.pairs.changed = make(chan struct{})
	if config.Mode == Verify {
		m.pairs.init(schema)
	}
	return m
}

// Run returns when ctx ends.
func (m *Monitor) Run(ctx context.Context) {
	var wg sync.WaitGroup
	wg.Go(func() { m.takeSamples(ctx) })
	for range urgentAtOnce {
		wg.Go(func() { m.verifyPairs(ctx, true) })
	}
	wg.Go(func() { m.takeMarks(ctx, m.marks.markRequests) })
	wg.Go(func() { m.takeMarks(ctx, m.marks.leaderRequests) })
	wg.Go(func() { m.verifyPairs(ctx, false) })
	m.watchStorage(ctx)
	wg.Wait()
	m.pairs.change(func() { m.pairs.stopped = true })
}

// Version implements plan.Database. It also moves on as samples grow old, since only making a plan again asks for new ones.
func (m *Monitor) Version() uint64 {
	return m.version.Load() + m.Generation() + uint64(time.Since(m.started)/sampleLifetime)
}

const retryInterval = time.Second

// sleep reports false if ctx ends first.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return ctx.Err() == nil
	}
}

// idleFactor makes a check that nobody waits for rest this many times as long as it ran.
const idleFactor = 4
