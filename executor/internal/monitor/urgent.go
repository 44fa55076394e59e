package monitor

import (
	"context"
	"slices"
	"time"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// A check is urgent if it is the first of a pair that a plan has asked for. Until it ends that plan
// is slow, so the other checks, the marks and the slow requests themselves leave Dgraph to it.

// urgentAtOnce is more than one because Dgraph does much of the work for a page on a single core.
const urgentAtOnce = 2

// urgent reports whether plans are waiting for the pair's first check.
func (p *pair) urgent() bool {
	return p.wanted && (p.states == nil || p.states[p.sides[0]] == plan.Unchecked)
}

// pressing reports whether an urgent check is running, or is next in line. One that has failed, or found no link, waits for its time.
func (p *pair) pressing() bool {
	return p.urgent() && (p.running || time.Now().After(p.due))
}

// Checking reports whether the first check of the pair of one of these edges is under way.
func (m *Monitor) Checking(edges []*model.Field) bool {
	if len(edges) == 0 {
		return false
	}
	m.pairs.RLock()
	defer m.pairs.RUnlock()
	return m.checking(edges)
}

func (m *Monitor) checking(edges []*model.Field) bool {
	return !m.pairs.stopped && slices.ContainsFunc(edges, func(edge *model.Field) bool {
		p := m.pairs.of(edge)
		return p != nil && p.pressing() && m.needsCheck(p)
	})
}

// AwaitChecks returns once [Monitor.Checking] is false, the monitor has stopped, or ctx ends.
func (m *Monitor) AwaitChecks(ctx context.Context, edges []*model.Field) {
	m.await(ctx, func() bool { return !m.checking(edges) })
}

func (m *Monitor) nonePressing() bool {
	return !slices.ContainsFunc(m.pairs.all, func(p *pair) bool { return p.pressing() && m.needsCheck(p) })
}

// await returns once a condition on the pairs holds, or ctx ends. It tests the condition under their lock.
func (m *Monitor) await(ctx context.Context, holds func() bool) {
	for ctx.Err() == nil {
		m.pairs.RLock()
		done, changed := m.pairs.stopped || holds(), m.pairs.changed
		m.pairs.RUnlock()
		if done {
			return
		}
		select {
		case <-ctx.Done():
		case <-changed:
		}
	}
}

// rest leaves Dgraph to others between two pages of a check, unless requests are waiting for this very check.
func (m *Monitor) rest(ctx context.Context, p *pair, worked time.Duration) {
	resting, cancel := context.WithTimeout(ctx, idleFactor*worked)
	defer cancel()
	m.await(resting, p.urgent)
	m.await(ctx, func() bool { return p.urgent() || m.nonePressing() })
}
