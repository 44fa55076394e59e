package monitor

import (
	"context"
	"reflect"
	"slices"
	"sync/atomic"
	"time"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/db/doctor"
	"github.com/gql2dql/gql2dql/internal/db/migrate"
)

// The live schema is read as requests come, so an idle server reads nothing.
const (
	// freshFor is how long a view is used before the next is read in the background.
	freshFor = 500 * time.Millisecond
	// usableFor is how long it is used at all, and so how long another tool's Alter can go unnoticed.
	usableFor   = time.Second
	longestRead = 3 * time.Second
)

// view is the live DQL schema at one moment.
type view struct {
	read       time.Time
	predicates map[string]dql.Predicate
	// barred lists the ways back that the ACL login cannot read.
	barred []string
	// oneMoment means that Dgraph is known to read everything at a query's own moment.
	oneMoment bool
	// generation counts the changes before it.
	generation uint64
}

type storage struct {
	view atomic.Pointer[view]
	// reading lets one caller read for all, and wake asks the background to.
	reading, wake chan struct{}
}

func (s *storage) init() {
	s.view.Store(&view{})
	s.reading, s.wake = make(chan struct{}, 1), make(chan struct{}, 1)
}

// HasReverse implements plan.Database.
func (m *Monitor) HasReverse(predicate string) bool {
	v := m.storage.view.Load()
	return v.predicates[predicate].Reverse && !slices.Contains(v.barred, "~"+predicate)
}

// Indexes implements plan.Database.
func (m *Monitor) Indexes(predicate string) ([]dql.Index, bool) {
	p, known := m.storage.view.Load().predicates[predicate]
	return p.Indexes, known
}

// Restricted implements plan.Database.
func (m *Monitor) Restricted() bool { return m.Client.LogsIn() }

// MixesMoments implements plan.Database. Until Dgraph has told its version, it assumes the worst.
func (m *Monitor) MixesMoments() bool { return !m.storage.view.Load().oneMoment }

// Generation changes with the live schema.
func (m *Monitor) Generation() uint64 { return m.storage.view.Load().generation }

// Refresh waits only if the live schema was last read long ago.
func (m *Monitor) Refresh(ctx context.Context) {
	switch age := time.Since(m.storage.view.Load().read); {
	case age > usableFor:
		m.ReadSince(ctx, time.Now().Add(-freshFor))
	case age > freshFor:
		notify(m.storage.wake)
	}
}

// ReadSince reads the live schema, unless that was done after the given time.
// If Dgraph does not answer the old view stays, and the request that follows reports why.
func (m *Monitor) ReadSince(ctx context.Context, since time.Time) {
	ctx, cancel := context.WithTimeout(ctx, longestRead)
	defer cancel()
	select {
	case m.storage.reading <- struct{}{}:
		defer func() { <-m.storage.reading }()
	case <-ctx.Done():
		return
	}
	old := m.storage.view.Load()
	if old.read.After(since) {
		return
	}
	next, err := m.readView(ctx, old.read.IsZero())
	if err != nil {
		return
	}
	next.generation = old.generation
	if !reflect.DeepEqual(next.predicates, old.predicates) || !slices.Equal(next.barred, old.barred) || next.oneMoment != old.oneMoment {
		next.generation++
	}
	if next.generation == old.generation {
		m.storage.view.Store(next)
		return
	}
	// A @reverse that has come or gone changes which pairs need a check.
	m.pairs.change(func() { m.storage.view.Store(next) })
	m.warnOfLostReverse(old, next)
}

// warnOfLostReverse names the predicates that no longer have @reverse, since filters on them become slower without a sign.
func (m *Monitor) warnOfLostReverse(old, next *view) {
	var lost []string
	for name, p := range next.predicates {
		if old.predicates[name].Reverse && !p.Reverse {
			lost = append(lost, name)
		}
	}
	if len(lost) > 0 {
		slices.Sort(lost)
		m.Log.Warn("@reverse has been removed, as a schema update through /admin does; run gql2dql apply with --reverse or --reverse-pairs again", "predicates", lost)
	}
}

func (m *Monitor) readView(ctx context.Context, first bool) (*view, error) {
	v := &view{read: time.Now(), predicates: map[string]dql.Predicate{}}
	live, err := m.Client.Schema(ctx)
	if err != nil {
		return nil, err
	}
	v.oneMoment = !m.Client.MixesMoments(ctx)
	var ways []string
	for _, p := range live.Predicates {
		v.predicates[p.Name] = p
		if p.Reverse {
			ways = append(ways, "~"+p.Name)
		}
	}
	for _, edge := range doctor.PairedEdges(m.schema) {
		ways = append(ways, edge.Pred.Name)
	}
	v.barred, err = m.Client.Unreadable(ctx, ways)
	if err != nil {
		return nil, err
	}
	slices.Sort(v.barred)
	if first {
		diff := migrate.Compare(m.schema.Storage, live)
		if faults := append(diff.Conflicts, diff.Missing...); len(faults) > 0 {
			m.Log.Warn("the database does not have all that the schema needs; run gql2dql apply", "count", len(faults), "first", faults[0])
		}
	}
	return v, nil
}

func (m *Monitor) watchStorage(ctx context.Context) {
	for wait := time.Duration(0); m.storage.view.Load().read.IsZero() && sleep(ctx, wait); wait = retryInterval {
		m.ReadSince(ctx, time.Time{})
	}
	expiry := time.NewTicker(sampleLifetime)
	defer expiry.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-expiry.C: // a cached plan asks for no samples, so none would be taken again
			m.version.Add(1)
		case <-m.storage.wake:
			m.ReadSince(ctx, time.Now().Add(-freshFor))
		}
	}
}

func notify(wake chan struct{}) {
	select {
	case wake <- struct{}{}:
	default:
	}
}
