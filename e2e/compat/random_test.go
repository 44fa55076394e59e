package compat

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

var (
	seed    = flag.Uint64("seed", 1, "seed of the random queries")
	queries = flag.Int("queries", 400, "number of random queries")
)

func compareRandomQueries(t *testing.T, s site) {
	g := generator{Rand: rand.New(rand.NewPCG(*seed, 0)), types: introspect(t, db.BuiltIn)}
	compared := 0
	for range *queries {
		query := s.expand(g.query())
		if theirs := db.BuiltIn.Ask(t, query); !refused(theirs) {
			compared++
			s.agree(t, theirs, query, "")
		}
	}
	if compared < *queries*8/10 {
		t.Errorf("Dgraph answered only %d of %d queries", compared, *queries)
	}
}

// generator writes queries from Dgraph's own API, clear of the documented deviations.
type generator struct {
	*rand.Rand
	types   map[string]apiType
	aliases int
	// Dgraph mangles an aggregate field in a fragment or under @cascade.
	noAggregates bool
	// Under @cascade, Dgraph asks a node for the fields of every fragment.
	oneFragment bool
}

func pick[T any](g *generator, from ...T) T { return from[g.IntN(len(from))] }

func (g *generator) query() string {
	for g.aliases = 0; ; {
		root := pick(g, g.types["Query"].Fields...)
		generated := slices.ContainsFunc([]string{"query", "get", "aggregate"}, func(verb string) bool { return strings.HasPrefix(root.Name, verb) })
		if generated && !strings.HasPrefix(root.Name, "querySimilar") {
			return "{ " + g.field(root, 3) + " }"
		}
	}
}

func (g *generator) field(f member, depth int) string {
	g.aliases++
	text := fmt.Sprintf("f%d: %s", g.aliases, f.Name)
	var args []string
	for _, arg := range f.Args {
		if arg.Type.Kind == "NON_NULL" || g.IntN(3) == 0 || arg.Name == "filter" && depth == 3 {
			args = append(args, arg.Name+": "+g.value(arg.Name, arg.Type, 2))
		}
	}
	if len(args) > 0 {
		text += "(" + strings.Join(args, ", ") + ")"
	}
	typ := g.types[f.Type.named()]
	if typ.Kind == "SCALAR" || typ.Kind == "ENUM" {
		return text
	}
	if len(f.Args) > 0 && !strings.HasSuffix(typ.Name, "AggregateResult") && g.IntN(6) == 0 {
		defer g.avoidAggregates()()
		defer func(before bool) { g.oneFragment = before }(g.oneFragment)
		g.oneFragment = true
		text += " @cascade"
		if len(typ.Fields) > 0 && g.IntN(2) == 0 {
			text += fmt.Sprintf("(fields: [%q])", pick(g, typ.Fields...).Name)
		}
	}
	return text + " " + g.selection(typ, depth-1)
}

func (g *generator) selection(typ apiType, depth int) string {
	var parts []string
	for range min(1+g.IntN(3), len(typ.Fields)) {
		switch f := pick(g, typ.Fields...); {
		case g.noAggregates && strings.HasSuffix(f.Name, "Aggregate"):
		case f.Name == "mottoDeMin" || f.Name == "mottoDeMax": // Dgraph ignores the language's collation
			parts = slices.Insert(parts, 0, "count")
		case f.Name == "count", depth > 0 && strings.HasSuffix(f.Name, "Aggregate"):
			// Dgraph loses values unless these come first.
			parts = slices.Insert(parts, 0, g.field(f, depth))
		case depth > 0 || len(f.Args) == 0:
			parts = append(parts, g.field(f, depth))
		}
	}
	defer g.avoidAggregates()()
	for _, object := range typ.PossibleTypes {
		if typ.Kind != "OBJECT" && g.IntN(2) == 0 {
			parts = append(parts, "... on "+object.Name+" "+g.selection(g.types[object.Name], depth))
			if g.oneFragment {
				break
			}
		}
	}
	if len(parts) == 0 || g.IntN(8) == 0 {
		parts = append(parts, "__typename")
	}
	return "{ " + strings.Join(parts, " ") + " }"
}

func (g *generator) avoidAggregates() (undo func()) {
	before := g.noAggregates
	g.noAggregates = true
	return func() { g.noAggregates = before }
}

const triangle = `{coordinates: [{points: [{longitude: -1, latitude: -1}, {longitude: 9, latitude: -1}, {longitude: -1, latitude: 9}, {longitude: -1, latitude: -1}]}]}`

// literals holds values that are in the sites' data, and some that are not.
var literals = map[string][]string{
	"ID":              {`"@ada@"`, `"@bob@"`, `"@dee@"`, `"@d1@"`, `"@b1@"`, `"@c1@"`, `"@top@"`, `"@gone@"`},
	"String":          {`"red"`, `"blue"`, `"ada"`, `"bob"`, `"d1"`, `"b2"`, `"top"`, `"oben"`, `"rex"`, `"tom"`, `"red train"`, `"river"`},
	"Int":             {"1", "2", "3", "5", "300"},
	"Int64":           {"-3", "9007199254740992", `"9007199254740993"`},
	"Float":           {"-0.25", "2", "4.5"},
	"Boolean":         {"true", "false"},
	"DateTime":        {`"2020-01-02T03:04:05Z"`, `"2020"`, `"2021-05-31T22:00:00Z"`},
	"NearFilter":      {`{distance: 5000, coordinate: {longitude: 1, latitude: 1}}`},
	"PointRef":        {`{longitude: 1.5, latitude: 1}`, `{longitude: 20, latitude: 20}`},
	"PolygonRef":      {triangle},
	"MultiPolygonRef": {"{polygons: [" + triangle + "]}"},
}

func (g *generator) value(name string, ref *typeRef, depth int) string {
	typ := g.types[ref.Name]
	switch {
	case ref.Kind == "NON_NULL":
		return g.value(name, ref.OfType, depth)
	case ref.Kind == "LIST":
		items := make([]string, 1+g.IntN(2))
		for i := range items {
			items[i] = g.value(name, ref.OfType, depth)
		}
		return "[" + strings.Join(items, ", ") + "]"
	case name == "regexp":
		return pick(g, `"/river/i"`, `"/train/"`, `"/^[rS]/"`)
	case name == "first" || name == "offset":
		return pick(g, "0", "1", "1", "2", "3")
	case literals[ref.Name] != nil:
		return pick(g, literals[ref.Name]...)
	case typ.Kind == "ENUM":
		return pick(g, typ.EnumValues...).Name
	}
	var entries []string
	for _, key := range g.keys(typ, depth) {
		entries = append(entries, key.Name+": "+g.value(key.Name, key.Type, depth-1))
	}
	return "{" + strings.Join(entries, ", ") + "}"
}

// keys picks the fields to give in an input object.
func (g *generator) keys(typ apiType, depth int) []member {
	has := func(keys []member, name string) bool {
		return slices.ContainsFunc(keys, func(m member) bool { return m.Name == name })
	}
	keys := slices.Clone(typ.InputFields)
	switch {
	case has(keys, "min"):
		return keys
	case has(keys, "then"):
		return append([]member{keys[g.IntN(2)]}, keys[2:2+g.IntN(max(depth, 1))]...)
	case !has(keys, "not") && !has(keys, "memberTypes"):
		return []member{pick(g, keys...)}
	case depth <= 0:
		keys = slices.DeleteFunc(keys, func(m member) bool { return m.Type.named() == typ.Name })
	}
	g.Shuffle(len(keys), func(i, j int) { keys[i], keys[j] = keys[j], keys[i] })
	keys = keys[:1+g.IntN(2)]
	if has(keys, "id") && has(keys, "or") {
		return keys[:1]
	}
	return keys
}
