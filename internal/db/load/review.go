package load

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/validator/core"

	"github.com/gql2dql/gql2dql/internal/data/model"
)

// fact is a value or a link that a file gives a node.
type fact struct {
	slot
	// object is the value's text, or the name of the node that is linked to.
	object string
	isLink bool
	line   int
}

// review finds what Dgraph would take without complaint, and queries would then miss or fail on.
type review struct {
	schema *model.Schema
	// types and fields are by their names in Dgraph. Fields may share a predicate.
	types  map[string]*model.Type
	fields map[string][]*model.Field
	nodes  map[string]*described
	order  []*described
	links  []fact
	doubts []*doubt
}

type described struct {
	line int
	// predicates holds only those of the schema.
	types, predicates []string
}

// doubt is the first of its kind, and a count of the others.
type doubt struct {
	format, text string
	line, more   int
}

// review returns a warning for each kind of doubt, and an error where a value would be lost.
func (f *File) review() (warnings []string, err error) {
	r := &review{schema: f.schema, types: map[string]*model.Type{}, fields: map[string][]*model.Field{}, nodes: map[string]*described{}}
	for _, t := range f.schema.Types {
		r.types[t.Dgraph] = t
		for _, field := range t.Fields {
			if field.Stored() && !field.Pred.Reverse {
				r.fields[field.Pred.Name] = append(r.fields[field.Pred.Name], field)
			}
		}
	}
	for _, record := range f.records {
		if err := f.syntax.facts(f, record, r); err != nil {
			return nil, err
		}
	}
	for _, node := range r.order {
		// A file without any type gets a warning of its own.
		if len(node.types) == 0 && len(node.predicates) > 0 && f.HasTypes() {
			r.doubt(node.line, "this node has no dgraph.type, so no root query will find it")
		}
		r.checkTypes(node)
	}
	for _, l := range r.links {
		if r.nodes[canonical(l.object)] == nil {
			r.doubt(l.line, "this %s leads to a node that the file does not describe, and names are local to a file", l.predicate)
		}
	}
	for _, d := range r.doubts {
		warning := fmt.Sprintf("%s:%d: %s", f.name, d.line, d.text)
		if d.more > 0 {
			warning += fmt.Sprintf(" (and %d more like it)", d.more)
		}
		warnings = append(warnings, warning)
	}
	return warnings, nil
}

func (r *review) doubt(line int, format string, args ...any) {
	if i := slices.IndexFunc(r.doubts, func(d *doubt) bool { return d.format == format }); i >= 0 {
		r.doubts[i].more++
	} else {
		r.doubts = append(r.doubts, &doubt{format: format, text: fmt.Sprintf(format, args...), line: line})
	}
}

func (r *review) take(f fact) {
	name := canonical(f.from)
	node, fields := r.nodes[name], r.fields[f.predicate]
	if node == nil {
		node = &described{line: f.line}
		r.nodes[name], r.order = node, append(r.order, node)
	}
	if f.predicate == model.TypePred.Name {
		node.types = append(node.types, f.object)
		// An export has nodes of Dgraph's own types.
		if r.types[f.object] == nil && !strings.HasPrefix(f.object, "dgraph.") {
			r.doubt(f.line, "the schema has no type %.80q%s", f.object, hint(func() string { return nearest(f.object, slices.Sorted(maps.Keys(r.types))) }))
		}
	}
	if fields == nil {
		return
	}
	if !slices.Contains(node.predicates, f.predicate) {
		node.predicates = append(node.predicates, fields[0].Pred.Name)
	}
	if f.isLink {
		r.links = append(r.links, f)
	} else {
		r.checkEnum(f, fields)
	}
}

// checkEnum doubts a value that none of its predicate's fields can show.
func (r *review) checkEnum(f fact, fields []*model.Field) {
	var names []string
	for _, field := range fields {
		enum := r.schema.API.Types[field.Def.Type.Name()]
		if field.Scalar != model.Enum || enum == nil || enum.EnumValues.ForName(f.object) != nil {
			return
		}
		for _, value := range enum.EnumValues {
			names = append(names, value.Name)
		}
	}
	r.doubt(f.line, "%s has no value %.80q%s", fields[0].Def.Type.Name(), f.object, hint(func() string { return nearest(f.object, names) }))
}

func (r *review) checkTypes(node *described) {
	for _, name := range node.types {
		t := r.types[name]
		if t == nil || t.Kind != ast.Object {
			continue
		}
		for _, parent := range t.Interfaces {
			if !slices.Contains(node.types, parent.Dgraph) {
				r.doubt(node.line, "this %s lacks the dgraph.type %q, so the queries of that interface will not find it", t.Name, parent.Dgraph)
			}
		}
		for _, field := range t.Fields {
			if field.Stored() && field.Target == nil && !field.List && field.Def.Type.NonNull && !slices.Contains(node.predicates, field.Pred.Name) {
				r.doubt(node.line, "this %s has no %s, which is required", t.Name, field.Pred.Name)
			}
		}
	}
}

// checkNumber refuses a JSON number that Dgraph would read as a float, and then cut to fit an integer.
func (r *review) checkNumber(predicate, number string) error {
	fields := r.fields[predicate]
	if fields == nil || fields[0].Scalar != model.Int && fields[0].Scalar != model.Int64 || !strings.ContainsAny(number, ".eE") {
		return nil
	}
	switch n, _ := strconv.ParseFloat(number, 64); { // one out of range is infinite
	case n != math.Trunc(n):
		return fmt.Errorf("%s: %.80s is not a whole number", predicate, number)
	case math.Abs(n) >= 1<<53:
		return fmt.Errorf("%s: %.80s would be rounded; write it with digits only", predicate, number)
	}
	return nil
}

// hint is worked out only if it is printed, since a file may have a doubt on each line.
type hint func() string

func (h hint) String() string { return h() }

// nearest returns a clause that offers one of the names, or nothing.
func nearest(name string, names []string) string {
	if near := core.SuggestionList(name[:min(len(name), 80)], names); len(near) > 0 {
		return fmt.Sprintf("; did you mean %q?", near[0])
	}
	return ""
}
