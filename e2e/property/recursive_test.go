package property

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

// isRecursive reports whether an edge's target has an edge of the same name.
func isRecursive(f *field) bool { return isEdge(f) && fieldOf(f.target, f.name) != nil }

// reachable returns, in uid order, the nodes that are one or more steps along an edge.
func reachable(from *node, f *field) []*node {
	nodes := related(from, f, nil)
	onward := fieldOf(f.target, f.name)
	seen := map[*node]bool{}
	for _, n := range nodes {
		seen[n] = true
	}
	for i := 0; i < len(nodes); i++ {
		for _, next := range related(nodes[i], onward, nil) {
			if !seen[next] {
				seen[next] = true
				nodes = append(nodes, next)
			}
		}
	}
	slices.SortFunc(nodes, func(a, b *node) int { return cmp.Compare(a.uid, b.uid) })
	return nodes
}

// recursiveList selects an fRecursive. Its order is always exact, so any fields may show.
func (g generator) recursiveList(f *field, fields []selection) selection {
	args := g.maybeFilter(object{}, f.target, 1)
	g.paging(args, 25)
	if g.chance(40) {
		args["order"], _ = g.order(f.target, 1)
	}
	return selection{name: f.name + "Recursive", args: args, fields: fields}
}

// recursiveFilter has an fRecursive: alone, negated, beside other conditions or inside another.
func (g generator) recursiveFilter(typ string, depth int) object {
	f := g.field(typ, isRecursive)
	goal := g.filter(f.target, g.IntN(2))
	switch roll := g.IntN(100); {
	case roll < 35:
		goal = g.oneNode(f.target)
	case roll < 55 && depth > 0:
		goal = g.recursiveFilter(f.target, depth-1)
	}
	filter := object{f.name + "Recursive": goal}
	if g.chance(25) {
		filter = object{"not": filter}
	}
	if g.chance(30) {
		filter = object{pick(g.Rand, []string{"and", "and", "or"}): []any{g.filter(typ, 2), filter}}
	}
	return filter
}

// oneNode names a node by its ID or by its rank.
func (g generator) oneNode(typ string) object {
	n := pick(g.Rand, g.graph.all(typ))
	if g.chance(50) {
		return object{"id": []any{fmt.Sprintf("%#x", n.uid)}}
	}
	return object{"n": object{"eq": valueOf(n, fieldOf(typ, "n"))}}
}

// recursiveRoot selects only IDs and fRecursive, since an ordinary edge shows deleted nodes and not hidden ones.
func (g generator) recursiveRoot() selection {
	typ := pick(g.Rand, []string{"User", "User", "Item", "Post", "Desk", "Box"})
	root := selection{name: "query" + typ, args: object{}, fields: g.recursiveFields(typ, g.IntN(3))}
	switch {
	case len(root.fields) == 1 || g.chance(30):
		root.args["filter"] = g.recursiveFilter(typ, 2)
	case g.chance(60):
		root.args["filter"] = g.oneNode(typ)
	}
	g.paging(root.args, 20)
	return root
}

func (g generator) recursiveFields(typ string, depth int) []selection {
	fields := []selection{{name: "id"}}
	if depth == 0 {
		return fields
	}
	f := g.field(typ, isRecursive)
	return append(fields, g.recursiveList(f, g.recursiveFields(f.target, depth-1)))
}

// hide gives the types random query rules. To the evaluator, a node that they hide is then as if deleted.
func (tr *trial) hide(t *testing.T) (restore func()) {
	text := sdl
	var hidden []*node
	for _, declared := range []string{"type User", "type Box", pick(tr.Rand, []string{"interface Item", "type Note implements Item"})} {
		typ := strings.Fields(declared)[1]
		rule := object{"not": tr.oneNode(typ)}
		if tr.chance(70) {
			edge := tr.field(typ, isRecursive)
			rule = object{"not": object{edge.name + pick(tr.Rand, []string{"", "Recursive"}): tr.oneNode(edge.target)}}
		}
		visible := keep(tr.graph.all(typ), typ, rule)
		if len(visible) < 4 {
			continue
		}
		hidden = append(hidden, slices.DeleteFunc(tr.graph.all(typ), func(n *node) bool { return slices.Contains(visible, n) })...)
		query := fmt.Sprintf("query { query%s(filter: %s) { id } }", typ, literal(rule))
		text = strings.Replace(text, declared, fmt.Sprintf("%s @auth(query: {rule: %q})", declared, query), 1)
	}
	tr.schema = harness.Load(t, text)
	setDeleted := func(deleted bool) {
		for _, n := range hidden {
			n.deleted = deleted
		}
	}
	setDeleted(true)
	return func() { setDeleted(false) }
}

// The random links of these graphs form circles, trees and shared nodes.
func TestRandomRecursion(t *testing.T) {
	for i := range *graphs / 2 {
		tr := newTrial(t, *seed+i, map[string]int{"User": 20, "Post": 14, "Note": 10, "Desk": 6, "Tag": 3, "Box": 14})
		ask := func(count int) {
			for i := 0; i < count && (!t.Failed() || *keepGoing); i++ {
				tr.check(t, tr.recursiveRoot())
			}
		}
		ask(*queries / 8)
		for range *queries / 60 {
			restore := tr.hide(t)
			ask(8)
			restore()
		}
		for _, choice := range []string{"FromGoals", "FromCandidates", "InMemory", "from the one parent", "for all its parents"} {
			tr.ran(t, choice)
		}
	}
}
