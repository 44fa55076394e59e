package write

import (
	"fmt"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// A rule meets a write in one of two ways. Where failing it only leaves a node out, the verdict is a
// fact that the computation asks for. Where failing it denies the whole write, the changes carry a
// demand, and a step of the plan tests it.

// Subject is a node that a check is about, and the input object that is to blame if it fails.
type Subject struct {
	Node  dql.Node
	Input *plan.Input
}

// Demand is a node that must pass a rule.
type Demand struct {
	Subject
	// why says how the write comes to touch the node, if the input does not make that plain.
	why   string
	quiet bool
}

// Denial returns the error for a node that has failed the rule.
func (d Demand) Denial(guard model.Guard) error {
	err := forbid(d.Input, "%s%s does not hold", d.why, guard)
	err.Quiet = d.quiet
	return err
}

// rule returns the request that tests a rule, or nil if every node passes. A rule that
// the plan has not foreseen must never pass for one of those, so it stops the write.
func (w *writer) rule(guard model.Guard) *plan.Rule {
	rule, planned := w.Guards[guard]
	if !planned && w.Guards != nil {
		w.fault = fmt.Errorf("internal error: the plan of this write lacks %s", guard)
	}
	return rule
}

func (w *writer) demand(guard model.Guard, d Demand) {
	if w.rule(guard) == nil {
		return
	}
	if w.changes.Demands == nil {
		w.changes.Demands = map[model.Guard][]Demand{}
	}
	w.changes.Demands[guard] = append(w.changes.Demands[guard], d)
}

// demandOf has a node pass the rule of its own type.
func (w *writer) demandOf(d *draft, action model.Action, in *plan.Input, why string) {
	w.demand(model.Guard{Type: d.typ, Action: action}, Demand{Subject: Subject{d.node, in}, why: why})
}

// demandField applies @fieldAuth to a field that the write changes on a node, which may be new.
func (w *writer) demandField(d *draft, f *model.Field, in *plan.Input) {
	if !w.Extended || in != nil && in.Preset {
		return
	}
	action := model.Add
	if d.stored() {
		action = model.Update
	}
	w.demand(model.FieldGuard(d.field(f), action), Demand{Subject: Subject{d.node, in}})
}

// demandMatched tests the rule again that the filter has applied, if that rule has totals to lock.
func (w *writer) demandMatched() {
	if !w.Extended {
		return
	}
	guard := model.Guard{Type: w.Type, Action: w.Action}
	if rule := w.rule(guard); rule == nil || len(rule.Totals) == 0 {
		return
	}
	for _, match := range w.known.Matched {
		w.demand(guard, Demand{Subject: Subject{Node: match.Node}})
	}
}

// screening gathers stored nodes to test against rules, so that each rule takes one request.
type screening struct {
	guards []model.Guard
	uids   map[model.Guard][]uint64
}

func (s *screening) add(guard model.Guard, node dql.Node) {
	if s.uids == nil {
		s.uids = map[model.Guard][]uint64{}
	}
	if s.uids[guard] == nil {
		s.guards = append(s.guards, guard)
	}
	s.uids[guard] = append(s.uids[guard], node.UID)
}

// screen asks for the verdicts, after which [writer.passes] knows them.
func (w *writer) screen(s *screening) error {
	for _, guard := range s.guards {
		if w.rule(guard) == nil {
			continue
		}
		if err := ask(w, w.known.AskVerdicts(guard, s.uids[guard])); err != nil {
			return err
		}
	}
	return nil
}

func (w *writer) passes(guard model.Guard, node dql.Node) bool {
	return w.rule(guard) == nil || w.known.Passes(guard, node.UID)
}

func readGuard(t *model.Type) model.Guard { return model.Guard{Type: t, Action: model.Read} }
