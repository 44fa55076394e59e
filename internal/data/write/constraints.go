package write

import (
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/facts"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

// Required fields and @unique are tested on what is stored once the triples are applied. The computation only lists the nodes to look at.

// Emptied is a required field that a write may leave without a value.
type Emptied struct {
	Subject
	Field *model.Field
}

// Failure returns the error for a field that does lack its value.
func (e Emptied) Failure() error {
	return fail(RequiredField, e.Input, "%s is required, and this write would leave it empty", e.Field)
}

func (w *writer) mayEmpty(node dql.Node, f *model.Field, in *plan.Input) {
	if w.Strict && f.Required() {
		w.changes.Emptied = append(w.changes.Emptied, Emptied{Subject{node, in}, f})
	}
}

// Changed lists the nodes on which a write sets a field of one @unique.
type Changed struct {
	Constraint model.Constraint
	Nodes      []Subject
}

// findUnique lists the nodes that may come to agree with another. One that only loses a value cannot.
func (w *writer) findUnique() error {
	if !w.Extended {
		return nil
	}
	type seenKey struct {
		constraint model.Constraint
		node       dql.Node
	}
	seen := map[seenKey]bool{}
	var fields []*model.Field
	for _, t := range w.changes.Set {
		d := w.drafts[t.Subject]
		for _, c := range constraintsOn(d.typ, t.Pred) {
			if seen[seenKey{c, d.node}] {
				continue
			}
			seen[seenKey{c, d.node}] = true
			i := slices.IndexFunc(w.changes.Unique, func(changed Changed) bool { return changed.Constraint == c })
			if i < 0 {
				i = len(w.changes.Unique)
				w.changes.Unique = append(w.changes.Unique, Changed{Constraint: c})
				fields = append(fields, c.Fields()...)
			}
			w.changes.Unique[i].Nodes = append(w.changes.Unique[i].Nodes, Subject{d.node, d.origin})
			// Two writes to different fields of one node would each test a tuple that the node never has.
			w.changes.Locks.name("unique", c.String(), d.node)
		}
	}
	return ask(w, w.known.AskDefinitions(fields, nil))
}

func constraintsOn(t *model.Type, pred dql.Pred) []model.Constraint {
	var constraints []model.Constraint
	for _, declarer := range t.WithInterfaces() {
		for i, fields := range declarer.Unique {
			if slices.ContainsFunc(fields, func(f *model.Field) bool { return f.Pred == pred }) {
				constraints = append(constraints, model.Constraint{Type: declarer, Index: i})
			}
		}
	}
	return constraints
}

// Judge fails if a changed node has the tuple of another. UIDs are those of c.Nodes, and tuples must hold their rivals
// too. It returns the locks that keep a concurrent write from taking one of the same tuples.
func (c Changed) Judge(uids []uint64, tuples facts.Tuples) (*Locks, error) {
	holders := map[string]int{}
	for _, tuple := range tuples {
		holders[tuple.Key()]++
	}
	locks := &Locks{}
	// Where two objects of the input clash, the later is to blame.
	for i, uid := range slices.Backward(uids) {
		if tuples[uid] == nil {
			continue
		}
		key := tuples[uid].Key()
		if holders[key] > 1 {
			return nil, fail(DuplicateKey, c.Nodes[i].Input, "another node has the same %s, which must be unique", c.Constraint)
		}
		locks.name("unique", c.Constraint.String()+"\x00"+key, dql.Node{})
	}
	return locks, nil
}

// CheckExpectation fails unless the number of the matched nodes passes every test.
func CheckExpectation(tests []scalar.Test, matched int) error {
	if every(tests, func(test scalar.Test) bool { return test.Holds(scalar.OfInt(int64(matched))) }) {
		return nil
	}
	return fail(ExpectationFailed, nil, "expect does not hold: the number of nodes that match, and may be changed, is %d", matched)
}
