package write

import (
	"cmp"
	"maps"
	"slices"

	"github.com/gql2dql/gql2dql/dql"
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
		return nil // no value stays
	}
	cells := map[slot]*cell{}
	cellOf := func(t dql.Triple) slot { return slot{t.Subject, dql.Pred{Name: t.Pred.Name}} }
	note := func(t dql.Triple, deleted bool) {
		p := w.live.predicates[t.Pred.Name]
		if t.Subject.Blank != "" || !p.Lang && !SharesTokens(p) {
			return
		}
		c := cmp.Or(cells[cellOf(t)], &cell{})
		if cells[cellOf(t)] = c; deleted {
			c.del = append(c.del, t)
		} else {
			c.set = append(c.set, t)
		}
		switch {
		case !p.Lang:
			c.atRisk = c.atRisk || deleted && t.Object != nil
		case deleted:
			c.atRisk = true // indexed or not: see inLanguages
		default:
			c.atRisk = c.atRisk || SharesTokens(p)
		}
	}
	for _, t := range w.changes.Delete {
		note(t, true)
	}
	for _, t := range w.changes.Set {
		note(t, false)
	}
	if maps.DeleteFunc(cells, func(_ slot, c *cell) bool { return !c.atRisk }); len(cells) == 0 {
		return nil
	}
	slots := slices.SortedFunc(maps.Keys(cells), func(a, b slot) int {
		return cmp.Or(cmp.Compare(a.pred.Name, b.pred.Name), cmp.Compare(a.node.UID, b.node.UID))
	})
	held, err := readHeld(w.store, slots, w.live.predicates)
	if err != nil {
		return err
	}
	rewritten := func(t dql.Triple) bool { return cells[cellOf(t)] != nil }
	w.changes.Delete, w.changes.Set = slices.DeleteFunc(w.changes.Delete, rewritten), slices.DeleteFunc(w.changes.Set, rewritten)
	for _, s := range slots {
		c, p := cells[s], w.live.predicates[s.pred.Name]
		switch {
		case w.live.supposed:
		case p.Lang:
			c.inLanguages(s, held[s])
		default:
			c.inList(s, held[s])
		}
		if p.NoConflict {
			w.locks.exclude(s.node, allSlots)
		}
		w.changes.Delete, w.changes.Set = append(w.changes.Delete, c.del...), append(w.changes.Set, c.set...)
	}
	return nil
}

// inList sets again the values of a list that the write neither deletes nor sets.
func (c *cell) inList(s slot, held []Held) {
	named := map[dql.Object]bool{}
	for _, t := range slices.Concat(c.del, c.set) {
		named[t.Object] = true
	}
	for _, h := range held {
		if !named[h.Value] {
			// The reply does not say how a time in UTC was spelt, and it must not come to be there twice.
			c.del = append(c.del, respelt(dql.Triple{Subject: s.node, Pred: s.pred}, h.Value)...)
			c.set = append(c.set, h.triple(s))
		}
	}
}

// inLanguages deletes every value and sets those that should be there afterwards. Setting one language drops
// the tokens of its old value, and a wildcard takes all languages along or goes by the wrong one's tokens.
func (c *cell) inLanguages(s slot, held []Held) {
	var kept dql.Triples
	for _, h := range held {
		deletes := func(t dql.Triple) bool { return t.Pred.Lang == h.Lang && (t.Object == nil || t.Object == h.Value) }
		replaces := func(t dql.Triple) bool { return t.Pred.Lang == h.Lang }
		if !slices.ContainsFunc(c.del, deletes) && !slices.ContainsFunc(c.set, replaces) {
			kept = append(kept, h.triple(s))
		}
	}
	c.del, c.set = deleteAll(s, held), append(c.set, kept...)
}

// noLanguage is a tag for private use, which no value has.
const noLanguage = "x-gql2dql"

// deleteAll deletes a text in each of its languages. It starts with a tag,
// since for a triple without one Dgraph loads only what the last write left.
func deleteAll(s slot, held []Held) dql.Triples {
	del := dql.Triples{{Subject: s.node, Pred: dql.Pred{Name: s.pred.Name, Lang: noLanguage}, Object: dql.String("")}}
	for _, h := range held {
		del = append(del, dql.Triple{Subject: s.node, Pred: dql.Pred{Name: s.pred.Name, Lang: h.Lang}, Object: h.Value})
	}
	return del
}

// Reindex returns the changes that put back every token of what some nodes, in order, hold for a predicate. They change no value.
func Reindex(store Store, p dql.Predicate, uids []uint64) (*Changes, error) {
	slots, all := make([]slot, len(uids)), locks{}
	for i, uid := range uids {
		if slots[i] = (slot{dql.Node{UID: uid}, dql.Pred{Name: p.Name}}); p.NoConflict {
			all.exclude(slots[i].node, allSlots)
		}
	}
	held, err := readHeld(store, slots, map[string]dql.Predicate{p.Name: p})
	if err != nil {
		return nil, err
	}
	changes := &Changes{Locks: all.keys(nil)}
	for _, s := range slots {
		var c cell
		if p.Lang {
			c.inLanguages(s, held[s])
		} else {
			c.inList(s, held[s])
		}
		changes.Delete, changes.Set = append(changes.Delete, c.del...), append(changes.Set, c.set...)
	}
	return changes, nil
}
