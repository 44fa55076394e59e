package api

import (
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/model"
)

// define adds one of Dgraph's generated types for t. Their names are reserved.
func (g *generator) define(t *model.Type, kind ast.DefinitionKind, name string, fields ...*ast.FieldDefinition) *ast.Definition {
	def := &ast.Definition{Kind: kind, Name: name, Fields: fields}
	switch {
	case g.Defs[name] != nil:
		g.Errorf(g.Defs[name].Position, "the name %s is reserved for the API generated for %s", name, t.Name)
	case g.api.Types[name] != nil:
		g.Errorf(g.Defs[t.Name].Position, "type %s needs a generated type %s, and that name is taken", t.Name, name)
	default:
		g.api.AddTypes(def)
	}
	return def
}

// nameIsFree reports whether no type has the name, and otherwise warns of what is left out.
func (g *generator) nameIsFree(t *model.Type, name, leftOut string) bool {
	if g.api.Types[name] == nil {
		return true
	}
	g.Warnf(g.Defs[t.Name].Position, "%s is left out, since the name %s is taken", leftOut, name)
	return false
}

// claim adds an empty type for an addition, or warns and returns nil if its name is taken.
func (g *generator) claim(t *model.Type, kind ast.DefinitionKind, name, leftOut string) *ast.Definition {
	if !g.nameIsFree(t, name, leftOut) {
		return nil
	}
	def := &ast.Definition{Kind: kind, Name: name}
	g.api.AddTypes(def)
	g.added[name] = def
	return def
}

// extend adds a key for f to an input, unless the input or f's type has the name already.
func (g *generator) extend(input *ast.Definition, f *model.Field, name, typ, description string) bool {
	if other := f.Owner.ByName[name]; other != nil && other != f || input.Fields.ForName(name) != nil {
		g.warnFieldTaken(input.Name, name, f)
		return false
	}
	input.Fields = append(input.Fields, described(field(name, typ), description))
	return true
}

// extendFilter adds a key to the TFilter of f's type, named f and the suffix, and records what it tests.
func (g *generator) extendFilter(f *model.Field, kind model.FilterKind, suffix, typ, description string) {
	name := f.Name + suffix
	if g.extend(g.api.Types[f.Owner.Name+"Filter"], f, name, typ, description) {
		f.Owner.Filters[name] = model.FilterKey{Kind: kind, Field: f}
	}
}

func (g *generator) warnFieldTaken(typeName, name string, f *model.Field) {
	g.Warnf(f.Def.Position, "%s.%s is left out for %s, since that name is taken", typeName, name, f)
}

// queryIsFree reports whether Query has no field of that name, and otherwise warns that the addition is left out.
func (g *generator) queryIsFree(t *model.Type, name string) bool {
	if g.taken["Query."+name] {
		g.Warnf(g.Defs[t.Name].Position, "the generated %s is left out, since that name is taken", name)
		return false
	}
	return true
}

// addRoot adds a field to Query or Mutation, and records what it does.
func (g *generator) addRoot(to *ast.Definition, kind model.RootKind, t *model.Type, f *ast.FieldDefinition) {
	if g.taken[to.Name+"."+f.Name] {
		g.Errorf(g.Defs[t.Name].Position, "type %s needs the field %s.%s, and that name is taken", t.Name, to.Name, f.Name)
		return
	}
	g.taken[to.Name+"."+f.Name] = true
	to.Fields = append(to.Fields, f)
	g.Roots(to.Name)[f.Name] = &model.Root{Kind: kind, Type: t}
}
