package write

import (
	"cmp"
	"maps"
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/facts"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

// When a value goes, Dgraph takes the node out of the index under each of that value's tokens,
// also those that another of the node's values has: a word, a year, a float's whole part. Setting the
// values that stay brings the tokens back. A concurrent write of one of them conflicts on the index entry.

// SharesTokens reports whether two values that one node has for the predicate can have a token in common.
func SharesTokens(p dql.Predicate) bool {
	if p.Lang {
		return len(p.Indexes) > 0
	}
	// Any tokenizer that is not known to tell all values apart may be lossy.
	return p.List && slices.ContainsFunc(p.Indexes, func(index dql.Index) bool {
		return !slices.Contains([]string{"exact", "hash", "sha256", "int", "bool"}, index.Name)
	})
}

// cell is one predicate of one stored node, in all its languages, and the triples that the write has for it.
type cell struct {
	del, set dql.Triples
	// atRisk means that sending those as they are could spoil the index or lose a value.
	atRisk bool
}

// keepIndexes rewrites the triples of the cells at risk, from what those hold now.
func (w *writer) keepIndexes() error {
	if w.Action == model.Delete {
		return nil // No value stays.
	}
	cells := w.cellsAtRisk()
	if len(cells) == 0 {
		return nil
	}
	slots := slices.SortedFunc(maps.Keys(cells), func(a, b facts.Slot) int {
		return cmp.Or(cmp.Compare(a.Pred.Name, b.Pred.Name), cmp.Compare(a.Node.UID, b.Node.UID))
	})
	if err := ask(w, w.known.AskValues(slots, w.changes.Delete)); err != nil {
		return err
	}
	rewritten := func(t dql.Triple) bool { return cells[cellOf(t)] != nil }
	w.changes.Delete = slices.DeleteFunc(w.changes.Delete, rewritten)
	w.changes.Set = slices.DeleteFunc(w.changes.Set, rewritten)
	for _, s := range slots {
		cells[s].rewrite(s, w.known, &w.changes)
	}
	return nil
}

func cellOf(t dql.Triple) facts.Slot {
	return facts.Slot{Node: t.Subject, Pred: dql.Pred{Name: t.Pred.Name}}
}

func (w *writer) cellsAtRisk() map[facts.Slot]*cell {
	cells := map[facts.Slot]*cell{}
	find := func(t dql.Triple) (*cell, dql.Predicate) {
		p := w.known.Predicates[t.Pred.Name]
		if t.Subject.Blank != "" || !p.Lang && !SharesTokens(p) {
			return nil, p
		}
		if cells[cellOf(t)] == nil {
			cells[cellOf(t)] = &cell{}
		}
		return cells[cellOf(t)], p
	}
	for _, t := range w.changes.Delete {
		if c, p := find(t); c != nil {
			c.del = append(c.del, t)
			// Deleting one language is a risk even without an index: see inLanguages.
			c.atRisk = c.atRisk || p.Lang || t.Object != nil
		}
	}
	for _, t := range w.changes.Set {
		if c, p := find(t); c != nil {
			c.set = append(c.set, t)
			c.atRisk = c.atRisk || p.Lang && SharesTokens(p)
		}
	}
	maps.DeleteFunc(cells, func(_ facts.Slot, c *cell) bool { return !c.atRisk })
	return cells
}

// rewrite adds the cell's triples to changes, with those that keep its index right.
func (c *cell) rewrite(s facts.Slot, known *facts.Facts, changes *Changes) {
	p := known.Predicates[s.Pred.Name]
	if p.Lang {
		c.inLanguages(s, known.Values(s))
	} else {
		c.inList(s, known.Values(s))
	}
	if p.NoConflict {
		changes.Locks.exclude(s.Node, allKeys)
	}
	changes.Delete = append(changes.Delete, c.del...)
	changes.Set = append(changes.Set, c.set...)
}

// inList sets again the values of a list that the write neither deletes nor sets.
func (c *cell) inList(s facts.Slot, stored []facts.Value) {
	named := map[dql.Object]bool{}
	for _, t := range slices.Concat(c.del, c.set) {
		named[t.Object] = true
	}
	for _, v := range stored {
		if !named[v.DQL] {
			// The reply does not say how a time in UTC was spelt, and it must not come to be there twice.
			c.del = append(c.del, respelt(dql.Triple{Subject: s.Node, Pred: s.Pred}, v.DQL)...)
			c.set = append(c.set, v.Triple(s))
		}
	}
}

// inLanguages deletes every value and sets those that should be there afterwards. Setting one language drops
// the tokens of its old value, and a wildcard takes all languages along or goes by the wrong one's tokens.
func (c *cell) inLanguages(s facts.Slot, stored []facts.Value) {
	var kept dql.Triples
	for _, v := range stored {
		deletes := func(t dql.Triple) bool { return t.Pred.Lang == v.Lang && (t.Object == nil || t.Object == v.DQL) }
		replaces := func(t dql.Triple) bool { return t.Pred.Lang == v.Lang }
		if !slices.ContainsFunc(c.del, deletes) && !slices.ContainsFunc(c.set, replaces) {
			kept = append(kept, v.Triple(s))
		}
	}
	c.del, c.set = deleteAll(s, stored), append(c.set, kept...)
}

// noLanguage is a tag for private use, which no value has.
const noLanguage = "x-gql2dql"

// deleteAll deletes a text in each of its languages. It starts with a tag,
// since for a triple without one Dgraph loads only what the last write left.
func deleteAll(s facts.Slot, stored []facts.Value) dql.Triples {
	del := dql.Triples{{Subject: s.Node, Pred: dql.Pred{Name: s.Pred.Name, Lang: noLanguage}, Object: dql.String("")}}
	for _, v := range stored {
		del = append(del, dql.Triple{Subject: s.Node, Pred: dql.Pred{Name: s.Pred.Name, Lang: v.Lang}, Object: v.DQL})
	}
	return del
}

// Reindex returns the changes that put back every token of what some slots hold. They change no value.
// The facts must have those slots' values.
func Reindex(slots []facts.Slot, known *facts.Facts) *Changes {
	changes := &Changes{}
	for _, s := range slots {
		new(cell).rewrite(s, known, changes)
	}
	return changes
}
