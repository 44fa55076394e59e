package write

import (
	"fmt"
	"slices"
	"time"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/facts"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// update empties the fields that remove gives as null, applies set, and then takes away what remove
// names. So null and set together replace a list, and as in Dgraph a value that is in both goes.
func (w *writer) update() error {
	if w.Set == nil && w.Remove == nil {
		return nil
	}
	nodes := make([]*draft, len(w.known.Matched))
	for i, match := range w.known.Matched {
		nodes[i] = &draft{node: match.Node, typ: match.ObjectType(w.Type)}
		w.changes.Roots = append(w.changes.Roots, match.Node)
	}
	w.changes.Count = len(nodes)
	if w.Remove != nil {
		for _, node := range nodes {
			w.clearLinks(node)
		}
	}
	// As in Dgraph, the update defaults come only with a set.
	if w.Set != nil {
		if err := w.claimNewKeys(nodes); err != nil {
			return err
		}
		for _, node := range nodes {
			if err := w.fill(node, w.Set, nil); err != nil {
				return err
			}
		}
	}
	if w.Remove != nil {
		w.removeValues(nodes)
		for _, node := range nodes {
			if err := w.removeLinks(node); err != nil {
				return err
			}
		}
	}
	return w.link()
}

// claimNewKeys checks the @id values that an update sets.
func (w *writer) claimNewKeys(nodes []*draft) error {
	if len(w.Set.Keys) > 0 && len(nodes) > 1 {
		return fmt.Errorf("only one node is allowed in the filter while updating fields with @id directive: %s would be set on %d", describe(w.Set.Keys[0]), len(nodes))
	}
	if len(nodes) == 1 {
		return w.claimKeys(nodes[0], w.Set)
	}
	return nil
}

// clears reports whether remove gives a scalar field as null.
func (w *writer) clears(f *model.Field) bool {
	return w.Remove != nil && slices.ContainsFunc(w.Remove.Values, func(a plan.Assignment) bool { return a.Null && a.Field.Name == f.Name })
}

func (w *writer) clearLinks(d *draft) {
	for _, link := range w.Remove.Links {
		if !link.Null {
			continue
		}
		w.edits = append(w.edits, edit{kind: UnlinkAll, from: d.node, field: d.field(link.Field)})
		if link.Field.List {
			w.changes.Locks.exclude(d.node, allKeys)
		}
	}
}

func (w *writer) removeLinks(d *draft) error {
	for _, link := range w.Remove.Links {
		field := d.field(link.Field)
		for _, target := range link.Targets {
			if !target.HasUID && len(target.Keys) == 0 {
				return fmt.Errorf("to remove a node from %s, name it by its ID or an @id field", field)
			}
			node, exists, err := w.existing(target)
			if err != nil {
				return err
			}
			if exists {
				w.edits = append(w.edits, edit{Unlink, d.node, field, node, target})
			}
		}
	}
	return nil
}

// removeValues leaves the net effect of set and remove on scalars, as deletes that come before the sets.
func (w *writer) removeValues(nodes []*draft) {
	if len(w.Remove.Values) == 0 {
		return
	}
	set, replaced := map[dql.Triple]bool{}, map[facts.Slot]bool{}
	for _, t := range w.changes.Set {
		set[t] = true
		replaced[facts.Slot{Node: t.Subject, Pred: t.Pred}] = true
	}
	for _, d := range nodes {
		for _, a := range w.Remove.Values {
			w.use(a.Field)
			all, list := dql.Triple{Subject: d.node, Pred: a.Field.Pred}, a.Field.Storage.List
			if a.Null && list {
				w.changes.Locks.exclude(d.node, allKeys)
			}
			if a.Null && (list || !replaced[facts.Slot{Node: d.node, Pred: a.Field.Pred}]) {
				w.changes.Delete = append(w.changes.Delete, all)
			}
			for _, v := range a.Values {
				one := dql.Triple{Subject: d.node, Pred: a.Field.Pred, Object: v}
				if set[one] && !list {
					// The new value would have replaced any other.
					w.changes.Delete = append(w.changes.Delete, all)
				} else {
					w.changes.Delete = append(append(w.changes.Delete, one), respelt(one, v)...)
				}
				delete(set, one)
			}
		}
	}
	w.changes.Set = slices.DeleteFunc(w.changes.Set, func(t dql.Triple) bool { return !set[t] })
}

// respelt returns the triple again with +00:00 if its value is a time in UTC.
// Dgraph takes that and Z for two values, though it shows both as Z.
func respelt(t dql.Triple, v dql.Value) dql.Triples {
	text := v.String()
	if len(text) < 2 {
		return nil
	}
	at, err := time.Parse(time.RFC3339Nano, text[1:len(text)-1])
	if err != nil || at.Location() != time.UTC || dql.Time(at) != v {
		return nil
	}
	t.Object = dql.OffsetTime(at)
	return dql.Triples{t}
}
