// Package monitor learns, in the background, what the planner wants to know of
// a live database: counts, which predicates have @reverse, and which
// @hasInverse pairs are in step.
package monitor

import (
	"context"
	"log/slog"
	"maps"
	"sync"
	"sync/atomic"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/settings"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
	"github.com/gql2dql/gql2dql/internal/db/doctor"
	"github.com/gql2dql/gql2dql/internal/db/migrate"
)

// Config configures a [Monitor].
type Config struct {
	Client *dgraph.Client
	Mode   settings.Inverse
	// VerifyEvery is the pause between checks of the pairs.
	VerifyEvery time.Duration
	Log         *slog.Logger
}

// Monitor implements plan.Database for one schema.
type Monitor struct {
	Config
	schema  *model.Schema
	version atomic.Uint64
	// paired lists the sides of the pairs to check.
	paired []*model.Field

	samples  *lru.Cache[string, sample]
	requests chan request
	// pending counts the samples that are queued or being taken.
	pending atomic.Int64

	mu       sync.RWMutex
	reversed map[string]bool
	sides    map[*model.Field]plan.PairState
}

// New returns a Monitor that knows nothing until it is run.
func New(config Config, schema *model.Schema) *Monitor {
	m := &Monitor{Config: config, schema: schema, requests: make(chan request, queueSize), sides: map[*model.Field]plan.PairState{}}
	if config.Mode == settings.Verify {
		m.paired = doctor.PairedEdges(schema)
	}
	m.samples, _ = lru.New[string, sample](maxSamples) // fails only for a size that is not positive
	return m
}

// Run returns when ctx ends.
func (m *Monitor) Run(ctx context.Context) {
	var wg sync.WaitGroup
	wg.Go(func() { m.takeSamples(ctx) })
	wg.Go(func() { m.verifyPairs(ctx) })
	m.watchStorage(ctx)
	wg.Wait()
}

// Version implements plan.Database.
func (m *Monitor) Version() uint64 { return m.version.Load() }

// HasReverse implements plan.Database.
func (m *Monitor) HasReverse(predicate string) bool {
	m.mu.RLock()
	defer m.mu.RUnlock()
	return m.reversed[predicate]
}

// ForgetReverse is for when Dgraph has refused a ~predicate. The next look at its schema finds those that are left.
func (m *Monitor) ForgetReverse() { m.setReversed(nil) }

func (m *Monitor) setReversed(reversed map[string]bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if !maps.Equal(m.reversed, reversed) {
		m.reversed = reversed
		m.version.Add(1)
	}
}

const (
	storageInterval = 5 * time.Second
	retryInterval   = time.Second
)

func (m *Monitor) watchStorage(ctx context.Context) {
	warned, lastExpiry := false, time.Now()
	for wait := time.Duration(0); sleep(ctx, wait); {
		// A cached plan asks for no samples, so none would be taken again.
		if time.Since(lastExpiry) > sampleLifetime {
			lastExpiry = time.Now()
			m.version.Add(1)
		}
		live, err := m.Client.Schema(ctx)
		if wait = storageInterval; err != nil {
			wait = retryInterval
			continue
		}
		reversed := map[string]bool{}
		for _, p := range live.Predicates {
			if p.Reverse {
				reversed[p.Name] = true
			}
		}
		m.setReversed(reversed)
		if !warned {
			warned = true
			diff := migrate.Compare(m.schema.Storage, live)
			if faults := append(diff.Conflicts, diff.Missing...); len(faults) > 0 {
				m.Log.Warn("the database does not have all that the schema needs; run gql2dql apply", "count", len(faults), "first", faults[0])
			}
		}
	}
}

// sleep reports false if ctx ends first.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return ctx.Err() == nil
	}
}

// idleFactor makes background work wait this many times as long as it ran.
const idleFactor = 4

func throttle(ctx context.Context, since time.Time) bool {
	return sleep(ctx, idleFactor*time.Since(since))
}
