// Package api generates the GraphQL API of a checked schema, and records in the model what each
// generated name means. In its comments, T stands for a type's name, as in TFilter and queryT.
//
// It first generates what Dgraph does. Those names are reserved, so a clash with the user's is an
// error. It then generates the additions, which are what gql2dql has and Dgraph lacks. An addition
// whose name is taken is left out with a warning. A new one is a step in additions.go,
// and takes its names through the functions of names.go.
package api

import (
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/gqlschema/internal/sdl"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

// generator builds the API: first what Dgraph generates, then the additions.
type generator struct {
	*sdl.Schema
	api *ast.Schema
	// stored lists the object types and interfaces that live in Dgraph.
	stored []*model.Type
	// listQueries holds the queryT field of each type that has one.
	listQueries map[*model.Type]*ast.FieldDefinition
	// added holds the types of the additions. A type whose name was taken is absent.
	added map[string]*ast.Definition
	// taken holds the names of the fields of Query, Mutation and Subscription.
	taken map[string]bool
}

// Generate sets the model's API. It returns the queryT field of each type that has one.
func Generate(s *sdl.Schema) map[*model.Type]*ast.FieldDefinition {
	s.Model.API = &ast.Schema{
		Types:         map[string]*ast.Definition{},
		Directives:    map[string]*ast.DirectiveDefinition{},
		PossibleTypes: map[string][]*ast.Definition{},
		Implements:    map[string][]*ast.Definition{},
		Query:         &ast.Definition{Kind: ast.Object, Name: "Query"},
		Mutation:      &ast.Definition{Kind: ast.Object, Name: "Mutation"},
		Subscription:  &ast.Definition{Kind: ast.Object, Name: "Subscription"},
	}
	g := &generator{
		Schema:      s,
		api:         s.Model.API,
		listQueries: map[*model.Type]*ast.FieldDefinition{},
		added:       map[string]*ast.Definition{},
		taken:       map[string]bool{},
	}
	g.copyDefinitions()
	for _, t := range g.Model.Types {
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
	ofDgraph := g.listNames()
	g.additions()
	for _, t := range g.Model.Types {
		g.outputFields(t)
		g.recursiveFields(t)
	}
	g.connections()
	g.finish()
	if g.Federated && !g.Failed() {
		g.describeService(ofDgraph)
	}
	return g.listQueries
}

// copyDefinitions takes over the user's types without their directives, which may hold secrets.
func (g *generator) copyDefinitions() {
	for _, doc := range g.BuiltIns() {
		g.api.AddTypes(doc.Definitions...)
		for _, d := range doc.Directives {
			g.api.Directives[d.Name] = d
		}
	}
	for _, def := range g.Doc.Definitions {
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
		if g.Model.ByName[def.Name] == nil {
			for _, f := range def.Fields {
				out.Fields = append(out.Fields, publicField(f))
				g.taken[def.Name+"."+f.Name] = true
			}
		}
		g.api.AddTypes(out)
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

// finish adds introspection, drops the root types that have no fields, and links abstract types to their objects.
func (g *generator) finish() {
	api := g.api
	if len(api.Query.Fields) == 0 {
		at := &ast.Position{Src: &ast.Source{Name: g.FirstSource}, Line: 1, Column: 1}
		if len(api.Mutation.Fields)+len(g.stored) == 0 {
			g.Errorf(at, "the schema has no type to store, and no custom query or mutation")
		}
		g.Warnf(at, "the schema gives no query, %s", sdl.InvalidAPI)
	}
	api.Query.Fields = append(api.Query.Fields, field("__schema", "__Schema!"), field("__type", "__Type", arg("name", "String!")))
	api.AddTypes(api.Query)
	api.Mutation = g.unlessEmpty(api.Mutation)
	api.Subscription = g.unlessEmpty(api.Subscription)
	for _, t := range g.Model.Types {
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

// unlessEmpty adds a root type to the API and returns it, or returns nil if it has no fields.
func (g *generator) unlessEmpty(root *ast.Definition) *ast.Definition {
	if len(root.Fields) == 0 {
		delete(g.api.Types, root.Name)
		return nil
	}
	g.api.AddTypes(root)
	return root
}
