package monitor

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/record"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
	"github.com/gql2dql/gql2dql/internal/db/doctor"
)

const (
	// emptyInterval is the pause between looks at a pair that has no link yet.
	emptyInterval = 5 * time.Second
	// longestRetry bounds the pause after a check that failed, which doubles each time.
	longestRetry = time.Minute
)

// pair is a @hasInverse pair. The lock of [pairs] guards all but its first field.
type pair struct {
	// sides has one entry for an edge that is its own inverse.
	sides []*model.Field

	// wanted is set once a plan has asked for the pair.
	wanted bool
	// states is nil until the first check.
	states  map[*model.Field]plan.PairState
	due     time.Time
	running bool
	retry   time.Duration
	// stamp is what Dgraph's clock showed when the last check began.
	stamp uint64
}

type pairs struct {
	sync.RWMutex
	all    []*pair
	bySide map[*model.Field]*pair
	// changed is closed and replaced whenever a pair is wanted, a check ends or the live schema changes.
	changed chan struct{}
	// stopped means that no check will end any more.
	stopped bool
}

func (ps *pairs) init(schema *model.Schema) {
	ps.bySide = map[*model.Field]*pair{}
	for _, edge := range doctor.PairedEdges(schema) {
		if ps.bySide[edge] == nil {
			p := &pair{sides: slices.Compact([]*model.Field{edge, edge.Inverse})}
			ps.all, ps.bySide[edge], ps.bySide[edge.Inverse] = append(ps.all, p), p, p
		}
	}
}

// of returns the pair of an edge, which is the interface's if the edge is inherited. It is nil if pairs are not checked.
func (ps *pairs) of(edge *model.Field) *pair { return ps.bySide[edge.Inverse.Inverse] }

// change runs do under the lock, and wakes all that wait for a change.
func (ps *pairs) change(do func()) {
	ps.Lock()
	defer ps.Unlock()
	do()
	close(ps.changed)
	ps.changed = make(chan struct{})
}

// Pair implements plan.Database. Reading backwards must neither miss a link
// nor make one up, so a half on either side counts.
func (m *Monitor) Pair(edge *model.Field) plan.PairState {
	switch {
	case m.Mode == Never || slices.Contains(m.storage.view.Load().barred, edge.Inverse.Pred.Name):
		return plan.OutOfStep
	case m.Mode == Trust:
		return plan.InStep
	}
	p := m.pairs.of(edge)
	if p == nil {
		return plan.Unchecked
	}
	m.pairs.RLock()
	wanted, own, other := p.wanted, p.states[edge.Inverse.Inverse], p.states[edge.Inverse]
	m.pairs.RUnlock()
	if !wanted {
		m.pairs.change(func() { p.wanted = true })
	}
	if other < plan.InStep {
		return other
	}
	return own
}

// needsCheck is false for a pair with @reverse on both sides, since no plan reads one side in place of the other.
func (m *Monitor) needsCheck(p *pair) bool {
	return slices.ContainsFunc(p.sides, func(side *model.Field) bool { return !m.HasReverse(side.Pred.Name) })
}

// Sides counts the sides of pairs that await their first check, and those that failed their last.
func (m *Monitor) Sides() (waiting, outOfStep int) {
	m.pairs.RLock()
	defer m.pairs.RUnlock()
	for _, p := range m.pairs.all {
		if m.needsCheck(p) {
			waiting += len(p.sides) - len(p.states)
		}
		for _, state := range p.states {
			if state == plan.OutOfStep {
				outOfStep++
			}
		}
	}
	return waiting, outOfStep
}

// verifyPairs checks the pairs that are due. The urgent ones have goroutines
// of their own, so that they never wait behind a check that rests.
func (m *Monitor) verifyPairs(ctx context.Context, urgentOnly bool) {
	for len(m.pairs.all) > 0 && ctx.Err() == nil {
		// The live schema tells which pairs have @reverse, so it is read first if it never has been.
		m.ReadSince(ctx, time.Time{})
		p, changed := m.claim(urgentOnly)
		if p != nil {
			states, err := m.verifyIfWritten(ctx, p)
			m.pairs.change(func() { m.finishCheck(ctx, p, states, err) })
			continue
		}
		select {
		case <-ctx.Done():
		case <-changed:
		case <-time.After(min(m.VerifyEvery, retryInterval)):
		}
	}
}

// claim picks an urgent pair, or else the one that has been due longest. It also returns what to wait for if there is none.
func (m *Monitor) claim(urgentOnly bool) (next *pair, changed <-chan struct{}) {
	ps := &m.pairs
	ps.Lock()
	defer ps.Unlock()
	if !urgentOnly && !m.nonePressing() {
		return nil, ps.changed
	}
	for _, p := range ps.all {
		if p.running || time.Now().Before(p.due) {
			continue
		}
		if !m.needsCheck(p) {
			// What an earlier check found would be stale by the time that @reverse is removed.
			p.states = nil
			continue
		}
		p.wanted = p.wanted || m.Eager
		if p.urgent() {
			next = p
			break
		}
		if !urgentOnly && (next == nil || p.due.Before(next.due)) {
			next = p
		}
	}
	if next != nil {
		next.running = true
	}
	return next, ps.changed
}

// verifyIfWritten keeps the outcome of the last check if nothing has been written since that began.
func (m *Monitor) verifyIfWritten(ctx context.Context, p *pair) (map[*model.Field]plan.PairState, error) {
	stamp, err := m.Client.Stamp(ctx)
	if err != nil {
		return nil, err
	}
	m.pairs.Lock()
	last, unchanged := p.states, p.stamp == stamp
	p.stamp = stamp
	m.pairs.Unlock()
	if last != nil && unchanged {
		return last, nil
	}
	return m.verify(ctx, p)
}

func (m *Monitor) verify(ctx context.Context, p *pair) (map[*model.Field]plan.PairState, error) {
	states := map[*model.Field]plan.PairState{}
	// A pair without links proves nothing of the data that is about to be loaded.
	if linked, err := m.linked(ctx, p); !linked {
		for _, side := range p.sides {
			states[side] = plan.Unchecked
		}
		return states, err
	}
	start := time.Now()
	check := doctor.PairCheck{Client: m.Client, Edge: p.sides[0], Pause: func(*model.Field, int) bool {
		m.rest(ctx, p, time.Since(start))
		start = time.Now()
		return ctx.Err() == nil
	}}
	found, err := check.Run(ctx)
	for _, side := range p.sides {
		states[side] = plan.Sound
		if found.Dangling[side] {
			states[side] = plan.InStep
		}
	}
	for _, half := range found.Halves {
		if states[half.Edge] != plan.OutOfStep {
			m.Log.Warn("a @hasInverse pair is not in step, so it will not be read backwards; gql2dql doctor --repair writes the missing halves",
				"edge", half.Edge.String(), "inverse", half.Edge.Inverse.String(), "example", half.String())
		}
		states[half.Edge] = plan.OutOfStep
	}
	return states, err
}

// linked reports whether the login sees a link on either side, and may read all that a check needs.
func (m *Monitor) linked(ctx context.Context, p *pair) (bool, error) {
	var query dql.Query
	needed := []string{model.TypePred.Name}
	for i, side := range p.sides {
		needed = append(needed, side.Pred.Name)
		query.Blocks = append(query.Blocks, dql.Block{
			Name: "side" + strconv.Itoa(i), Func: dql.Has(side.Pred), Page: dql.Page{First: 1}, Fields: []dql.Field{{Source: dql.UID{}}},
		})
	}
	if barred, err := m.Client.Unreadable(ctx, needed); err != nil || len(barred) > 0 {
		return false, err
	}
	var reply struct{ Side0, Side1 record.Nodes }
	err := m.Client.Read().Decode(ctx, query.String(), &reply)
	return len(reply.Side0)+len(reply.Side1) > 0, err
}

// finishCheck notes the end of a check, under the lock.
func (m *Monitor) finishCheck(ctx context.Context, p *pair, states map[*model.Field]plan.PairState, err error) {
	p.running = false
	switch {
	case ctx.Err() != nil:
	case err != nil:
		m.fail(p, err)
	default:
		pause := m.VerifyEvery
		if states[p.sides[0]] == plan.Unchecked {
			pause = min(pause, emptyInterval)
		}
		if !maps.Equal(p.states, states) {
			defer m.version.Add(1)
		}
		p.states, p.due, p.retry = states, time.Now().Add(pause), 0
	}
}

// fail withdraws trust, and keeps what was found wrong. A database that was away may come back with other data, so that counts for every pair.
func (m *Monitor) fail(p *pair, err error) {
	affected := m.pairs.all
	p.stamp = 0
	p.retry = min(max(2*p.retry, retryInterval), longestRetry)
	if errors.Is(err, dgraph.ErrUnavailable) {
		p.retry = retryInterval
	} else {
		affected = []*pair{p}
		m.Log.Warn("the check of a @hasInverse pair failed, so it will not be read backwards until one passes",
			"edge", p.sides[0].String(), "error", err.Error(), "retry", p.retry.String())
	}
	for _, other := range affected {
		if other.states != nil && !slices.Contains(slices.Collect(maps.Values(other.states)), plan.OutOfStep) {
			other.states, other.due = nil, time.Time{}
			m.version.Add(1)
		}
	}
	p.due = time.Now().Add(p.retry)
}
