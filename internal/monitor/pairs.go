package monitor

import (
	"context"
	"time"

	"github.com/gql2dql/gql2dql/internal/doctor"
	"github.com/gql2dql/gql2dql/internal/model"
)

// TrustsPairs implements plan.Database.
func (m *Monitor) TrustsPairs() bool { return m.Mode != Never }

// InStep implements plan.Database. Reading backwards must neither miss a link
// nor make one up, so both sides must have passed.
func (m *Monitor) InStep(edge *model.Field) bool {
	if m.Mode != Verify {
		return m.Mode == Trust
	}
	m.mu.RLock()
	defer m.mu.RUnlock()
	return m.inStep[edge.Inverse] && m.inStep[edge.Inverse.Inverse]
}

func (m *Monitor) verifyPairs(ctx context.Context) {
	edges := doctor.PairedEdges(m.schema)
	for wait := time.Duration(0); len(edges) > 0 && sleep(ctx, wait); wait = m.VerifyEvery {
		for _, edge := range edges {
			for m.verify(ctx, edge) != nil {
				if !sleep(ctx, retryInterval) {
					return
				}
			}
		}
	}
}

func (m *Monitor) verify(ctx context.Context, edge *model.Field) error {
	var halves []doctor.Half
	start := time.Now()
	err := doctor.Halves(ctx, m.Client, edge, func(_ int, found []doctor.Half) bool {
		halves = found
		more := len(found) == 0 && throttle(ctx, start)
		start = time.Now()
		return more
	})
	if err == nil {
		err = ctx.Err()
	}
	// A check that could not finish proves nothing: the data may have been replaced.
	inStep := err == nil && len(halves) == 0
	if len(halves) > 0 {
		m.Log.Warn("a @hasInverse pair is not in step, so auto will not read it backwards; gql2dql doctor --repair writes the missing halves",
			"edge", edge.String(), "inverse", edge.Inverse.String(), "example", halves[0].String())
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.inStep[edge] != inStep {
		m.inStep[edge] = inStep
		m.version.Add(1)
	}
	return err
}
