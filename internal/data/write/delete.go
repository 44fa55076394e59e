package write

import (
	"slices"
	"strings"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// delete removes the matched nodes, and the links to them that the schema can find.
//
// It names each predicate. Dgraph's wildcard goes by the type definitions of the Alpha that
// is asked, which one that joined later lacks, and under ACLs it skips what it may not write.
func (w *writer) delete() error {
	var types []string
	going := map[dql.Node]bool{}
	for _, match := range w.found.matched {
		w.changes.Roots, going[match.node] = append(w.changes.Roots, match.node), true
		types = append(types, match.types...)
		for _, f := range pairedFields(match.objectType(w.Type)) {
			w.steps = append(w.steps, step{kind: unlinkAll, from: match.node, field: f})
		}
	}
	if w.changes.Count = len(going); len(going) == 0 {
		return nil
	}
	if err := w.live.ask(nil, types)(); err != nil {
		return err
	}
	if err := w.link(); err != nil {
		return err
	}
	w.changes.Delete = slices.DeleteFunc(w.changes.Delete, func(t dql.Triple) bool { return going[t.Subject] })
	byTypes, slots := map[string][]string{}, map[*model.Type]uint64{}
	for _, match := range w.found.matched {
		t, key := match.objectType(w.Type), strings.Join(match.types, "\x00")
		if byTypes[key] == nil {
			byTypes[key] = w.predicatesOf(t, match.types)
			for _, f := range t.Fields {
				if f.Stored() {
					slots[t] = max(slots[t], w.slotsFor(f))
				}
			}
		}
		for _, name := range byTypes[key] {
			w.changes.Delete = append(w.changes.Delete, dql.Triple{Subject: match.node, Pred: dql.Pred{Name: name}})
		}
		if slots[t] > 0 {
			w.locks.exclude(match.node, slots[t])
		}
	}
	return nil
}

// pairedFields lists the edges whose links are also stored on their targets.
func pairedFields(t *model.Type) (fields []*model.Field) {
	for _, f := range t.Fields {
		if f.Stored() && (f.Inverse != nil || f.Pred.Reverse) {
			fields = append(fields, f)
		}
	}
	return fields
}

// forwardFields lists the fields whose values a node of the type holds itself.
func forwardFields(t *model.Type) []*model.Field {
	fields := slices.DeleteFunc(slices.Clone(t.Fields), func(f *model.Field) bool { return !f.Stored() || f.Pred.Reverse })
	if t.Password != nil {
		fields = append(fields, t.Password)
	}
	return fields
}

// predicatesOf lists what a node may hold, by the GraphQL schema and by the live definitions of its types.
func (w *writer) predicatesOf(t *model.Type, types []string) (names []string) {
	for _, f := range forwardFields(t) {
		names = append(names, f.Pred.Name)
	}
	for _, name := range types {
		names = append(names, w.live.types[name]...)
	}
	slices.Sort(names)
	names = slices.DeleteFunc(slices.Compact(names), func(name string) bool { return name[0] == '~' || name == model.TypePred.Name })
	return append(names, model.TypePred.Name)
}

// doomed lists the types that a delete expects its nodes to have, and their fields.
func doomed(w *plan.Write) (fields []*model.Field, types []string) {
	if w.Action != model.Delete {
		return nil, nil
	}
	for _, t := range w.Type.Objects {
		fields, types = append(fields, forwardFields(t)...), append(types, t.Dgraph)
		for _, in := range t.Interfaces {
			types = append(types, in.Dgraph)
		}
	}
	return fields, types
}
