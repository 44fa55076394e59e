package monitor

import (
	"context"
	"encoding/json"
	"slices"
	"sync"
	"time"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/record"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

const (
	mostMarks = 4096
	marksPage = 10_000
	// A mark only bounds a range, so the start of a text will do.
	markRunes = 32
	// Marks are read again after a minute, or after this many times as long as they took.
	marksIdleFactor = 200
)

type marked struct {
	plan.Marks
	// due is when to read them again. It is far off while they are queued.
	due time.Time
}

type marks struct {
	sync.Mutex
	byPred   map[dql.Pred]marked
	requests chan *model.Field
}

func (s *marks) init() {
	s.byPred, s.requests = map[dql.Pred]marked{}, make(chan *model.Field, queueSize)
}

// Marks implements plan.Database. Old marks serve while new ones are read.
func (m *Monitor) Marks(f *model.Field) plan.Marks {
	m.marks.Lock()
	defer m.marks.Unlock()
	have := m.marks.byPred[f.Pred]
	if time.Now().After(have.due) {
		select {
		case m.marks.requests <- f:
			m.samples.pending.Add(1)
			m.marks.byPred[f.Pred] = marked{have.Marks, time.Now().Add(24 * time.Hour)}
		default:
		}
	}
	return have.Marks
}

func (m *Monitor) takeMarks(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case f := <-m.marks.requests:
			start := time.Now()
			found, _ := m.readMarks(ctx, f) // without marks, a page only costs more
			m.marks.Lock()
			m.marks.byPred[f.Pred] = marked{found, time.Now().Add(max(sampleLifetime, marksIdleFactor*time.Since(start)))}
			m.marks.Unlock()
			m.version.Add(1)
			m.samples.pending.Add(-1)
		}
	}
}

// readMarks keeps every so-manyth value in uid order, and thins them out as they become too many.
func (m *Monitor) readMarks(ctx context.Context, f *model.Field) (plan.Marks, error) {
	var values []scalar.Value
	stride, seen := 1, 0
	block := dql.Block{Name: "nodes", Func: dql.Has(f.Pred), Page: dql.Page{First: marksPage}, Fields: []dql.Field{{Source: dql.UID{}}, {Alias: "key", Source: f.Pred}}}
	for more := true; more; {
		m.await(ctx, m.nonePressing)
		var reply struct{ Nodes record.Nodes }
		if err := m.Client.Read().Decode(ctx, dql.Query{Blocks: []dql.Block{block}}.String(), &reply); err != nil {
			return plan.Marks{}, err
		}
		for _, node := range reply.Nodes {
			block.Page.After, seen = uint64(node.UID), seen+1
			if seen%stride != 0 {
				continue
			}
			if v, err := markOf(f, node.Key); err == nil {
				values = append(values, v)
			}
			if len(values) == mostMarks {
				for i := range mostMarks / 2 {
					values[i] = values[2*i+1]
				}
				values, stride = values[:mostMarks/2], 2*stride
			}
		}
		more = len(reply.Nodes) == marksPage
	}
	slices.SortFunc(values, scalar.Compare)
	return plan.Marks{Values: values, Stride: float64(stride)}, nil
}

func markOf(f *model.Field, raw json.RawMessage) (scalar.Value, error) {
	var text string
	if json.Unmarshal(raw, &text) != nil {
		text = string(raw) // a number
	}
	if runes := []rune(text); f.Scalar == model.String && len(runes) > markRunes {
		text = string(runes[:markRunes])
	}
	return scalar.Parse(f.Scalar, text)
}
