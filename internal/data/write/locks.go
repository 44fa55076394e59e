package write

import (
	"crypto/sha256"
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"sync/atomic"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

// Dgraph aborts only transactions that write the same entry, and adding to a list does not clash with
// emptying it. So half a pair, or an index entry, could outlive a delete. Locks are further conflict keys.
//
// A node has several. What empties a list or deletes the node takes them all, and
// what adds to it takes one, so that writers to a popular node seldom meet.
// Servers agree on the keys by computing them alike: changing how ends that across versions.
const lockSlots = 16

// turn deals out the slots, so that one server's writers in flight have different ones.
var turn = func() *atomic.Uint32 {
	var n atomic.Uint32
	n.Store(rand.Uint32())
	return &n
}()

// locks holds the stored nodes to lock, with true for all their slots.
type locks map[uint64]bool

func (l locks) exclude(node dql.Node) {
	if node.Blank == "" {
		l[node.UID] = true
	}
}

func (l locks) share(node dql.Node) {
	if node.Blank == "" && !l[node.UID] {
		l[node.UID] = false
	}
}

// mayBeShared reports whether another write could hold one slot of a node of the type.
// A write to any other field conflicts with the node's delete anyway.
func (w *writer) mayBeShared(t *model.Type) bool {
	return slices.ContainsFunc(t.Fields, func(f *model.Field) bool {
		return f.Stored() && (f.List || f.Pred.Reverse || w.live.predicates[f.Pred.Name].NoConflict)
	})
}

func (w *writer) lockKeys() (keys []uint64) {
	if w.changes.Empty() {
		return nil
	}
	for _, t := range w.changes.Set {
		f, live := w.live.used[t.Pred.Name], w.live.predicates[t.Pred.Name]
		if f == nil {
			continue // the type of a new node
		}
		if live.List || live.NoConflict {
			w.locks.share(t.Subject)
		}
		if target, isLink := t.Object.(dql.Node); isLink && f.Storage.Reverse {
			w.locks.share(target)
		}
		// Without these two, Dgraph lets concurrent writes give one value to two nodes.
		if value, isValue := t.Object.(dql.Value); isValue && f.Key && (live.NoConflict || !live.Upsert) {
			keys = append(keys, conflictKey([]byte("gql2dql.id\x00"+t.Pred.Name+"\x00"+value.String())))
		}
	}
	// Under @noconflict, two moves of one to-one link would both commit, and each would keep its other half.
	for _, t := range slices.Concat(w.changes.Delete, w.changes.Set) {
		if live := w.live.predicates[t.Pred.Name]; live.NoConflict && live.Type == "uid" && !live.List {
			w.locks.exclude(t.Subject)
		}
	}
	return append(keys, w.locks.keys()...)
}

func (l locks) keys() (keys []uint64) {
	if len(l) == 0 {
		return nil
	}
	mine := uint64(turn.Add(1) % lockSlots)
	for uid, all := range l {
		first := conflictKey(binary.BigEndian.AppendUint64([]byte("gql2dql.node"), uid))
		for slot := range uint64(lockSlots) {
			if all || slot == mine {
				keys = append(keys, first+slot)
			}
		}
	}
	return keys
}

// conflictKey stays clear of 0 and of the largest number, which Zero's table cannot hold.
func conflictKey(name []byte) uint64 {
	sum := sha256.Sum256(name)
	return binary.BigEndian.Uint64(sum[:])>>1 | 1<<32
}
