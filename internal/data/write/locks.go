package write

import (
	"crypto/sha256"
	"encoding/binary"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

// Dgraph aborts only transactions that write the same entry, and adding to a list does not clash with
// emptying it. So half a pair, or an index entry, could outlive a delete. A lock is a further
// conflict key: a number that goes with the commit, and that two concurrent commits may not share.
//
// A node has several such keys. A write that empties a list or deletes the node takes them all, and
// one that adds to it takes one, so that writers to a popular node seldom meet.
// Servers agree on the keys by computing them alike, so changing how would end that across versions.
const (
	allKeys = 16
	// A list of scalars is seldom as popular as a parent, and each key makes a large delete slower.
	scalarKeys = 4
)

// Locks are the conflict keys that a write needs. The zero value has none.
type Locks struct {
	nodes  map[dql.Node]nodeLock
	values []uint64
}

// nodeLock takes each of a node's first keys if it is exclusive, and else one of them.
type nodeLock struct {
	exclusive bool
	keys      uint64
}

// Empty reports whether there is no lock.
func (l *Locks) Empty() bool { return len(l.nodes)+len(l.values) == 0 }

// OnNodes reports whether any node is locked, whose uid must then be known.
func (l *Locks) OnNodes() bool { return len(l.nodes) > 0 }

// Keys returns the conflict keys, given the uids of any variables. Turn picks among a node's
// keys, so writers that are in flight together should pass consecutive numbers.
func (l *Locks) Keys(turn uint64, variables map[dql.Var][]uint64) []uint64 {
	keys := append([]uint64(nil), l.values...)
	for node, lock := range l.nodes {
		uids := variables[node.Var]
		if node.Var == "" {
			uids = []uint64{node.UID}
		}
		for _, uid := range uids {
			first := conflictKey(binary.BigEndian.AppendUint64([]byte("gql2dql.node"), uid))
			for i := range lock.keys {
				if lock.exclusive || i == turn%lock.keys {
					keys = append(keys, first+i)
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

// name locks what a kind and a name stand for, on a node if one is given. It passes over a new node, which no other transaction can know.
func (l *Locks) name(kind, name string, node dql.Node) {
	if node.Blank == "" {
		text := []byte("gql2dql." + kind + "\x00" + name + "\x00")
		l.values = append(l.values, conflictKey(binary.BigEndian.AppendUint64(text, node.UID)))
	}
}

// TotalLocks returns the locks for a rule that has totalled an edge of some nodes.
func TotalLocks(edge dql.Pred, uids []uint64) *Locks {
	locks := &Locks{}
	for _, uid := range uids {
		locks.name("total", edge.String(), dql.Node{UID: uid})
	}
	return locks
}

func (l *Locks) exclude(node dql.Node, keys uint64) {
	have := l.nodes[node]
	if !have.exclusive || have.keys < keys {
		l.put(node, nodeLock{true, keys})
	}
}

func (l *Locks) share(node dql.Node, keys uint64) {
	have, locked := l.nodes[node]
	if !locked || !have.exclusive && have.keys > keys {
		l.put(node, nodeLock{false, keys})
	}
}

// put passes over a new node, which no other transaction can know.
func (l *Locks) put(node dql.Node, lock nodeLock) {
	if node.Blank != "" {
		return
	}
	if l.nodes == nil {
		l.nodes = map[dql.Node]nodeLock{}
	}
	l.nodes[node] = lock
}

// keysFor says among how many of a node's keys a write to a field picks one.
// It needs none if it conflicts with a delete anyway.
func (w *writer) keysFor(f *model.Field) uint64 {
	switch {
	case f.Pred.Reverse || f.List && f.Target != nil || w.known.Predicates[f.Pred.Name].NoConflict:
		return allKeys
	case f.Storage.List:
		return scalarKeys
	}
	return 0
}

// lock adds the locks that the triples need.
func (w *writer) lock() {
	locks := &w.changes.Locks
	if w.changes.Empty() {
		*locks = Locks{}
	}
	for _, t := range w.changes.Set {
		f, live := w.byPred[t.Pred.Name], w.known.Predicates[t.Pred.Name]
		if f == nil {
			continue // The triple is the type of a new node.
		}
		if keys := w.keysFor(f); keys > 0 {
			locks.share(t.Subject, keys)
		}
		// Such a link must clash with a delete of its target, which writes nothing that the link does.
		if target, isLink := t.Object.(dql.Node); isLink && (f.Storage.Reverse || w.Strict && f.Required() && f.Inverse == nil) {
			locks.share(target, allKeys)
		}
		// Without @upsert, or with @noconflict, Dgraph lets concurrent writes give one value to two nodes.
		if value, isValue := t.Object.(dql.Value); isValue && f.Key && (live.NoConflict || !live.Upsert) {
			locks.values = append(locks.values, conflictKey([]byte("gql2dql.id\x00"+t.Pred.Name+"\x00"+value.String())))
		}
	}
	// Under @noconflict, two moves of one to-one link would both commit, and each would keep its other half.
	for _, triples := range []dql.Triples{w.changes.Delete, w.changes.Set} {
		for _, t := range triples {
			live := w.known.Predicates[t.Pred.Name]
			if live.NoConflict && live.Type == "uid" && !live.List {
				locks.exclude(t.Subject, allKeys)
			}
		}
	}
}
