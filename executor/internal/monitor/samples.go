package monitor

import (
	"context"
	"math"
	"strconv"
	"sync/atomic"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

const (
	maxSamples     = 10_000
	maxProbeText   = 1024
	queueSize      = 64
	sampleLifetime = time.Minute
	sampleTimeout  = 10 * time.Second
	// sampledNodes is how many nodes a fan-out is averaged over.
	sampledNodes = 1000
	// minSamplePause bounds the load when every query has new values.
	minSamplePause = 5 * time.Millisecond
)

type sample struct {
	value float64
	known bool
	// due is when to take it again.
	due time.Time
}

type samples struct {
	*lru.Cache[string, sample]
	requests chan request
	// pending counts those that are queued or being taken.
	pending atomic.Int64
}

func (s *samples) init() {
	s.Cache, _ = lru.New[string, sample](maxSamples) // fails only for a size that is not positive
	s.requests = make(chan request, queueSize)
}

type request struct {
	key   string
	probe plan.Probe
}

// Sample implements plan.Database. An old sample serves while a new one is taken.
func (m *Monitor) Sample(probe plan.Probe) (float64, bool) {
	key := probe.Nodes.String() + probe.Edge.String()
	for _, pred := range probe.Via {
		key += " " + pred.String()
	}
	s, _ := m.samples.Get(key)
	if time.Now().After(s.due) && len(key) <= maxProbeText {
		s.due = time.Now().Add(sampleLifetime)
		// Noted before it is queued, so that this cannot overwrite the result.
		if len(m.samples.requests) < cap(m.samples.requests) {
			m.samples.Add(key, s)
		}
		select {
		case m.samples.requests <- request{key, probe}:
			m.samples.pending.Add(1)
		default:
		}
	}
	return s.value, s.known
}

// Pending counts the samples that were asked for and are not yet taken.
func (m *Monitor) Pending() int { return int(m.samples.pending.Load()) }

func (m *Monitor) takeSamples(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case r := <-m.samples.requests:
			start := time.Now()
			// A probe that fails leaves the planner with its guess.
			if value, err := m.measure(ctx, r.probe); err == nil {
				old, _ := m.samples.Peek(r.key)
				known := r.probe.Most == 0 || value < float64(r.probe.Most)
				m.samples.Add(r.key, sample{value, known, dueAfter(start)})
				if old.known != known || math.Abs(old.value-value) > value/8 {
					m.version.Add(1)
				}
			}
			m.samples.pending.Add(-1)
			sleep(ctx, max(time.Since(start), minSamplePause))
		}
	}
}

// dueAfter returns when to take a sample again that began at start. A slow one waits longer, so that it costs Dgraph little.
func dueAfter(start time.Time) time.Time {
	const idleFactor = 200
	return time.Now().Add(max(sampleLifetime, idleFactor*time.Since(start)))
}

func (m *Monitor) measure(ctx context.Context, probe plan.Probe) (float64, error) {
	blocks := []dql.Block{{
		Name: "sample", Func: probe.Nodes, Page: dql.Page{First: probe.Most}, Fields: []dql.Field{{Alias: "value", Source: dql.Count{Of: dql.UID{}}}},
	}}
	if probe.Edge.Name != "" {
		from, some := probe.Nodes, dql.Page{First: sampledNodes}
		blocks = nil
		for i, pred := range probe.Via {
			next := dql.Var("via" + strconv.Itoa(i))
			blocks, from = append(blocks, dql.Block{Func: from, Page: some, Fields: []dql.Field{{Var: next, Source: pred}}}), dql.InVars(next)
		}
		blocks = append(blocks,
			dql.Block{Func: from, Page: some, Fields: []dql.Field{{Var: "links", Source: dql.Count{Of: probe.Edge}}}},
			dql.Block{Name: "sample", Fields: []dql.Field{{Alias: "value", Source: dql.Aggregate{Func: "avg", Of: dql.Var("links")}}}})
	}
	ctx, cancel := context.WithTimeout(ctx, sampleTimeout)
	defer cancel()
	var reply struct{ Sample [1]struct{ Value float64 } }
	err := m.Client.Read().Decode(ctx, dql.Query{Blocks: blocks}.String(), &reply)
	return reply.Sample[0].Value, err
}
