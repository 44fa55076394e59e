package write

import (
	"slices"
	"strings"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/facts"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

// delete removes the matched nodes, and the links to them that the schema can find.
//
// It names each predicate. Dgraph's wildcard goes by the type definitions of the Alpha that
// is asked, which one that joined later lacks, and under ACLs it skips what it may not write.
func (w *writer) delete() error {
	var types []string
	deleted := map[dql.Node]bool{}
	for _, match := range w.known.Matched {
		w.changes.Roots = append(w.changes.Roots, match.Node)
		deleted[match.Node] = true
		types = append(types, match.Types...)
		for _, f := range match.ObjectType(w.Type).PairedFields() {
			w.edits = append(w.edits, edit{kind: UnlinkAll, from: match.Node, field: f})
		}
	}
	w.changes.Count = len(deleted)
	if err := ask(w, w.known.AskDefinitions(nil, types)); err != nil {
		return err
	}
	if err := w.link(); err != nil {
		return err
	}
	// The nodes' own halves go with all their other predicates.
	w.changes.Delete = slices.DeleteFunc(w.changes.Delete, func(t dql.Triple) bool { return deleted[t.Subject] })
	layouts := map[string]*layout{}
	for _, match := range w.known.Matched {
		names := strings.Join(match.Types, "\x00")
		if layouts[names] == nil {
			layouts[names] = w.layoutOf(match)
		}
		for _, name := range layouts[names].predicates {
			w.changes.Delete = append(w.changes.Delete, dql.Triple{Subject: match.Node, Pred: dql.Pred{Name: name}})
		}
		if keys := layouts[names].keys; keys > 0 {
			w.changes.Locks.exclude(match.Node, keys)
		}
	}
	return nil
}

// layout is what the nodes with the same type names may hold, and how many conflict keys deleting one takes.
type layout struct {
	predicates []string
	keys       uint64
}

// layoutOf goes by the GraphQL schema and by the live definitions of the node's types.
func (w *writer) layoutOf(node facts.Node) *layout {
	var l layout
	t := node.ObjectType(w.Type)
	for _, f := range t.Fields {
		if f.Stored() {
			l.keys = max(l.keys, w.keysFor(f))
		}
	}
	var names []string
	for _, f := range t.ForwardFields() {
		names = append(names, f.Pred.Name)
	}
	for _, name := range node.Types {
		names = append(names, w.known.Types[name]...)
	}
	slices.Sort(names)
	names = slices.DeleteFunc(slices.Compact(names), func(name string) bool { return name[0] == '~' || name == model.TypePred.Name })
	l.predicates = append(names, model.TypePred.Name)
	return &l
}
