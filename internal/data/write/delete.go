package write

import (
	"slices"
	"strings"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/facts"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

// delete removes the matched nodes, those that they take with them, and the links to them that the schema can find.
func (w *writer) delete() error {
	nodes := make([]facts.Typed, len(w.known.Matched))
	for i, match := range w.known.Matched {
		nodes[i] = facts.Typed{Node: match, Type: match.ObjectType(w.Type)}
		w.changes.Roots = append(w.changes.Roots, match.Node)
	}
	w.demandMatched()
	for _, node := range w.known.Cascaded {
		nodes = append(nodes, node)
		for _, action := range []model.Action{model.Read, model.Delete} {
			w.demand(model.Guard{Type: node.Type, Action: action}, cascadedTo(node))
		}
	}
	w.changes.Count = len(nodes)
	deleted := make(map[dql.Node]bool, len(nodes))
	for _, node := range nodes {
		deleted[node.Node.Node] = true
	}
	layouts, err := w.layoutsOf(nodes)
	if err != nil {
		return err
	}
	if err := w.unlinkDeleted(nodes, deleted); err != nil {
		return err
	}
	triples := 0
	for _, l := range layouts {
		triples += len(l.predicates)
	}
	w.changes.Delete = slices.Grow(w.changes.Delete, triples)
	// Each predicate is named. Dgraph's wildcard goes by the type definitions of the Alpha that
	// is asked, which one that joined later lacks, and under ACLs it skips what it may not write.
	for i, node := range nodes {
		for _, name := range layouts[i].predicates {
			w.changes.Delete = append(w.changes.Delete, dql.Triple{Subject: node.Node.Node, Pred: dql.Pred{Name: name}})
		}
		if layouts[i].keys > 0 {
			w.changes.Locks.exclude(node.Node.Node, layouts[i].keys)
		}
	}
	return w.findReferrers(nodes, deleted)
}

// unlinkDeleted removes the other halves of the deleted nodes' links. Their own go with all their predicates.
func (w *writer) unlinkDeleted(nodes []facts.Typed, deleted map[dql.Node]bool) error {
	edges := deleteEdges(nodes)
	if err := ask(w, w.known.AskLinks(edges)); err != nil {
		return err
	}
	graph := newLinks(w.known, len(edges))
	for _, edge := range edges {
		survives := func(target facts.Node) bool { return !deleted[target.Node] }
		if edge.Field.RestrictDelete && slices.ContainsFunc(livingTargets(w.known, edge), survives) {
			return w.restricted(edge.Field)
		}
		if _, paired := edge.Field.WayBack(); !paired {
			continue
		}
		w.useEdge(edge.Field)
		for _, target := range w.storedTargets(edge) {
			if !deleted[target] {
				graph.cut(edit{kind: Unlink, from: edge.Node, field: edge.Field, to: target})
			}
		}
	}
	del, _ := graph.triples()
	w.changes.Delete = slices.DeleteFunc(del, func(t dql.Triple) bool { return deleted[t.Subject] })
	if !w.Strict {
		return nil
	}
	changes, _ := graph.netChanges()
	ends, err := w.ends(graph, changes)
	for _, e := range ends {
		if e.emptied && !deleted[e.node] {
			w.mayEmpty(e.node, e.side, nil)
		}
	}
	return err
}

func cascadedTo(node facts.Typed) Demand {
	return Demand{Subject: Subject{Node: node.Node.Node}, why: "the delete cascades to another node, and "}
}

// restricted returns the error for an edge with @restrictDelete that leads to a node. If the delete
// reaches a hidden node, it is denied for that instead, so that the error tells nothing of that node's links.
func (w *writer) restricted(f *model.Field) error {
	var readable screening
	for _, node := range w.known.Cascaded {
		readable.add(readGuard(node.Type), node.Node.Node)
	}
	if err := w.screen(&readable); err != nil {
		return err
	}
	for _, node := range w.known.Cascaded {
		if guard := readGuard(node.Type); !w.passes(guard, node.Node.Node) {
			return cascadedTo(node).Denial(guard)
		}
	}
	return fail(DeleteRestricted, nil, "a %s cannot be deleted while its field %s leads to a node", f.Owner.Name, f.Name)
}

// findReferrers looks for the required edges that lead to a deleted node and have no inverse to tell of that.
func (w *writer) findReferrers(nodes []facts.Typed, deleted map[dql.Node]bool) error {
	if len(w.Referring) == 0 {
		return nil
	}
	var uids []uint64
	for _, node := range nodes {
		if slices.ContainsFunc(w.Referring, func(f *model.Field) bool { return f.Target.Includes(node.Type) }) {
			uids = append(uids, node.UID)
			w.changes.Locks.exclude(node.Node.Node, allKeys)
		}
	}
	if err := ask(w, w.known.AskDefinitions(w.Referring, nil)); err != nil {
		return err
	}
	if err := ask(w, w.known.AskReferrers(w.Referring, uids)); err != nil {
		return err
	}
	for _, edge := range w.known.Referrers {
		if !deleted[edge.Node] {
			w.mayEmpty(edge.Node, edge.Field, nil)
		}
	}
	return nil
}

// layout is what the nodes with the same type names may hold, and how many conflict keys deleting one takes.
type layout struct {
	predicates []string
	keys       uint64
}

// layoutsOf returns the layout of each node, by the GraphQL schema and by the live definitions of its types.
func (w *writer) layoutsOf(nodes []facts.Typed) ([]*layout, error) {
	layouts := make([]*layout, len(nodes))
	byNames := map[string]*layout{}
	for i, node := range nodes {
		names := strings.Join(node.Types, "\x00")
		if byNames[names] == nil {
			if err := ask(w, w.known.AskDefinitions(node.Type.ForwardFields(), node.Types)); err != nil {
				return nil, err
			}
			byNames[names] = w.layoutOf(node)
		}
		layouts[i] = byNames[names]
	}
	return layouts, nil
}

func (w *writer) layoutOf(node facts.Typed) *layout {
	var l layout
	for _, f := range node.Type.Fields {
		if f.Stored() {
			l.keys = max(l.keys, w.keysFor(f))
		}
	}
	var names []string
	for _, f := range node.Type.ForwardFields() {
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
