package load

import (
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/report"
)

// slot is one predicate of one node, by the file's names.
type slot struct{ from, predicate string }

type link struct {
	slot
	to string
}

// graph is what a file says of the edges that have an inverse.
type graph struct {
	// fields lists, for each predicate of a pair, the fields of object types that use it.
	fields map[string][]*model.Field
	// types has an entry for each node that the file describes.
	types map[string][]string
	links []link
	lines map[link]int
	// last is what a slot holds, if it holds only one node.
	last    map[slot]string
	unnamed int
}

func newGraph(schema *model.Schema) *graph {
	g := &graph{fields: map[string][]*model.Field{}, types: map[string][]string{}, lines: map[link]int{}, last: map[slot]string{}}
	for _, t := range schema.Types {
		for _, f := range t.Fields {
			if t.Kind == ast.Object && f.Target != nil && f.Stored() && !f.Pred.Reverse {
				g.fields[f.Pred.Name] = append(g.fields[f.Pred.Name], f)
			}
		}
	}
	maps.DeleteFunc(g.fields, func(_ string, fields []*model.Field) bool {
		return !slices.ContainsFunc(fields, func(f *model.Field) bool { return wayBack(f) != "" })
	})
	return g
}

// wayBack returns the predicate that holds the other half of a field's links, if one does.
func wayBack(f *model.Field) string {
	if f.Inverse == nil || f.Inverse.Pred.Reverse {
		return ""
	}
	return f.Inverse.Pred.Name
}

func (g *graph) paired(predicate string) bool { return g.fields[predicate] != nil }

// newName starts with a control character, to keep it apart from the file's own.
func (g *graph) newName() string {
	g.unnamed++
	return "\x01" + strconv.Itoa(g.unnamed)
}

func (g *graph) describe(node string, types ...string) {
	node = canonical(node)
	g.types[node] = append(g.types[node], types...)
}

func (g *graph) link(from, predicate, to string, line int) {
	if !g.paired(predicate) {
		return
	}
	l := link{slot{canonical(from), predicate}, canonical(to)}
	g.last[l.slot] = l.to
	if g.lines[l] == 0 {
		g.links, g.lines[l] = append(g.links, l), line
	}
}

// may reports whether a node is described, and has no type that keeps it from being a t.
func (g *graph) may(node string, t *model.Type) bool {
	types, described := g.types[node]
	is := func(t *model.Type) bool { return slices.Contains(types, t.Dgraph) }
	return described && (len(types) == 0 || is(t) || slices.ContainsFunc(t.Objects, is))
}

// field returns the paired field that a link is of. It is nil if the nodes' types leave none, or leave a doubt.
func (g *graph) field(l link) (found *model.Field) {
	for _, f := range g.fields[l.predicate] {
		if !g.may(l.from, f.Owner) || !g.may(l.to, f.Target) {
			continue
		}
		if wayBack(f) == "" || found != nil && wayBack(found) != wayBack(f) {
			return nil
		}
		found = f
	}
	return found
}

// completePairs adds a record for each link whose other half the file lacks. It overwrites nothing that the file says.
func (f *File) completePairs() {
	g := newGraph(f.schema)
	if len(g.fields) == 0 {
		return
	}
	for i := range f.records {
		f.syntax.scan(&f.records[i], g)
	}
	var clashes int
	var first string
	for _, l := range g.links {
		field := g.field(l)
		if field == nil || !field.List && g.last[l.slot] != l.to {
			continue
		}
		back := link{slot{l.to, wayBack(field)}, l.from}
		switch held, taken := g.last[back.slot]; {
		case !field.Inverse.List && taken && held != back.to:
			clashes++
			if clashes == 1 {
				first = fmt.Sprintf("%s:%d: this %s leads to a node whose %s holds one node, and line %d gives it another",
					f.name, g.lines[l], field, field.Inverse, g.lines[link{back.slot, held}])
			}
		case g.lines[back] == 0:
			g.lines[back], g.last[back.slot] = g.lines[l], back.to
			f.records = append(f.records, record{line: g.lines[l], text: f.syntax.link(back)})
			f.halves++
		}
	}
	if clashes > 0 {
		f.Warnings = append(f.Warnings, fmt.Sprintf("%s. That leaves %s without the other half; gql2dql doctor lists them.", first, report.Counted(clashes, "link", "links")))
	}
}
