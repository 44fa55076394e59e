package write

import (
	"slices"
	"strings"
	"time"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/facts"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

// Filters compare a DateTime by its instant, but Dgraph tells stored values apart by their offsets too.
// So a write looks up how the instants that it removes, or adds to a list, are spelt.

// canonical returns a value as it is compared: a DateTime in UTC, and any other as it is. The field may be nil.
func canonical(f *model.Field, v dql.Value) dql.Value {
	if f == nil || f.Scalar != model.DateTime {
		return v
	}
	at, _ := timeOf(v)
	return dql.Time(at.UTC())
}

func timeOf(v dql.Value) (time.Time, bool) {
	at, err := time.Parse(time.RFC3339Nano, strings.Trim(v.String(), `"`))
	return at, err == nil && dql.Time(at) == v
}

// respelt returns the triple again with +00:00 if its value is a time in UTC.
// Dgraph takes that and Z for two values, though it shows both as Z.
func respelt(t dql.Triple, v dql.Value) dql.Triples {
	at, isTime := timeOf(v)
	if !isTime || at.Location() != time.UTC {
		return nil
	}
	t.Object = dql.OffsetTime(at)
	return dql.Triples{t}
}

// storedLiterals returns a field's values, which [facts.Facts.AskStored] has read.
func (w *writer) storedLiterals(node dql.Node, f *model.Field) ([]dql.Value, error) {
	stored, err := facts.Scalars(f, w.known.Stored(facts.Slot{Node: node, Pred: f.Pred}))
	literals := make([]dql.Value, len(stored))
	for i, v := range stored {
		literals[i] = v.DQL()
	}
	return literals, err
}

// instant is one moment in one field of one node.
type instant struct {
	facts.Slot
	utc dql.Value
}

// instantOf reports false for a triple that has no DateTime.
func (w *writer) instantOf(t dql.Triple) (instant, bool) {
	v, isValue := t.Object.(dql.Value)
	if !isValue {
		return instant{}, false
	}
	f := w.byPred[t.Pred.Name]
	if f == nil || f.Scalar != model.DateTime {
		return instant{}, false
	}
	return instant{facts.Slot{Node: t.Subject, Pred: t.Pred}, canonical(f, v)}, true
}

// matchInstants makes each delete name the stored spellings, and drops each addition to a list that has the instant already.
func (w *writer) matchInstants() error {
	if !slices.ContainsFunc(w.written, func(f *model.Field) bool { return f.Scalar == model.DateTime }) {
		return nil
	}
	spellings, err := w.storedSpellings()
	if err != nil {
		return err
	}
	var deletes dql.Triples
	for _, t := range w.changes.Delete {
		at, isInstant := w.instantOf(t)
		if !isInstant {
			deletes = append(deletes, t)
			continue
		}
		if spellings[at] == nil {
			spellings[at] = []dql.Value{at.utc}
		}
		for _, spelling := range spellings[at] {
			t.Object = spelling
			deletes = append(append(deletes, t), respelt(t, spelling)...)
		}
	}
	w.changes.Delete = deletes
	w.changes.Set = slices.DeleteFunc(w.changes.Set, func(t dql.Triple) bool {
		at, isInstant := w.instantOf(t)
		if !isInstant || !w.byPred[t.Pred.Name].Storage.List {
			return false
		}
		present := spellings[at] != nil
		spellings[at] = append(spellings[at], at.utc)
		return present
	})
	return nil
}

// storedSpellings reads the slots whose old instants matter. A slot that the write empties has none.
func (w *writer) storedSpellings() (map[instant][]dql.Value, error) {
	emptied := map[facts.Slot]bool{}
	var slots []facts.Slot
	for _, t := range w.changes.Delete {
		if at, isInstant := w.instantOf(t); isInstant {
			slots = append(slots, at.Slot)
		} else if t.Object == nil {
			emptied[facts.Slot{Node: t.Subject, Pred: t.Pred}] = true
		}
	}
	for _, t := range w.changes.Set {
		at, isInstant := w.instantOf(t)
		if isInstant && t.Subject.Blank == "" && w.byPred[t.Pred.Name].Storage.List && !emptied[at.Slot] {
			slots = append(slots, at.Slot)
		}
	}
	if err := ask(w, w.known.AskStored("read how the stored times are spelt", slots)); err != nil {
		return nil, err
	}
	spellings, done := map[instant][]dql.Value{}, map[facts.Slot]bool{}
	for _, slot := range slots {
		if done[slot] {
			continue
		}
		done[slot] = true
		f := w.byPred[slot.Pred.Name]
		literals, err := w.storedLiterals(slot.Node, f)
		if err != nil {
			return nil, err
		}
		for _, v := range literals {
			at := instant{slot, canonical(f, v)}
			spellings[at] = append(spellings[at], v)
		}
	}
	return spellings, nil
}
