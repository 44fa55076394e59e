// Package write works out the triples of a mutation field from its plan and from what has been read.
// It is a pure function: it reads nothing itself, and changes neither the plan nor the facts.
//
// It resolves each input object to a stored or a new node, links the nodes while keeping both halves
// of every @hasInverse pair in step, and adds what keeps the indexes right. Where it lacks a fact,
// it returns a question, and its caller tries again with the answer.
package write

import (
	"errors"
	"time"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/facts"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// Changes is what a write does.
type Changes struct {
	// Delete and Set make one mutation, in that order.
	Delete, Set dql.Triples
	// Locks are what the commit must conflict on, besides the triples.
	Locks Locks
	// Demands lists, for each rule, the nodes that must pass it.
	Demands map[model.Guard][]Demand
	// Roots are the nodes of the payload.
	Roots []dql.Node
	// Count is the payload's numUids.
	Count int
}

// Empty reports whether there is nothing to send.
func (c *Changes) Empty() bool { return len(c.Delete)+len(c.Set) == 0 }

// writer holds one computation.
type writer struct {
	*plan.Write
	known *facts.Facts
	now   time.Time
	// question is what stopped the computation with errAsking.
	question facts.Question

	changes Changes
	// edits are what the input asks of edges. Scalars go straight to changes.
	edits []edit
	// created lists the new nodes, byInput finds them by the object that made them, and byKey by the @id values that the write gives.
	created []*draft
	byInput map[*plan.Input]*draft
	byKey   map[facts.Key][]*draft
	// written are the fields that the write gives values to or takes them from, one for each predicate.
	written []*model.Field
	byPred  map[string]*model.Field
}

// Compute returns the changes of a write, or else a question for facts that it needs first.
func Compute(write *plan.Write, known *facts.Facts, now time.Time) (*Changes, facts.Question, error) {
	w := &writer{
		Write: write, known: known, now: now,
		byInput: map[*plan.Input]*draft{}, byKey: map[facts.Key][]*draft{}, byPred: map[string]*model.Field{},
	}
	resolve := w.add
	switch w.Action {
	case model.Update:
		resolve = w.update
	case model.Delete:
		resolve = w.delete
	}
	for _, stage := range []func() error{resolve, w.checkWritten, w.keepIndexes, w.keepVectors} {
		err := stage()
		if errors.Is(err, errAsking) {
			return nil, w.question, nil
		}
		if err != nil {
			return nil, nil, err
		}
	}
	w.lock()
	return &w.changes, nil, nil
}

var errAsking = errors.New("more facts are needed")

// ask stops the computation, unless the question is nil.
func ask[Q interface {
	facts.Question
	comparable
}](w *writer, question Q) error {
	var none Q
	if question == none {
		return nil
	}
	w.question = question
	return errAsking
}

// set gives a scalar field a value.
func (w *writer) set(node dql.Node, f *model.Field, v dql.Value) {
	w.use(f)
	w.changes.Set = append(w.changes.Set, dql.Triple{Subject: node, Pred: f.Pred, Object: v})
}

// link completes the new nodes, and turns the edits into triples.
func (w *writer) link() error {
	if err := w.finishDrafts(); err != nil {
		return err
	}
	if err := ask(w, w.known.AskLinks(displaced(w.edits))); err != nil {
		return err
	}
	graph := newLinks(w.known)
	if err := graph.play(w.edits); err != nil {
		return err
	}
	for _, e := range w.edits {
		w.use(e.field)
		if e.field.Inverse != nil {
			w.use(e.field.Inverse)
		}
	}
	del, set := graph.triples()
	w.changes.Delete = append(del, w.changes.Delete...)
	w.changes.Set = append(w.changes.Set, set...)
	for _, loss := range graph.losses {
		w.demand(model.Guard{Type: loss.typ, Action: model.Update}, loss.node, "a link would be taken from a %s whose update rule does not hold")
	}
	return nil
}
