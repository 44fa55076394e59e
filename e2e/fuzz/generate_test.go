package fuzz

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
)

// generator writes operations from the API alone. They have the right types, and make no other sense.
type generator struct {
	*rand.Rand
	api     *ast.Schema
	wanted  func(*ast.FieldDefinition) bool
	aliases int
}

func pick[T any](g *generator, from []T) T { return from[g.IntN(len(from))] }

var (
	integers = []string{"0", "1", "2", "3", "-1", "7", "1000", "2147483647", "-2147483648"}
	texts    = []string{
		"", " ", "a", "ada", "a b c", "the", `"`, `\`, "\n", "\x00", "é🙂", "$a", "uid(x)", "-1", "0x1",
		"/a/", "/ada/", "/ADA/i", "//", "/^/", "/a|/", "/(?i)abc/", `/\pL+/`, `/\bada\b/`, "/a/b/", "/[^a]{3}/", "/(abc)*/", `/\x{10ffff}/`, `/\Qa/b\E/`, "/a\nb/", "/.{1000}/",
	}
	literals = map[string][]string{
		"Int":      integers,
		"Int64":    append([]string{"9223372036854775807", "-9223372036854775808", `"12"`}, integers...),
		"Float":    {"0", "-0.0", "1", "-1.5", "0.5", "45", "90", "180", "-181", "1e-320", "1e30", "1.7e308", "-1.7e308"},
		"Boolean":  {"true", "false"},
		"ID":       {`"0x1"`, `"0x2"`, `"0x3"`, `"0x9"`, `"0x0"`, `"0xffffffffffffffff"`, `"7"`, `"x"`, `""`},
		"DateTime": {`"2020"`, `"2024-02-29T23:59:59.999999999+14:00"`, `"0001-01-01T00:00:00Z"`, `"0000-01-01"`, `"9999-12-31T23:59:59.999999999Z"`, `"1970-01-01T00:00:00-00:01"`},
	}
)

func (g *generator) operation() string {
	if g.IntN(5) == 0 {
		return "mutation {" + g.field(pick(g, g.api.Mutation.Fields), 2) + "}"
	}
	return g.selection(g.api.Query, 3)
}

func (g *generator) selection(def *ast.Definition, depth int) string {
	parts := []string{"__typename"}
	for range 1 + g.IntN(3) {
		if def.IsAbstractType() && (def.Kind == ast.Union || g.IntN(2) == 0) {
			member := pick(g, g.api.GetPossibleTypes(def))
			parts = append(parts, "... on "+member.Name+g.selection(member, depth))
		} else if f := pick(g, def.Fields); !strings.HasPrefix(f.Name, "__") && (depth > 0 || g.api.Types[f.Type.Name()].IsLeafType()) {
			parts = append(parts, g.field(f, depth))
		}
		if def == g.api.Query && g.IntN(3) > 0 {
			break
		}
	}
	return "{" + strings.Join(parts, " ") + "}"
}

func (g *generator) field(f *ast.FieldDefinition, depth int) string {
	if !g.wanted(f) {
		return "__typename"
	}
	g.aliases++
	text := fmt.Sprintf("a%d: %s", g.aliases, f.Name)
	var args []string
	for _, arg := range f.Arguments {
		if arg.Type.NonNull || g.IntN(2) == 0 {
			args = append(args, arg.Name+": "+g.value(arg.Type, 4))
		}
	}
	if len(args) > 0 {
		text += "(" + strings.Join(args, " ") + ")"
	}
	if def := g.api.Types[f.Type.Name()]; !def.IsLeafType() {
		if g.IntN(15) == 0 {
			text += " @cascade"
		}
		text += g.selection(def, depth-1)
	}
	return text
}

func (g *generator) value(t *ast.Type, depth int) string {
	var parts []string
	switch def := g.api.Types[t.Name()]; {
	case !t.NonNull && g.IntN(25) == 0:
		return "null"
	case t.Elem != nil:
		for range pick(g, []int{0, 1, 1, 1, 2, 2, 3, 4}) {
			parts = append(parts, g.value(t.Elem, depth-1))
		}
		return "[" + strings.Join(parts, " ") + "]"
	case def.Name == "PointListRef" && g.IntN(5) > 0: // only a closed ring gets far
		for range 3 {
			parts = append(parts, g.value(ast.NonNullNamedType("PointRef", nil), 0))
		}
		return "{points: [" + strings.Join(parts, " ") + parts[0] + "]}"
	case def.Kind == ast.Enum:
		return pick(g, def.EnumValues).Name
	case def.Kind == ast.InputObject:
		chosen := []*ast.FieldDefinition{pick(g, def.Fields), pick(g, def.Fields)}[:1+g.IntN(4)/3]
		for _, f := range def.Fields {
			if f.Type.NonNull || slices.Contains(chosen, f) && (depth > 0 || g.api.Types[f.Type.Name()].IsLeafType()) {
				parts = append(parts, f.Name+": "+g.value(f.Type, depth-1))
			}
		}
		return "{" + strings.Join(parts, " ") + "}"
	case literals[def.Name] != nil:
		return pick(g, literals[def.Name])
	}
	quoted, _ := json.Marshal(pick(g, texts)) // a string always marshals
	return string(quoted)
}
