package property

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

// cascaded is a selection under @cascade. Its fields have aliases of their own, so that none merge.
type cascaded struct {
	fields []cascadedField
	// fragments holds the types that have one, and perhaps selects nothing but the ID.
	fragments []string
}

type cascadedField struct {
	alias string
	*field
	// on is the type of its fragment, if it stands in one.
	on    string
	below cascaded
}

func (g generator) cascaded(typ string, depth int, aliases *int) (c cascaded) {
	add := func(of, on string) {
		*aliases++
		f := cascadedField{alias: fmt.Sprint("f", *aliases), field: g.field(of, isSingle), on: on}
		// These lead to an interface and a union.
		if edge := g.field(of, func(f *field) bool { return f.name == "items" || f.name == "things" }); edge != nil && depth > 0 {
			f.field = edge
		} else if depth > 0 && g.chance(40) {
			f.field = g.field(of, isEdge)
		}
		if isEdge(f.field) {
			f.below = g.cascaded(f.target, depth-1, aliases)
		}
		c.fields = append(c.fields, f)
	}
	for _, member := range abstract[typ] {
		if g.chance(75) {
			c.fragments = append(c.fragments, member)
			if g.chance(85) {
				add(member, member)
			}
		}
	}
	if typ != "Thing" && (abstract[typ] == nil || g.chance(40)) {
		add(typ, "")
	}
	return c
}

func (c cascaded) String() string {
	parts := []string{"__typename"}
	for _, member := range c.fragments {
		parts = append(parts, "... on "+member+" { id }")
	}
	for _, f := range c.fields {
		text := f.alias + ": " + f.name
		if isEdge(f.field) {
			text += " " + f.below.String()
		}
		if f.on != "" {
			text = "... on " + f.on + " { " + text + " }"
		}
		parts = append(parts, text)
	}
	return "{ " + strings.Join(parts, " ") + " }"
}

// rows returns the nodes that have their own fragment's fields. One without a fragment needs those of them all.
func (c cascaded) rows(nodes []*node) []any {
	out := []any{}
	for _, n := range nodes {
		row := object{"__typename": n.typ}
		hasFragment := slices.Contains(c.fragments, n.typ)
		if hasFragment {
			row["id"] = fmt.Sprintf("%#x", n.uid)
		}
		complete := true
		for _, f := range c.fields {
			value := f.value(n)
			if f.on == "" || f.on == n.typ {
				row[f.alias] = value
			} else if hasFragment {
				continue
			}
			complete = complete && value != nil
		}
		if complete {
			out = append(out, row)
		}
	}
	return out
}

func (f cascadedField) value(n *node) any {
	if !isEdge(f.field) {
		return shown(valueOf(n, f.field))
	}
	rows := f.below.rows(related(n, f.field, nil))
	if f.list && len(rows) > 0 {
		return rows
	}
	return first(rows)
}

func TestCascadeWithFragments(t *testing.T) {
	tr := newTrial(t, *seed, smallGraph)
	for i := 0; i < *queries/2 && (!t.Failed() || *keepGoing); i++ {
		typ := pick(tr.Rand, []string{"Item", "User"})
		c := tr.cascaded(typ, 1+tr.IntN(2), new(int))
		query := fmt.Sprintf("{ rows: query%s @cascade %v }", typ, c)
		tr.checkAnswers(t, query, object{"rows": c.rows(tr.graph.all(typ))})
	}
}
