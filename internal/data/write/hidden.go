package write

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/facts"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

// This file tells which stored links the caller can see. One is hidden if its target is, or if a @fieldAuth hides either side.

// screenLinks asks for all that [writer.visibleTargets] needs to know of some edges.
func (w *writer) screenLinks(edges []facts.Edge) error {
	if err := ask(w, w.known.AskLinks(edges)); err != nil {
		return err
	}
	if w.Guards == nil {
		return nil
	}
	var targets []reached
	for _, edge := range edges {
		for _, target := range w.storedTargets(edge) {
			targets = append(targets, reached{target, edge.Field.Target})
		}
	}
	if w.Extended {
		if err := w.draftAll(targets); err != nil {
			return err
		}
	}
	var readable screening
	for _, edge := range edges {
		for _, target := range w.storedTargets(edge) {
			w.eachLinkRule(edge, target, readable.add)
		}
	}
	return w.screen(&readable)
}

func (w *writer) storedTargets(edge facts.Edge) []dql.Node {
	return w.known.Links[facts.Slot{Node: edge.Node, Pred: edge.Field.Pred}]
}

func (w *writer) visibleTargets(edge facts.Edge) []dql.Node {
	return slices.DeleteFunc(slices.Clone(w.storedTargets(edge)), func(target dql.Node) bool {
		hidden := false
		w.eachLinkRule(edge, target, func(guard model.Guard, node dql.Node) { hidden = hidden || !w.passes(guard, node) })
		return hidden
	})
}

// eachLinkRule visits the rules that decide whether a link is visible, each with the node that must pass it.
func (w *writer) eachLinkRule(edge facts.Edge, target dql.Node, visit func(model.Guard, dql.Node)) {
	if w.Guards == nil {
		return
	}
	visit(readGuard(edge.Field.Target), target)
	if w.Extended {
		w.eachFieldRule(edge, target, visit)
	}
}

// eachFieldRule is [writer.eachLinkRule] for the rules of @fieldAuth alone.
func (w *writer) eachFieldRule(edge facts.Edge, target dql.Node, visit func(model.Guard, dql.Node)) {
	visit(model.FieldGuard(edge.Field, model.Read), edge.Node)
	for _, side := range edge.Field.OtherSides(w.drafts[target].typ) {
		visit(model.FieldGuard(side, model.Read), target)
	}
}

// hiddenByFields returns the caller's edits between stored nodes whose link a @fieldAuth hides, or would hide if it were there.
func (w *writer) hiddenByFields(edits []edit) ([]edit, error) {
	edits = slices.DeleteFunc(slices.Clone(edits), func(e edit) bool {
		return e.from.Blank != "" || e.to.Blank != "" || e.in.Preset
	})
	var nodes []reached
	for _, e := range edits {
		nodes = append(nodes, reached{e.to, e.field.Target})
	}
	if err := w.draftAll(nodes); err != nil {
		return nil, err
	}
	var readable screening
	for _, e := range edits {
		w.eachFieldRule(facts.Edge{Node: e.from, Field: e.field}, e.to, readable.add)
	}
	if err := w.screen(&readable); err != nil {
		return nil, err
	}
	return slices.DeleteFunc(edits, func(e edit) bool {
		visible := true
		w.eachFieldRule(facts.Edge{Node: e.from, Field: e.field}, e.to, func(guard model.Guard, node dql.Node) {
			visible = visible && w.passes(guard, node)
		})
		return visible
	}), nil
}

// reached is a node, and the type that the edge to it declares.
type reached struct {
	node dql.Node
	as   *model.Type
}

// draftAll gives some nodes their drafts. Where an edge leads to an interface or a union, it must ask for their types.
func (w *writer) draftAll(nodes []reached) error {
	var unknown []uint64
	for _, r := range nodes {
		if w.drafts[r.node] == nil && r.as.Kind != ast.Object {
			unknown = append(unknown, r.node.UID)
		}
	}
	if err := ask(w, w.known.AskTypes(unknown)); err != nil {
		return err
	}
	for _, r := range nodes {
		w.draftOf(facts.Node{Node: r.node, Types: w.known.ByUID[r.node.UID].Types}, r.as)
	}
	return nil
}
