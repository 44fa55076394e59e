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
	// Emptied and Unique list what must be looked at once the triples are applied.
	Emptied []Emptied
	Unique  []Changed
	// TakenKey, if set, fails the write once its demands are met. So a caller who may not write learns nothing of which @id values are taken.
	TakenKey error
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
	// question is what stopped the computation with errAsking, and fault a defect of the plan that was met on the way.
	question facts.Question
	fault    error

	changes Changes
	// edits are what the input asks of edges. Scalars go straight to changes.
	edits []edit
	// drafts holds every node that has been met. Created lists the new ones, and unfinished those that still lack their defaults.
	drafts              map[dql.Node]*draft
	created, unfinished []*draft
	// byInput finds a new node by the object that made it, and byKey any node by an @id value that the write gives it.
	byInput map[*plan.Input]*draft
	byKey   map[facts.Key][]*draft
	// aliases lists the objects that give one new node several keys, by each of those keys.
	aliases map[facts.Key][]*plan.Input
	// presetSlots holds the edges that a @preset fills.
	presetSlots map[facts.Slot]*model.Field

	// These serve strict mode: the named nodes that the caller may not see, the objects
	// that give values to a stored node, and the first key that was found taken.
	hidden   map[dql.Node]bool
	mentions []mention
	takenKey *Error

	// written are the fields that the write gives values to or takes them from, one for each predicate.
	written []*model.Field
	byPred  map[string]*model.Field
}

// Compute returns the changes of a write, or else a question for facts that it needs first.
func Compute(write *plan.Write, known *facts.Facts, now time.Time) (*Changes, facts.Question, error) {
	w := &writer{
		Write: write, known: known, now: now,
		drafts: map[dql.Node]*draft{}, presetSlots: map[facts.Slot]*model.Field{},
		byInput: map[*plan.Input]*draft{}, byKey: map[facts.Key][]*draft{}, byPred: map[string]*model.Field{},
	}
	resolve := w.add
	switch w.Action {
	case model.Update:
		resolve = w.update
	case model.Delete:
		resolve = w.delete
	}
	stages := []func() error{
		w.screenReferences, w.findAliases, resolve, w.reportTakenKey, w.checkWritten,
		w.dropMisses, w.matchInstants, w.findUnique, w.keepIndexes, w.keepVectors,
	}
	for _, stage := range stages {
		err := stage()
		if w.fault != nil {
			return nil, nil, w.fault
		}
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
