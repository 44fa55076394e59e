package monitor

import (
	"context"
	"encoding/json"
	"slices"
	"sync"
	"time"
	"unicode/utf8"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/record"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

// This file samples the values of a field: marks from all of them, and the leaders at either end of their order.

const (
	mostMarks = 4096
	marksPage = 10_000
	// A mark only bounds a range, so the start of a text will do. Longer texts than leaderRunes are not kept as leaders.
	markRunes   = 32
	leaderRunes = 128
	// Leaders that are this long overdue are dropped, since many new values may have passed them.
	leadersGrace = 10 * time.Minute
)

// portion says which of a field's values a sample is of.
type portion int

const (
	allValues portion = iota
	lowestValues
	highestValues
)

type valuesKey struct {
	pred dql.Pred
	portion
}

type marked struct {
	plan.Marks
	// due is when to read them again. It is far off while they are queued.
	due time.Time
}

type marksRequest struct {
	field *model.Field
	portion
}

type marks struct {
	sync.Mutex
	sampled map[valuesKey]marked
	// Leaders take a moment, so they do not queue behind marks, which take a scan.
	markRequests, leaderRequests chan marksRequest
}

func (s *marks) init() {
	s.sampled = map[valuesKey]marked{}
	s.markRequests = make(chan marksRequest, queueSize)
	s.leaderRequests = make(chan marksRequest, queueSize)
}

// Marks implements plan.Database. Old marks serve while new ones are read.
func (m *Monitor) Marks(f *model.Field) plan.Marks {
	return m.valuesOf(marksRequest{f, allValues}, m.marks.markRequests)
}

// Leaders implements plan.Database.
func (m *Monitor) Leaders(f *model.Field, desc bool) []scalar.Value {
	wanted := marksRequest{f, lowestValues}
	if desc {
		wanted.portion = highestValues
	}
	return m.valuesOf(wanted, m.marks.leaderRequests).Values
}

func (m *Monitor) valuesOf(wanted marksRequest, queue chan<- marksRequest) plan.Marks {
	m.marks.Lock()
	defer m.marks.Unlock()
	key := valuesKey{wanted.field.Pred, wanted.portion}
	have := m.marks.sampled[key]
	overdue := time.Since(have.due)
	if wanted.portion != allValues && overdue > leadersGrace {
		have.Marks = plan.Marks{}
	}
	if overdue > 0 {
		select {
		case queue <- wanted:
			m.samples.pending.Add(1)
			m.marks.sampled[key] = marked{have.Marks, time.Now().Add(24 * time.Hour)}
		default:
		}
	}
	return have.Marks
}

func (m *Monitor) takeMarks(ctx context.Context, queue <-chan marksRequest) {
	for {
		select {
		case <-ctx.Done():
			return
		case r := <-queue:
			start := time.Now()
			// Without the values, a page only costs more.
			var found plan.Marks
			if r.portion == allValues {
				found, _ = m.readMarks(ctx, r.field)
			} else {
				found.Values, _ = m.readLeaders(ctx, r.field, r.portion == highestValues)
			}
			m.marks.Lock()
			m.marks.sampled[valuesKey{r.field.Pred, r.portion}] = marked{found, dueAfter(start)}
			m.marks.Unlock()
			m.version.Add(1)
			m.samples.pending.Add(-1)
		}
	}
}

// readLeaders has Dgraph sort the nodes of the field's type, and returns the first values.
func (m *Monitor) readLeaders(ctx context.Context, f *model.Field, desc bool) ([]scalar.Value, error) {
	block := dql.Block{
		Name: "nodes", Func: dql.Type(f.Owner.Dgraph),
		Page:   dql.Page{Order: []dql.Order{{By: f.Pred, Desc: desc}}, First: plan.MostLeaders},
		Fields: []dql.Field{{Alias: "key", Source: f.Pred}},
	}
	ctx, cancel := context.WithTimeout(ctx, sampleTimeout)
	defer cancel()
	var reply struct{ Nodes record.Nodes }
	if err := m.Client.Read().Decode(ctx, dql.Query{Blocks: []dql.Block{block}}.String(), &reply); err != nil {
		return nil, err
	}
	var values []scalar.Value
	for _, node := range reply.Nodes {
		if v, err := markOf(f, node.Key, leaderRunes); err == nil {
			values = append(values, v)
		}
	}
	// Dgraph misplaces huge floats.
	slices.SortFunc(values, scalar.Compare)
	if desc {
		slices.Reverse(values)
	}
	// A text that was cut short is no bound, since any number of others may start with it.
	isCut := func(v scalar.Value) bool { return utf8.RuneCountInString(v.Text) == leaderRunes }
	if i := slices.IndexFunc(values, isCut); i >= 0 {
		values = values[:i]
	}
	return values, nil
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
			if v, err := markOf(f, node.Key, markRunes); err == nil {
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

func markOf(f *model.Field, raw json.RawMessage, mostRunes int) (scalar.Value, error) {
	var text string
	if json.Unmarshal(raw, &text) != nil {
		text = string(raw) // a number
	}
	if runes := []rune(text); f.Scalar == model.String && len(runes) > mostRunes {
		text = string(runes[:mostRunes])
	}
	return scalar.Parse(f.Scalar, text)
}
