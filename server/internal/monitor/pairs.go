package monitor

import (
	"context"
	"time"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/record"
	"github.com/gql2dql/gql2dql/internal/data/settings"
	"github.com/gql2dql/gql2dql/internal/db/doctor"
)

// emptyInterval is the pause between looks at an edge that has no link yet.
const emptyInterval = 5 * time.Second

// Pair implements plan.Database. Reading backwards must neither miss a link
// nor make one up, so the worse of the two sides counts.
func (m *Monitor) Pair(edge *model.Field) plan.PairState {
	switch m.Mode {
	case settings.Trust:
		return plan.InStep
	case settings.Never:
		return plan.OutOfStep
	}
	m.mu.RLock()
	defer m.mu.RUnlock()
	return min(m.sides[edge.Inverse], m.sides[edge.Inverse.Inverse])
}

// Sides counts the sides of pairs that await their first check, and those that failed their last.
func (m *Monitor) Sides() (waiting, outOfStep int) {
	m.mu.RLock()
	defer m.mu.RUnlock()
	for _, state := range m.sides {
		if state == plan.OutOfStep {
			outOfStep++
		}
	}
	return len(m.paired) - len(m.sides), outOfStep
}

func (m *Monitor) verifyPairs(ctx context.Context) {
	due := map[*model.Field]time.Time{}
	for wait := time.Duration(0); len(m.paired) > 0 && sleep(ctx, wait); wait = min(m.VerifyEvery, retryInterval) {
		for _, edge := range m.paired {
			if time.Now().Before(due[edge]) {
				continue
			}
			state, err := m.verify(ctx, edge)
			if err != nil {
				// The database may come back with other data.
				m.forgetPairs()
				clear(due)
				break
			}
			pause := m.VerifyEvery
			if m.setSide(edge, state); state == plan.Unchecked {
				pause = min(pause, emptyInterval)
			}
			due[edge] = time.Now().Add(pause)
		}
	}
}

func (m *Monitor) verify(ctx context.Context, edge *model.Field) (plan.PairState, error) {
	// An edge without links proves nothing of the data that is about to be loaded.
	start := time.Now()
	var linked struct{ Nodes record.Nodes }
	first := dql.Block{Name: "nodes", Func: dql.Has(edge.Pred), Page: dql.Page{First: 1}, Fields: []dql.Field{{Source: dql.UID{}}}}
	if err := m.Client.Read().Decode(ctx, dql.Query{Blocks: []dql.Block{first}}.String(), &linked); err != nil || len(linked.Nodes) == 0 {
		throttle(ctx, start)
		return plan.Unchecked, err
	}
	var halves []doctor.Half
	err := doctor.Halves(ctx, m.Client, edge, func(_ int, found []doctor.Half) bool {
		halves = found
		more := len(found) == 0 && throttle(ctx, start)
		start = time.Now()
		return more
	})
	if len(halves) > 0 {
		m.Log.Warn("a @hasInverse pair is not in step, so it will not be read backwards; gql2dql doctor --repair writes the missing halves",
			"edge", edge.String(), "inverse", edge.Inverse.String(), "example", halves[0].String())
		return plan.OutOfStep, nil
	}
	if err == nil {
		err = ctx.Err()
	}
	return plan.InStep, err
}

func (m *Monitor) setSide(edge *model.Field, state plan.PairState) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.sides[edge] != state {
		defer m.version.Add(1)
	}
	m.sides[edge] = state
}

// forgetPairs withdraws trust, and keeps what was found wrong.
func (m *Monitor) forgetPairs() {
	m.mu.Lock()
	defer m.mu.Unlock()
	for edge, state := range m.sides {
		if state == plan.InStep {
			delete(m.sides, edge)
			m.version.Add(1)
		}
	}
}
