package write

import (
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/facts"
)

// keepVectors drops the triples of each indexed vector that would stay as it is.
// Setting a vector again, even to the same value, can make Dgraph's index lose other nodes.
func (w *writer) keepVectors() error {
	var slots []facts.Slot
	given := map[facts.Slot]dql.Value{}
	for _, t := range w.changes.Set {
		value, isValue := t.Object.(dql.Value)
		field := w.byPred[t.Pred.Name] // The type of a new node has none.
		if isValue && t.Subject.Blank == "" && field != nil && HasVectorIndex(*field.Storage) {
			slots = append(slots, cellOf(t))
			given[cellOf(t)] = value
		}
	}
	if len(slots) == 0 {
		return nil
	}
	if err := ask(w, w.known.AskStored("read the stored vectors, to write only those that change", slots)); err != nil {
		return err
	}
	unchanged := map[facts.Slot]bool{}
	for slot, value := range given {
		unchanged[slot] = sameNumbers(w.byPred[slot.Pred.Name], value.String(), string(w.known.Stored(slot)))
		// Without its triple, the write would no longer conflict with another that changes this vector.
		w.changes.Locks.exclude(slot.Node, 1)
	}
	// Deletes come before sets, so those of an unchanged vector have no effect either.
	needless := func(t dql.Triple) bool { return unchanged[cellOf(t)] }
	w.changes.Delete = slices.DeleteFunc(w.changes.Delete, needless)
	w.changes.Set = slices.DeleteFunc(w.changes.Set, needless)
	return nil
}

// HasVectorIndex reports whether a predicate holds vectors that Dgraph indexes.
func HasVectorIndex(p dql.Predicate) bool { return p.Type == "float32vector" && len(p.Indexes) > 0 }
