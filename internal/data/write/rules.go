package write

import (
	"fmt"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

// A rule meets a write in one of two ways. Where failing it only leaves a node out, the verdict is a
// fact that the computation asks for. Where failing it denies the whole write, the changes carry a
// demand, and a step of the plan tests it.

// Demand is a node that must pass a rule.
type Demand struct {
	Node dql.Node
	// reason says what went wrong, with %s for the name of the rule's type.
	reason string
}

// Denial returns the error for a node that has failed the rule.
func (d Demand) Denial(guard model.Guard) error {
	return fmt.Errorf("%w: "+d.reason, ErrDenied, guard.Type.Name)
}

func (w *writer) demand(guard model.Guard, node dql.Node, reason string) {
	if w.Guards[guard] == nil {
		return
	}
	if w.changes.Demands == nil {
		w.changes.Demands = map[model.Guard][]Demand{}
	}
	w.changes.Demands[guard] = append(w.changes.Demands[guard], Demand{node, reason})
}

// failing returns the stored nodes of type t on which the caller may not take one of the actions.
func (w *writer) failing(t *model.Type, uids []uint64, actions ...model.Action) (map[uint64]bool, error) {
	failed := map[uint64]bool{}
	for _, action := range actions {
		guard := model.Guard{Type: t, Action: action}
		if w.Guards[guard] == nil {
			continue
		}
		if err := ask(w, w.known.AskVerdicts(guard, uids)); err != nil {
			return nil, err
		}
		for _, uid := range uids {
			failed[uid] = failed[uid] || !w.known.Passes(guard, uid)
		}
	}
	return failed, nil
}
