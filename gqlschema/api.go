package gqlschema

import (
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/model"
)

// generator builds the API: first what Dgraph generates, then the additions.
type generator struct {
	*loader
	api *ast.Schema
	// stored lists the object types and interfaces that live in Dgraph.
	stored []*model.Type
	// added holds the additions' own types. One that is absent lost its name.
	added map[string]*ast.Definition
	// taken holds the names of the fields of Query, Mutation and Subscription.
	taken map[string]bool
}

func (l *loader) generateAPI() {
	g := &generator{loader: l, added: map[string]*ast.Definition{}, taken: map[string]bool{}, api: &ast.Schema{
		Types:         map[string]*ast.Definition{},
		Directives:    map[string]*ast.DirectiveDefinition{},
		PossibleTypes: map[string][]*ast.Definition{},
		Implements:    map[string][]*ast.Definition{},
		Query:         &ast.Definition{Kind: ast.Object, Name: "Query"},
		Mutation:      &ast.Definition{Kind: ast.Object, Name: "Mutation"},
		Subscription:  &ast.Definition{Kind: ast.Object, Name: "Subscription"},
	}}
	l.schema.API = g.api
	g.copyDefinitions()
	for _, t := range l.schema.Types {
		switch {
		case t.Remote:
		case t.Kind == ast.Union:
			g.unionInputs(t)
		default:
			g.stored = append(g.stored, t)
			g.filter(t)
			g.order(t)
			g.aggregateResult(t)
			g.mutationInputs(t)
		}
	}
	g.pruneInputs()
	for _, t := range g.stored {
		g.queries(t)
		g.mutations(t)
	}
	g.federationQueries()
	g.customSubscriptions()
	g.additions()
	for _, t := range l.schema.Types {
		g.outputFields(t)
	}
	g.connections()
	g.finish()
}

// copyDefinitions takes over the user's types without their directives, which may hold secrets.
func (g *generator) copyDefinitions() {
	for _, doc := range g.givenDocs() {
		g.api.AddTypes(doc.Definitions...)
		for _, d := range doc.Directives {
			g.api.Directives[d.Name] = d
		}
	}
	for _, def := range g.doc.Definitions {
		out := &ast.Definition{
			Kind: def.Kind, Name: def.Name, Description: def.Description,
			Interfaces: def.Interfaces, Types: def.Types, Position: def.Position,
		}
		switch def.Name {
		case "Query":
			out = g.api.Query
		case "Mutation":
			out = g.api.Mutation
		}
		for _, value := range def.EnumValues {
			if out.EnumValues.ForName(value.Name) == nil {
				out.EnumValues = append(out.EnumValues, &ast.EnumValueDefinition{
					Name: value.Name, Description: value.Description, Directives: deprecation(value.Directives),
				})
			}
		}
		if g.schema.ByName[def.Name] == nil {
			for _, f := range def.Fields {
				out.Fields = append(out.Fields, publicField(f))
				g.taken[def.Name+"."+f.Name] = true
			}
		}
		g.api.AddTypes(out)
	}
}

func deprecation(directives ast.DirectiveList) ast.DirectiveList {
	return directives.ForNames("deprecated")
}

func deprecatedFor(reason string) ast.DirectiveList {
	value := &ast.Value{Kind: ast.StringValue, Raw: reason}
	return ast.DirectiveList{{Name: "deprecated", Arguments: ast.ArgumentList{{Name: "reason", Value: value}}}}
}

func publicField(f *ast.FieldDefinition) *ast.FieldDefinition {
	return &ast.FieldDefinition{
		Name: f.Name, Description: f.Description, Type: f.Type, DefaultValue: f.DefaultValue,
		Arguments: slices.Clone(f.Arguments), Directives: deprecation(f.Directives),
	}
}

// outputFields gives a type its own and inherited fields, and its edges their arguments.
func (g *generator) outputFields(t *model.Type) {
	def := g.api.Types[t.Name]
	var aggregates ast.FieldList
	for _, f := range t.Fields {
		out := publicField(f.Def)
		def.Fields = append(def.Fields, out)
		if f.Target == nil || !f.Stored() {
			continue
		}
		out.Arguments = g.listArguments(f.Target)
		if !f.List {
			out.Arguments = out.Arguments[:1]
		} else if f.Target.Kind != ast.Union {
			aggregates = append(aggregates, field(f.Name+"Aggregate", f.Target.Name+"AggregateResult", arg("filter", f.Target.Name+"Filter")))
		}
	}
	if hasDistance(t) {
		def.Fields = append(def.Fields, field(model.DistanceField, "Float"))
	}
	def.Fields = append(def.Fields, aggregates...)
}

// listArguments returns the arguments of a list of t, with filter first.
func (g *generator) listArguments(t *model.Type) ast.ArgumentDefinitionList {
	args := ast.ArgumentDefinitionList{arg("filter", t.Name+"Filter")}
	if t.Kind != ast.Union && g.added[t.Name+"Order"] != nil {
		args = append(args, arg("order", t.Name+"Order"))
	}
	return append(args, arg("first", "Int"), arg("offset", "Int"))
}

func (g *generator) finish() {
	api := g.api
	if len(api.Query.Fields) == 0 {
		at := &ast.Position{Src: &ast.Source{Name: g.firstSource}, Line: 1, Column: 1}
		if len(api.Mutation.Fields)+len(g.stored) == 0 {
			g.errorf(at, "the schema has no type to store, and no custom query or mutation")
		}
		g.warnf(at, "the schema gives no query, %s", invalidAPI)
	}
	api.Query.Fields = append(api.Query.Fields, field("__schema", "__Schema!"), field("__type", "__Type", arg("name", "String!")))
	for _, root := range []**ast.Definition{&api.Query, &api.Mutation, &api.Subscription} {
		if len((*root).Fields) > 0 {
			api.AddTypes(*root)
		} else {
			delete(api.Types, (*root).Name)
			*root = nil
		}
	}
	for _, t := range g.schema.Types {
		for _, object := range t.Objects {
			if object != t {
				api.AddPossibleType(t.Name, api.Types[object.Name])
				api.AddImplements(object.Name, api.Types[t.Name])
			}
		}
	}
	for _, def := range api.Types {
		if def.Kind == ast.Object {
			api.AddPossibleType(def.Name, def)
		}
	}
}

// define adds one of Dgraph's generated types for t. Their names are reserved.
func (g *generator) define(t *model.Type, kind ast.DefinitionKind, name string, fields ...*ast.FieldDefinition) *ast.Definition {
	def := &ast.Definition{Kind: kind, Name: name, Fields: fields}
	switch {
	case g.defs[name] != nil:
		g.errorf(g.defs[name].Position, "the name %s is reserved for the API generated for %s", name, t.Name)
	case g.api.Types[name] != nil:
		g.errorf(g.defs[t.Name].Position, "type %s needs a generated type %s, and that name is taken", t.Name, name)
	default:
		g.api.AddTypes(def)
	}
	return def
}

// free reports whether no type has the name, and otherwise warns of what is left out.
func (g *generator) free(t *model.Type, name, leftOut string) bool {
	if g.api.Types[name] == nil {
		return true
	}
	g.warnf(g.defs[t.Name].Position, "%s is left out, since the name %s is taken", leftOut, name)
	return false
}

func enumValues(names []string) ast.EnumValueList {
	values := make(ast.EnumValueList, len(names))
	for i, name := range names {
		values[i] = &ast.EnumValueDefinition{Name: name}
	}
	return values
}

func fieldNames(t *model.Type, keep func(*model.Field) bool) []string {
	var names []string
	for _, f := range t.Fields {
		if keep(f) {
			names = append(names, f.Name)
		}
	}
	return names
}

func field(name, typ string, args ...*ast.ArgumentDefinition) *ast.FieldDefinition {
	return &ast.FieldDefinition{Name: name, Type: parseType(typ), Arguments: args}
}

func arg(name, typ string) *ast.ArgumentDefinition {
	return &ast.ArgumentDefinition{Name: name, Type: parseType(typ)}
}

// parseType reads a type such as "[Post!]!".
func parseType(text string) *ast.Type {
	text, nonNull := strings.CutSuffix(text, "!")
	if text[0] == '[' {
		return &ast.Type{Elem: parseType(text[1 : len(text)-1]), NonNull: nonNull}
	}
	return &ast.Type{NamedType: text, NonNull: nonNull}
}

func lowerFirst(name string) string { return strings.ToLower(name[:1]) + name[1:] }
