// Package write works out the triples of a mutation from its plan and from
// what the transaction reads. It does no I/O of its own.
//
// A write goes in three steps: look up the nodes that the input names, resolve
// each input object to a stored or a new node, and link them while keeping both
// halves of every @hasInverse pair in step.
package write

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// ErrDenied means that an @auth rule stops the write.
var ErrDenied = errors.New("authorization failed")

// Store is what a write reads, inside its transaction.
type Store interface {
	// Query runs a request, with uids as its $uids if there are any.
	Query(fetch *plan.Fetch, uids []uint64) ([]byte, error)
}

// Mutation is one request's triples.
type Mutation struct{ Delete, Set dql.Triples }

// Changes is what a write does.
type Changes struct {
	// Mutations are sent in order. An update's remove follows its set, as in Dgraph.
	Mutations []Mutation
	// Roots are the nodes of the payload.
	Roots []dql.Node
	// Created are the new nodes, whose add rules are checked once they are written.
	Created []Created
	// Count is the payload's numUids.
	Count int
}

// Created is a new node.
type Created struct {
	Node dql.Node
	Type *model.Type
}

// writer holds one attempt at a write.
type writer struct {
	*plan.Write
	store Store
	now   time.Time
	found *found

	changes Changes
	// values and steps are what the input asks of the mutation that is being built.
	values  Mutation
	steps   []step
	links   links
	drafts  []*draft
	byKey   map[keyValue][]*draft
	created map[*plan.Input]*draft
	// touched are the stored nodes that gain something, and so must not be deleted meanwhile.
	touched map[uint64]bool
}

// Compute reads what w depends on and returns its changes. Lock picks one of
// the write's lock slots, and should differ between concurrent writes.
func Compute(w *plan.Write, store Store, now time.Time, lock int) (*Changes, error) {
	found, err := lookUp(w, store)
	if err != nil {
		return nil, err
	}
	return compute(w, store, found, now, lock)
}

func compute(write *plan.Write, store Store, found *found, now time.Time, lock int) (*Changes, error) {
	w := &writer{Write: write, store: store, now: now, found: found, byKey: map[keyValue][]*draft{}, touched: map[uint64]bool{}}
	w.links, w.created = newLinks(), map[*plan.Input]*draft{}
	w.links.supposeLinked = found.supposed
	var err error
	switch w.Action {
	case model.Add:
		err = w.add()
	case model.Update:
		err = w.update()
	default:
		err = w.delete()
	}
	if err != nil {
		return nil, err
	}
	w.holdLocks(lock)
	return &w.changes, nil
}

func (w *writer) add() error {
	var updated []dql.Node
	roots := make([]*draft, len(w.Inputs))
	// All top-level nodes come first, so that any nested object can refer to any of them.
	for i, in := range w.Inputs {
		var err error
		if roots[i], err = w.top(in); err != nil {
			return blame(in, err)
		}
		if roots[i].stored() {
			updated = append(updated, roots[i].node)
		}
	}
	denied, err := w.denied(w.Type, updated, model.Update, model.Read)
	if err != nil {
		return err
	}
	for i, root := range roots {
		if denied[root.node] {
			continue // as in Dgraph, an upsert skips what the caller may not update
		}
		w.changes.Roots = append(w.changes.Roots, root.node)
		if err := w.fill(root, w.Inputs[i], nil); err != nil {
			return err
		}
	}
	if err := w.flush(); err != nil {
		return err
	}
	w.changes.Count = len(w.changes.Created)
	return nil
}

func (w *writer) update() error {
	if w.Set == nil && w.Remove == nil {
		return nil
	}
	nodes := make([]*draft, len(w.found.matched))
	for i, match := range w.found.matched {
		nodes[i] = &draft{node: match.node, typ: match.objectType(w.Type)}
		w.changes.Roots = append(w.changes.Roots, match.node)
	}
	w.changes.Count = len(nodes)
	if err := w.set(nodes); err != nil || w.Remove == nil {
		return err
	}
	for _, node := range nodes {
		if err := w.remove(node, w.Remove); err != nil {
			return err
		}
	}
	return w.flush()
}

// set applies an update's set. As in Dgraph, the update defaults come only with one.
func (w *writer) set(nodes []*draft) error {
	if w.Set == nil {
		return nil
	}
	if err := w.checkNewKeys(w.Set, nodes); err != nil {
		return err
	}
	for _, node := range nodes {
		if err := w.fill(node, w.Set, nil); err != nil {
			return err
		}
	}
	return w.flush()
}

func (w *writer) remove(d *draft, patch *plan.Input) error {
	for _, a := range patch.Values {
		if a.Null {
			w.values.Delete = append(w.values.Delete, dql.Triple{Subject: d.node, Pred: a.Field.Pred})
		}
		for _, v := range a.Values {
			w.values.Delete = append(w.values.Delete, dql.Triple{Subject: d.node, Pred: a.Field.Pred, Object: v})
		}
	}
	for _, link := range patch.Links {
		field := d.field(link.Field)
		if link.Null {
			w.steps = append(w.steps, step{kind: unlinkAll, from: d.node, field: field})
		}
		for _, target := range link.Targets {
			if !target.HasUID && len(target.Keys) == 0 {
				return fmt.Errorf("to remove a node from %s, name it by its ID or an @id field", field)
			}
			node, exists, err := w.found.existing(target)
			if err != nil {
				return err
			}
			if exists {
				w.steps = append(w.steps, step{unlink, d.node, field, node, target})
			}
		}
	}
	return nil
}

func (w *writer) delete() error {
	for _, match := range w.found.matched {
		w.changes.Roots = append(w.changes.Roots, match.node)
		for _, f := range match.objectType(w.Type).Fields {
			if f.Inverse != nil {
				w.steps = append(w.steps, step{kind: unlinkAll, from: match.node, field: f})
			}
		}
		w.values.Delete = append(w.values.Delete, dql.Triple{Subject: match.node})
	}
	w.changes.Count = len(w.changes.Roots)
	if err := w.flush(); err != nil || w.changes.Count == 0 {
		return err
	}
	// The wildcard already removes a deleted node's own half of each pair.
	deleted := map[dql.Node]bool{}
	for _, root := range w.changes.Roots {
		deleted[root] = true
	}
	m := &w.changes.Mutations[0]
	m.Delete = slices.DeleteFunc(m.Delete, func(t dql.Triple) bool { return deleted[t.Subject] && t.Object != nil })
	return nil
}

// flush turns what has been asked so far into one mutation.
func (w *writer) flush() error {
	if err := w.finishDrafts(); err != nil {
		return err
	}
	if err := w.links.load(w.store, w.steps); err != nil {
		return err
	}
	m, err := w.links.apply(w.steps)
	if err != nil {
		return err
	}
	if err := w.checkLosers(); err != nil {
		return err
	}
	m.Delete, m.Set = append(m.Delete, w.values.Delete...), append(w.values.Set, m.Set...)
	if len(m.Delete)+len(m.Set) > 0 {
		w.changes.Mutations = append(w.changes.Mutations, m)
	}
	w.values, w.steps = Mutation{}, nil
	return nil
}

// checkLosers applies the update rule to the nodes that a moved link was taken from.
func (w *writer) checkLosers() error {
	for t, nodes := range w.links.losers {
		if denied, err := w.denied(t, nodes, model.Update); err != nil {
			return err
		} else if len(denied) > 0 {
			return fmt.Errorf("%w: a link would be taken from a %s whose update rule does not hold", ErrDenied, t.Name)
		}
	}
	clear(w.links.losers)
	return nil
}

// denied returns the stored nodes on which the caller may not take one of the actions.
func (w *writer) denied(t *model.Type, nodes []dql.Node, actions ...model.Action) (map[dql.Node]bool, error) {
	denied := map[dql.Node]bool{}
	uids := make([]uint64, len(nodes))
	for i, n := range nodes {
		uids[i] = n.UID
	}
	for _, action := range actions {
		refused, err := Refused(w.store, w.Guards[plan.Guard{Type: t, Action: action}], uids)
		if err != nil {
			return nil, err
		}
		for _, uid := range refused {
			denied[dql.Node{UID: uid}] = true
		}
	}
	return denied, nil
}

// Refused returns the uids that do not pass a guard. A nil guard passes all.
func Refused(store Store, guard *plan.Fetch, uids []uint64) ([]uint64, error) {
	if guard == nil || len(uids) == 0 {
		return nil, nil
	}
	blocks, err := read(store, guard, uids)
	if err != nil {
		return nil, err
	}
	passed := map[uint64]bool{}
	for _, r := range blocks[plan.RowsKey] {
		passed[uint64(r.UID)] = true
	}
	return slices.DeleteFunc(slices.Clone(uids), func(uid uint64) bool { return passed[uid] }), nil
}
