package write

import (
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/facts"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// update empties the fields that remove gives as null, applies set and inc, and then takes away what remove
// names. So null and set together replace a list, and as in Dgraph a value that is in both goes.
func (w *writer) update() error {
	if w.Set == nil && w.Remove == nil && len(w.Increments) == 0 {
		return nil
	}
	nodes := make([]*draft, len(w.known.Matched))
	for i, match := range w.known.Matched {
		nodes[i] = w.draftOf(match, w.Type)
		w.markUpdated(nodes[i], w.Set)
		w.changes.Roots = append(w.changes.Roots, match.Node)
	}
	w.changes.Count = len(nodes)
	w.demandMatched()
	if err := w.applySet(nodes); err != nil {
		return err
	}
	if err := w.increment(nodes); err != nil {
		return err
	}
	if w.Remove != nil {
		for _, d := range nodes {
			if err := w.remove(d); err != nil {
				return err
			}
		}
	}
	if err := w.finishDrafts(); err != nil {
		return err
	}
	w.removeValues(nodes)
	return w.link()
}

func (w *writer) applySet(nodes []*draft) error {
	if w.Set == nil {
		return nil
	}
	if len(w.Set.Keys) > 0 && len(nodes) > 1 {
		const format = "only one node is allowed in the filter while updating fields with @id directive: %s would be set on %d"
		return fail(DuplicateKey, w.Set, format, describe(w.Set.Keys[0]), len(nodes))
	}
	for _, d := range nodes {
		if err := w.claimKeys(d, w.Set.Keys, w.Set); err != nil {
			return err
		}
		if err := w.fill(d, w.Set, nil); err != nil {
			return err
		}
	}
	return nil
}

// remove applies the remove patch to a node, but for the scalar values that it names.
func (w *writer) remove(d *draft) error {
	for _, a := range w.Remove.Values {
		w.demandField(d, a.Field, w.Remove)
		if !a.Null {
			continue
		}
		// Setting a single value replaces the old one anyway.
		if a.Field.Storage.List || !d.given[a.Field.Name] {
			w.clear(d, a.Field, w.Remove)
		}
		d.give(a.Field, false)
	}
	for _, link := range w.Remove.Links {
		field := d.field(link.Field)
		w.demandField(d, field, w.Remove)
		if link.Null {
			w.unlinkAll(d, field, w.Remove)
		}
		for _, target := range link.Targets {
			if !target.HasUID && len(target.Keys) == 0 {
				return refuse(target, "to remove a node from %s, name it by its ID or an @id field", field)
			}
			to, err := w.reference(target)
			if err != nil {
				return err
			}
			if to != nil {
				w.edits = append(w.edits, edit{kind: Unlink, from: d.node, field: field, to: to.node, in: target})
			}
		}
	}
	return nil
}

// clear deletes every value of a scalar field.
func (w *writer) clear(d *draft, f *model.Field, in *plan.Input) {
	w.use(f)
	w.mayEmpty(d.node, d.field(f), in)
	w.changes.Delete = append(w.changes.Delete, dql.Triple{Subject: d.node, Pred: f.Pred})
	if f.Storage.List {
		w.changes.Locks.exclude(d.node, allKeys)
	}
}

func (w *writer) unlinkAll(d *draft, f *model.Field, in *plan.Input) {
	w.edits = append(w.edits, edit{kind: UnlinkAll, from: d.node, field: f, in: in})
	if f.List {
		w.changes.Locks.exclude(d.node, allKeys)
	}
}

// removeValues leaves the net effect of set and remove on the scalar values that remove names. Deletes come before sets.
func (w *writer) removeValues(nodes []*draft) {
	if w.Remove == nil || !slices.ContainsFunc(w.Remove.Values, func(a plan.Assignment) bool { return len(a.Values) > 0 }) {
		return
	}
	type value struct {
		facts.Slot
		dql.Value
	}
	valueOf := func(t dql.Triple) value {
		v, _ := t.Object.(dql.Value) // Links are not triples yet.
		return value{facts.Slot{Node: t.Subject, Pred: t.Pred}, canonical(w.byPred[t.Pred.Name], v)}
	}
	set := map[value]bool{}
	for _, t := range w.changes.Set {
		set[valueOf(t)] = true
	}
	for _, d := range nodes {
		for _, a := range w.Remove.Values {
			for _, v := range a.Values {
				w.use(a.Field)
				w.mayEmpty(d.node, d.field(a.Field), w.Remove)
				removal := dql.Triple{Subject: d.node, Pred: a.Field.Pred, Object: v}
				removed := valueOf(removal)
				if set[removed] && !a.Field.Storage.List {
					// The new value would have replaced any other.
					removal.Object = nil
				}
				w.changes.Delete = append(w.changes.Delete, removal)
				delete(set, removed)
			}
		}
	}
	w.changes.Set = slices.DeleteFunc(w.changes.Set, func(t dql.Triple) bool { return !set[valueOf(t)] })
}
