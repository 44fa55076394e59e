package api

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/model"
)

func writable(f *model.Field) bool { return f.Stored() && !f.Pred.Reverse && !f.SeveralLanguages() }

// inputField returns f as an optional field of an input.
func inputField(f *model.Field) *ast.FieldDefinition {
	named := &ast.Type{NamedType: f.Def.Type.Name()}
	if f.Target != nil || f.Scalar.Geo() {
		named.NamedType += "Ref"
	}
	out := &ast.FieldDefinition{Name: f.Name, Description: f.Def.Description, Type: named}
	if f.List {
		named.NonNull = f.Def.Type.Elem.NonNull
		out.Type = &ast.Type{Elem: named}
	}
	return out
}

// mutationInputs generates TRef, TPatch and AddTInput.
func (g *generator) mutationInputs(t *model.Type) {
	var ref, patch, add ast.FieldList
	fields := slices.DeleteFunc(slices.Clone(t.Fields), func(f *model.Field) bool { return !writable(f) })
	if t.Password != nil {
		fields = append(fields, t.Password)
	}
	if t.ID != nil {
		ref = append(ref, inputField(t.ID))
	}
	for _, f := range fields {
		// An interface cannot be created, so its reference only identifies.
		if f.Key || t.Kind == ast.Object && f.Presets == nil {
			ref = append(ref, inputField(f))
		}
		if f.Presets != nil {
			continue
		}
		patch = append(patch, inputField(f))
		required := inputField(f)
		_, defaulted := f.Defaults[model.Add]
		required.Type.NonNull = f.Def.Type.NonNull && !defaulted
		add = append(add, required)
	}
	if len(ref) == 1 && len(identifiers(t)) == 1 {
		ref[0].Type.NonNull = true
	}
	g.define(t, ast.InputObject, t.Name+"Ref", ref...)
	if g.generates(t, "mutation", "update") {
		g.define(t, ast.InputObject, t.Name+"Patch", patch...)
	}
	if g.generates(t, "mutation", "add") && t.Kind == ast.Object {
		g.define(t, ast.InputObject, "Add"+t.Name+"Input", add...)
	}
}

// pruneInputs removes the inputs that have no field, which GraphQL forbids,
// and then the fields that referred to them.
func (g *generator) pruneInputs() {
	for again := true; again; {
		again = false
		for name, def := range g.api.Types {
			if def.Kind != ast.InputObject || def.Position != nil {
				continue
			}
			def.Fields = slices.DeleteFunc(def.Fields, func(f *ast.FieldDefinition) bool { return g.api.Types[f.Type.Name()] == nil })
			if len(def.Fields) == 0 {
				delete(g.api.Types, name)
				again = true
			}
		}
	}
}

func (g *generator) mutations(t *model.Type) {
	name := t.Name
	payload := func(verb string, extra ...*ast.FieldDefinition) string {
		fields := slices.Concat(ast.FieldList{field(lowerFirst(name), "["+name+"]")}, extra, ast.FieldList{field("numUids", "Int")})
		if fields[1:].ForName(fields[0].Name) != nil {
			g.Errorf(g.Defs[name].Position, "type %s needs another name: its payloads have a field %s already", name, fields[0].Name)
		}
		return g.define(t, ast.Object, verb+name+"Payload", fields...).Name
	}
	generated := func(input string) bool { return g.api.Types[input] != nil && g.Defs[input] == nil }
	if input := "Add" + name + "Input"; generated(input) {
		args := ast.ArgumentDefinitionList{arg("input", "["+input+"!]!")}
		if len(t.Keys) > 0 {
			args = append(args, arg("upsert", "Boolean"))
		}
		g.addRoot(g.api.Mutation, model.AddRoot, t, field("add"+name, payload("Add"), args...))
	}
	if patch := name + "Patch"; generated(patch) {
		input := g.define(t, ast.InputObject, "Update"+name+"Input", field("filter", name+"Filter!"), field("set", patch), field("remove", patch))
		g.addRoot(g.api.Mutation, model.UpdateRoot, t, field("update"+name, payload("Update"), arg("input", input.Name+"!")))
	}
	if g.generates(t, "mutation", "delete") && g.nameIsFree(t, "Delete"+name+"Payload", "delete"+name) {
		g.addRoot(g.api.Mutation, model.DeleteRoot, t, field("delete"+name, payload("Delete", field("msg", "String")), arg("filter", name+"Filter!")))
	}
}

// completeLists gives queryT and the payloads' lists their arguments.
func (g *generator) completeLists() {
	for _, f := range g.api.Query.Fields {
		if root := g.Model.Queries[f.Name]; root.Kind == model.QueryRoot {
			f.Arguments = g.listArguments(root.Type)
		}
	}
	for _, f := range g.api.Mutation.Fields {
		if root := g.Model.Mutations[f.Name]; root.Type != nil && !g.Failed() {
			g.api.Types[f.Type.Name()].Fields[0].Arguments = g.listArguments(root.Type)
		}
	}
}
