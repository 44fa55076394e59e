package write

import (
	"crypto/sha256"
	"encoding/binary"
	"math/rand/v2"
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
const (
	allSlots = 16
	// A list of scalars is seldom as popular as a parent, and each slot makes a large delete slower.
	scalarSlots = 4
)

// turn deals out the slots, so that one server's writers in flight have different ones.
var turn = func() *atomic.Uint32 {
	var n atomic.Uint32
	n.Store(rand.Uint32())
	return &n
}()

// hold is a lock on a node: on each of its first slots if exclusive, and else on one of them.
type hold struct {
	exclusive bool
	slots     uint64
}

// locks holds the stored nodes to lock.
type locks map[dql.Node]hold

func (l locks) exclude(node dql.Node, slots uint64) {
	if have := l[node]; node.Blank == "" && (!have.exclusive || have.slots < slots) {
		l[node] = hold{true, slots}
	}
}

func (l locks) share(node dql.Node, slots uint64) {
	if have, held := l[node]; node.Blank == "" && (!held || !have.exclusive && have.slots > slots) {
		l[node] = hold{false, slots}
	}
}

// slotsFor says among how many of a node's slots a write to a field picks one. With none, it conflicts with a delete anyway.
func (w *writer) slotsFor(f *model.Field) uint64 {
	switch {
	case f.Pred.Reverse || f.List && f.Target != nil || w.live.predicates[f.Pred.Name].NoConflict:
		return allSlots
	case f.Storage.List:
		return scalarSlots
	}
	return 0
}

// lock adds the locks that the triples need, and returns the conflict keys of values.
func (w *writer) lock() (keys []uint64) {
	if w.changes.Empty() {
		clear(w.locks)
	}
	for _, t := range w.changes.Set {
		f, live := w.live.used[t.Pred.Name], w.live.predicates[t.Pred.Name]
		if f == nil {
			continue // the type of a new node
		}
		if slots := w.slotsFor(f); slots > 0 {
			w.locks.share(t.Subject, slots)
		}
		if target, isLink := t.Object.(dql.Node); isLink && f.Storage.Reverse {
			w.locks.share(target, allSlots)
		}
		// Without these two, Dgraph lets concurrent writes give one value to two nodes.
		if value, isValue := t.Object.(dql.Value); isValue && f.Key && (live.NoConflict || !live.Upsert) {
			keys = append(keys, conflictKey([]byte("gql2dql.id\x00"+t.Pred.Name+"\x00"+value.String())))
		}
	}
	// Under @noconflict, two moves of one to-one link would both commit, and each would keep its other half.
	for _, triples := range []dql.Triples{w.changes.Delete, w.changes.Set} {
		for _, t := range triples {
			if live := w.live.predicates[t.Pred.Name]; live.NoConflict && live.Type == "uid" && !live.List {
				w.locks.exclude(t.Subject, allSlots)
			}
		}
	}
	return keys
}

// keys returns the conflict keys of the locks, given the uids of any variables.
func (l locks) keys(variables map[dql.Var][]uint64) (keys []uint64) {
	if len(l) == 0 {
		return nil
	}
	mine := uint64(turn.Add(1))
	for node, h := range l {
		uids := variables[node.Var]
		if node.Var == "" {
			uids = []uint64{node.UID}
		}
		for _, uid := range uids {
			first := conflictKey(binary.BigEndian.AppendUint64([]byte("gql2dql.node"), uid))
			for slot := range h.slots {
				if h.exclusive || slot == mine%h.slots {
					keys = append(keys, first+slot)
				}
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
