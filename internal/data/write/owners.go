package write

import (
	"github.com/gql2dql/gql2dql/internal/data/facts"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// This file applies the rules to the net change of the links, so that it does not matter how the input spells that change.

// end is one side of a link that changes: a node, and a field by which it reads that link.
type end struct {
	*draft
	side *model.Field
	// emptied means that the field holds one node, and is left without any.
	emptied bool
	// byPreset means that the server changes the link, and not the caller.
	byPreset bool
	in       *plan.Input
}

// ends returns both sides of each of the changes.
func (w *writer) ends(graph *links, changes []edit) ([]end, error) {
	var nodes []reached
	for _, c := range changes {
		nodes = append(nodes, reached{c.from, c.field.Owner}, reached{c.to, c.field.Target})
	}
	if err := w.draftAll(nodes); err != nil {
		return nil, err
	}
	var ends []end
	for _, c := range changes {
		from, to := w.drafts[c.from], w.drafts[c.to]
		sides := []end{{draft: from, side: from.field(c.field)}}
		for _, side := range c.field.OtherSides(to.typ) {
			sides = append(sides, end{draft: to, side: side})
		}
		byPreset := false
		for _, e := range sides {
			byPreset = byPreset || w.presetSlots[facts.Slot{Node: e.node, Pred: e.side.Pred}] != nil && (c.kind == Connect || c.in != nil && c.in.Preset)
		}
		for _, e := range sides {
			e.emptied = c.kind != Connect && !e.side.List && len(graph.current[facts.Slot{Node: e.node, Pred: e.side.Pred}]) == 0
			e.byPreset, e.in = byPreset, c.in
			ends = append(ends, e)
		}
	}
	return ends, nil
}

// owns reports whether a link belongs to this end, as a foreign key would, on a node that is stored.
// Where no side holds one node, it belongs to the node that the input names, which is updated anyway.
func (e end) owns() bool { return e.stored() && !e.side.List && !e.side.Pred.Reverse }

// updateOwners treats the change of a link as an update of the nodes that it belongs to.
func (w *writer) updateOwners(ends []end) {
	for _, e := range ends {
		if e.owns() {
			w.updateAlso(e.draft, e.in, "changing "+e.side.String()+" updates that node, and ")
		}
	}
}

// checkEnds applies what the directives ask of each field whose links change.
func (w *writer) checkEnds(graph *links, ends []end) error {
	// A link that a preset makes and the input cuts again is no net change, but it undoes the preset.
	for slot, f := range w.presetSlots {
		if len(graph.current[slot]) == 0 {
			return presetByServer(nil, f)
		}
	}
	for _, e := range ends {
		if e.side.Presets != nil && !e.byPreset {
			return presetByServer(e.in, e.side)
		}
		if !e.byPreset {
			w.demandField(e.draft, e.side, e.in)
		}
		if e.owns() && !e.updated {
			w.demandOf(e.draft, model.AfterUpdate, e.in, "changing "+e.side.String()+" updates that node, and ")
		}
		if e.emptied {
			w.mayEmpty(e.node, e.side, e.in)
		}
	}
	return nil
}
