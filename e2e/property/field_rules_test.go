package property

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/gqlschema"
)

// This file knows @fieldAuth(query:). A caller's view is the graph without what the rules hide from them,
// and the evaluator answers on the view as it does on any graph.

// caller is the claims of a token.
type caller struct {
	ROLE string
	N    int64
}

// fieldRule is a rule as the schema writes it, and what it means.
type fieldRule struct {
	text  string
	holds func(*node, caller) bool
}

// place is a field of an object type or an interface.
type place struct{ typ, name string }

type fieldRules map[place]fieldRule

func (g generator) fieldRule(typ string, depth int) fieldRule {
	switch roll := g.IntN(100); {
	case roll < 15:
		return fieldRule{`{rule: "{$ROLE: {eq: \"admin\"}}"}`, func(_ *node, c caller) bool { return c.ROLE == "admin" }}
	case roll < 35:
		text := fmt.Sprintf(`{rule: "query($N: Int!) { query%s(filter: {n: {ge: $N}}) { id } }"}`, typ)
		return fieldRule{text, func(n *node, c caller) bool { return compare(valueOf(n, fieldOf(typ, "n")), c.N) >= 0 }}
	case roll < 45 && depth > 0:
		a := g.fieldRule(typ, depth-1)
		return fieldRule{"{not: " + a.text + "}", func(n *node, c caller) bool { return !a.holds(n, c) }}
	case roll < 60 && depth > 0:
		a, b := g.fieldRule(typ, depth-1), g.fieldRule(typ, depth-1)
		return fieldRule{"{or: [" + a.text + ", " + b.text + "]}", func(n *node, c caller) bool { return a.holds(n, c) || b.holds(n, c) }}
	}
	// A filter that splits the nodes tells more than one that all or none pass.
	all := g.graph.all(typ)
	filter := g.filter(typ, g.IntN(2))
	for try := 0; try < 5 && len(keep(all, typ, filter))%max(len(all), 1) == 0; try++ {
		filter = g.filter(typ, g.IntN(2))
	}
	text := fmt.Sprintf("{rule: %q}", fmt.Sprintf("query { query%s(filter: %s) { id } }", typ, literal(filter)))
	return fieldRule{text, func(n *node, _ caller) bool { return matches(n, typ, filter) }}
}

// randomFieldRules puts a rule on some fields, and loads the schema that has them.
func (g generator) randomFieldRules(t *testing.T) (fieldRules, *gqlschema.Schema) {
	for {
		rules, percent := fieldRules{}, pick(g.Rand, []int{15, 35, 60})
		for _, typ := range append([]string{"Item"}, objectTypes...) {
			for _, f := range fieldsOf[typ] {
				if f.name != "n" && g.chance(percent) {
					rules[place{typ, f.name}] = g.fieldRule(typ, 1)
				}
			}
		}
		schema, err := gqlschema.Load(gqlschema.Source{Text: rules.schema()})
		// A rule cannot spell some of the numbers.
		if err == nil || !strings.Contains(err.Error(), "Float cannot represent") {
			harness.Must(t, err)
			return rules, schema
		}
	}
}

// schema returns schema.graphql with the rules. Each object type also gets a field that a mutation can write without harm.
func (rules fieldRules) schema() string {
	var out []string
	var typ string
	directive := func(name string) string {
		if rule, has := rules[place{typ, name}]; has {
			return " @fieldAuth(query: " + rule.text + ")"
		}
		return ""
	}
	for line := range strings.SplitSeq(sdl, "\n") {
		name, _, _ := strings.Cut(strings.TrimSpace(line), ":")
		if strings.HasSuffix(line, "{") {
			typ = strings.Fields(line)[1]
		}
		out = append(out, line+directive(name))
		if strings.HasPrefix(line, "type ") {
			out = append(out, "touched: Int")
		}
		if strings.Contains(line, "implements Item") {
			out = append(out, "title: String"+directive("title"), "score: Int"+directive("score"), "owner: User"+directive("owner"))
			out = append(out, "parent: Item"+directive("parent"), "children: [Item]"+directive("children"))
		}
	}
	return strings.Join(out, "\n")
}

// shows reports whether the rules of a node's type and interface let the caller read a field. They see the whole graph.
func (rules fieldRules) shows(n *node, f *field, c caller) bool {
	for _, typ := range []string{n.typ, "Item"} {
		if rule, has := rules[place{typ, f.name}]; has && n.is(typ) && !rule.holds(n, c) {
			return false
		}
	}
	return true
}

// otherSide returns the field of to that reads a link backwards, or nil.
func otherSide(from *node, f *field, to *node) *field {
	switch {
	case f.reverse():
		return fieldOf(to.typ, "box")
	case f.pred == "inside":
		return fieldOf("Box", map[string]string{"Post": "posts", "Note": "notes", "Box": "boxes"}[from.typ])
	}
	return fieldOf(to.typ, f.inverse)
}

func (rules fieldRules) showsLink(from *node, f *field, to *node, c caller) bool {
	back := otherSide(from, f, to)
	return rules.shows(from, f, c) && (back == nil || rules.shows(to, back, c))
}

// view returns a copy of the graph that has only what the caller may read.
func (rules fieldRules) view(g graph, c caller) graph {
	view := make(graph, len(g))
	copies := map[*node]*node{}
	for i, n := range g {
		view[i] = &node{uid: n.uid, typ: n.typ, deleted: n.deleted, values: map[string][]any{}, links: map[string][]*node{}}
		for _, at := range []place{{"Post", "box"}, {"Note", "box"}, {"Box", "posts"}, {"Box", "notes"}, {"Box", "box"}, {"Box", "boxes"}} {
			view[i].typedBack = view[i].typedBack || rules[at].holds != nil
		}
		copies[n] = view[i]
	}
	for _, n := range g {
		seen := copies[n]
		for _, f := range fieldsOf[n.typ] {
			if len(n.values[f.pred]) > 0 && rules.shows(n, f, c) {
				seen.values[f.pred] = n.values[f.pred]
			}
			for _, to := range n.links[f.pred] {
				// The lists of a box share a predicate, and each has the links from its own type.
				if (!f.reverse() || to.is(f.target)) && rules.showsLink(n, f, to, c) {
					seen.links[f.pred] = append(seen.links[f.pred], copies[to])
				}
			}
		}
		slices.SortFunc(seen.links["~inside"], inUIDOrder)
	}
	return view
}

func inUIDOrder(a, b *node) int { return int(a.uid) - int(b.uid) }

// String lists every value and link, so that two graphs can be compared.
func (g graph) String() string {
	var text strings.Builder
	for _, n := range g {
		fmt.Fprint(&text, n.uid, n.values)
		for _, pred := range slices.Sorted(maps.Keys(n.links)) {
			for _, to := range n.links[pred] {
				fmt.Fprint(&text, " ", pred, " ", to.uid)
			}
		}
		text.WriteByte('\n')
	}
	return text.String()
}
