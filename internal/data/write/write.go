// Package write works out the triples of a mutation from its plan and from
// what the transaction reads. It does no I/O of its own.
//
// A write goes in steps: look up the nodes that the input names, resolve each
// input object to a stored or a new node, link them while keeping both halves
// of every @hasInverse pair in step, and add what keeps the indexes right.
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
	// Describe starts to read the live definitions of predicates and types, and returns a function that waits for them.
	Describe(predicates, types []string) func() (dql.Schema, error)
}

// Changes is what a write does.
type Changes struct {
	// Delete and Set make one mutation, in that order.
	Delete, Set dql.Triples
	// Locks are the conflict keys that the commit needs besides those of the triples.
	Locks []uint64
	// Roots are the nodes of the payload.
	Roots []dql.Node
	// Created are the new nodes, whose add rules are checked once they are written.
	Created []Created
	// Count is the payload's numUids.
	Count int
}

// Empty reports whether there is nothing to send.
func (c *Changes) Empty() bool { return len(c.Delete)+len(c.Set) == 0 }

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
	live  *storage

	changes Changes
	// steps are what the input asks of edges. Scalars go straight to changes.
	steps   []step
	links   links
	drafts  []*draft
	byKey   map[keyValue][]*draft
	created map[*plan.Input]*draft
	locks   locks
}

func newWriter(w *plan.Write, store Store, now time.Time) *writer {
	return &writer{
		Write: w, store: store, now: now, live: newStorage(store), links: newLinks(),
		byKey: map[keyValue][]*draft{}, created: map[*plan.Input]*draft{}, locks: locks{},
	}
}

// Compute reads what a write depends on and returns its changes.
func Compute(write *plan.Write, store Store, now time.Time) (*Changes, error) {
	if write.Action != model.Add && write.Match == nil {
		return &Changes{}, nil
	}
	w := newWriter(write, store, now)
	fields := namedFields(write)
	held, types := doomed(write)
	described := w.live.ask(slices.Concat(fields, held), types)
	lookupErr := w.lookUp()
	if err := described(); err != nil {
		return nil, err
	}
	// A missing predicate fails the lookup too, in words that name no cure.
	if write.Action != model.Delete || len(w.found.matched) > 0 || lookupErr != nil {
		if err := w.live.check(fields); err != nil {
			return nil, err
		}
	}
	if lookupErr != nil {
		return nil, lookupErr
	}
	changes, err := w.compute()
	if err == nil {
		changes.Locks = append(changes.Locks, w.locks.keys(nil)...)
	}
	return changes, err
}

func (w *writer) compute() (*Changes, error) {
	resolve := map[model.Action]func() error{model.Add: w.add, model.Update: w.update, model.Delete: w.delete}[w.Action]
	for _, stage := range []func() error{resolve, w.live.checkWritten, w.keepIndexes} {
		if err := stage(); err != nil {
			return nil, err
		}
	}
	w.changes.Locks = w.lock()
	return &w.changes, nil
}

// set gives a scalar field a value.
func (w *writer) set(node dql.Node, f *model.Field, v dql.Value) {
	w.live.use(f)
	w.changes.Set = append(w.changes.Set, dql.Triple{Subject: node, Pred: f.Pred, Object: v})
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
	w.changes.Count = len(w.changes.Created)
	return w.link()
}

// link completes the new nodes, and turns the steps into triples.
func (w *writer) link() error {
	if err := w.finishDrafts(); err != nil {
		return err
	}
	if err := w.links.load(w.store, w.steps); err != nil {
		return err
	}
	del, set, err := w.links.apply(w.steps)
	if err != nil {
		return err
	}
	for _, s := range w.steps {
		if w.live.use(s.field); s.field.Inverse != nil {
			w.live.use(s.field.Inverse)
		}
	}
	w.changes.Delete, w.changes.Set = append(del, w.changes.Delete...), append(w.changes.Set, set...)
	return w.checkLosers()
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

// HasAddRules reports whether [CheckCreated] has anything to read.
func HasAddRules(w *plan.Write, changes *Changes) bool {
	return slices.ContainsFunc(changes.Created, func(c Created) bool { return w.Guards[plan.Guard{Type: c.Type, Action: model.Add}] != nil })
}

// CheckCreated applies the add rules, which can be tested only once the nodes are written and have uids.
func CheckCreated(store Store, w *plan.Write, changes *Changes, created map[string]uint64) error {
	byType := map[*model.Type][]uint64{}
	for _, c := range changes.Created {
		byType[c.Type] = append(byType[c.Type], created[c.Node.Blank])
	}
	for t, uids := range byType {
		slices.Sort(uids)
		if refused, err := Refused(store, w.Guards[plan.Guard{Type: t, Action: model.Add}], uids); err != nil {
			return err
		} else if len(refused) > 0 {
			return fmt.Errorf("%w: the add rule of %s does not hold", ErrDenied, t.Name)
		}
	}
	return nil
}
