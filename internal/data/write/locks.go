package write

import (
	"maps"
	"slices"
	"strconv"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

// Locks is the number of lock slots that a node has.
const Locks = 16

// noLock leaves the locks out, for a preview.
const noLock = -1

// holdLocks makes a delete conflict with a concurrent write that links to the
// same node. Dgraph aborts only transactions that write the same entry, and
// adding to a list does not clash with clearing it, so half a pair could survive.
//
// Deleting a type name that no node has stores nothing, and still counts as a
// write. A delete takes all of a node's slots and any other write takes one,
// so that writers to a popular node seldom wait for each other.
func (w *writer) holdLocks(lock int) {
	if len(w.changes.Mutations) == 0 || lock == noLock {
		return
	}
	m := &w.changes.Mutations[0]
	var locks dql.Triples
	take := func(node dql.Node, slot int) {
		locks = append(locks, dql.Triple{Subject: node, Pred: model.TypePred, Object: dql.String("gql2dql.lock." + strconv.Itoa(slot))})
	}
	for _, uid := range slices.Sorted(maps.Keys(w.touched)) {
		take(dql.Node{UID: uid}, lock%Locks)
	}
	if w.Action == model.Delete {
		for _, match := range w.found.matched {
			// A write to a field that is not a list conflicts with the delete anyway.
			if slices.ContainsFunc(match.objectType(w.Type).Fields, func(f *model.Field) bool { return f.List && !f.Pred.Reverse }) {
				for slot := range Locks {
					take(match.node, slot)
				}
			}
		}
	}
	m.Delete = append(locks, m.Delete...)
}
