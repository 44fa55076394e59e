package api

import (
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/model"
)

// This file takes the additions out of the narrower views of _service. Any name that
// Dgraph lacks may be one that another subgraph uses, and the two would not compose.

// names is a set of types, and of their fields and values as "Type.name".
type names map[string]bool

// listNames returns what the API has so far. Only a subgraph needs to know.
func (g *generator) listNames() names {
	if !g.Federated {
		return nil
	}
	listed := names{}
	add := func(def *ast.Definition) {
		listed[def.Name] = true
		for _, f := range def.Fields {
			listed[def.Name+"."+f.Name] = true
		}
		for _, value := range def.EnumValues {
			listed[def.Name+"."+value.Name] = true
		}
	}
	for _, def := range g.api.Types {
		add(def)
	}
	add(g.api.Query)
	add(g.api.Mutation)
	add(g.api.Subscription)
	for _, t := range g.stored {
		g.unlistForeignID(listed, t)
	}
	return listed
}

// unlistForeignID takes out what an ID that another service owns gives the API. The ID is stored
// as an @id, but Dgraph's _service treats it as an ID, which cannot be set or asked for with has.
func (g *generator) unlistForeignID(listed names, t *model.Type) {
	key := t.EntityKey
	if key == nil || !key.Key || key.Def.Type.Name() != "ID" {
		return
	}
	patch, has := t.Name+"Patch", t.Name+"HasFilter"
	delete(listed, patch+"."+key.Name)
	delete(listed, has+"."+key.Name)
	if def := g.api.Types[patch]; def != nil && len(def.Fields) == 1 {
		delete(listed, "Mutation.update"+t.Name)
	}
	if def := g.api.Types[has]; def != nil && len(def.EnumValues) == 1 {
		delete(listed, t.Name+"Filter.has")
	}
}

// shows reports whether the view has a field.
func (g subgraph) shows(def *ast.Definition, f *ast.FieldDefinition) bool {
	if g.view == model.FullView || g.view == model.FiltersView && def.Kind == ast.InputObject {
		return true
	}
	t := g.Model.ByName[def.Name]
	if t == nil {
		return g.ofDgraph[def.Name+"."+f.Name]
	}
	// A type gets its fields after the additions, so they are not listed.
	return t.ByName[strings.TrimSuffix(f.Name, "Aggregate")] != nil || t.ByName[f.Name] != nil || f.Name == model.DistanceField
}

func (g subgraph) enumValues(def *ast.Definition) ast.EnumValueList {
	if g.view != model.DgraphView {
		return def.EnumValues
	}
	isAdded := func(value *ast.EnumValueDefinition) bool { return !g.ofDgraph[def.Name+"."+value.Name] }
	return slices.DeleteFunc(slices.Clone(def.EnumValues), isAdded)
}

// dgraphArguments are those of Dgraph's generated fields, besides the ones that are named for a field.
var dgraphArguments = []string{"filter", "order", "first", "offset", "input", "upsert", "by", "topK", "vector", "ef", "distance_threshold"}

// arguments returns those of a field that the view has.
func (g subgraph) arguments(def *ast.Definition, f *ast.FieldDefinition) ast.ArgumentDefinitionList {
	t := g.Model.ByName[def.Name]
	switch {
	case g.view == model.FullView || g.hasOwnArguments(def, f):
		return f.Arguments
	case t != nil && g.extends(f.Type.Name()):
		return nil
	case t == nil && g.view == model.FiltersView:
		// A type's own fields gain none, since a subgraph that marks one @external must repeat its arguments.
		return f.Arguments
	}
	var rootOf *model.Type
	if root := g.Model.Queries[f.Name]; root != nil && t == nil {
		rootOf = root.Type
	}
	return slices.DeleteFunc(slices.Clone(f.Arguments), func(a *ast.ArgumentDefinition) bool {
		namesField := rootOf != nil && (rootOf.ByName[a.Name] != nil || rootOf.Password != nil && rootOf.Password.Name == a.Name)
		return !g.ofDgraph[a.Type.Name()] || !namesField && !slices.Contains(dgraphArguments, a.Name)
	})
}

// hasOwnArguments reports whether the user wrote a field's arguments, as for @custom and @lambda.
func (g subgraph) hasOwnArguments(def *ast.Definition, f *ast.FieldDefinition) bool {
	if t := g.Model.ByName[def.Name]; t != nil {
		return t.ByName[f.Name] != nil && !t.ByName[f.Name].Stored()
	}
	written := g.Defs[def.Name]
	if def == g.api.Subscription {
		written = g.Defs["Query"]
	}
	return written != nil && written.Fields.ForName(f.Name) != nil
}
