package write

import (
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/facts"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

// Asked to delete a single value that a node does not have, Dgraph writes the value that it does have again, and
// takes no conflict key for that. So it would undo another transaction's update or delete that commits in between.

// dropMisses drops the deletes of single values that are not the stored ones.
func (w *writer) dropMisses() error {
	var slots []facts.Slot
	for _, t := range w.changes.Delete {
		if w.singleValueOf(t) != nil {
			slots = append(slots, cellOf(t))
		}
	}
	if len(slots) == 0 {
		return nil
	}
	if err := ask(w, w.known.AskStored("read the values that remove names, to delete only those that are there", slots)); err != nil {
		return err
	}
	w.changes.Delete = slices.DeleteFunc(w.changes.Delete, func(t dql.Triple) bool {
		f := w.singleValueOf(t)
		return f != nil && w.misses(t, f)
	})
	return nil
}

// singleValueOf returns the field of a triple that names a single value, or nil. Texts with languages are left to [cell.inLanguages].
func (w *writer) singleValueOf(t dql.Triple) *model.Field {
	_, isValue := t.Object.(dql.Value)
	f := w.byPred[t.Pred.Name]
	if !isValue || f == nil || f.Storage.List || f.Storage.Lang || f.Storage.Type == "password" {
		return nil
	}
	return f
}

// misses reports whether the node surely lacks the triple's value.
func (w *writer) misses(t dql.Triple, f *model.Field) bool {
	named, _ := t.Object.(dql.Value)
	if f.Embedding || f.Scalar.Geo() {
		return !sameNumbers(f, named.String(), string(w.known.Stored(cellOf(t))))
	}
	stored, err := w.storedLiterals(t.Subject, f)
	if err != nil || f.Scalar == model.Float && w.known.RoundsFloats {
		return false // Only Dgraph can tell.
	}
	return len(stored) == 0 || canonical(f, stored[0]) != canonical(f, named)
}
