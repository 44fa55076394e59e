package gqlschema

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/model"
)

// generates reads one switch of the type's @generate.
func (g *generator) generates(t *model.Type, group, name string) bool {
	return g.flag(child(argument(g.defs[t.Name].Directives.ForName("generate"), group), name), true)
}

func (g *generator) addRoot(to *ast.Definition, kind model.RootKind, t *model.Type, f *ast.FieldDefinition) {
	if g.taken[to.Name+"."+f.Name] {
		g.errorf(g.defs[t.Name].Position, "type %s needs the field %s.%s, and that name is taken", t.Name, to.Name, f.Name)
		return
	}
	g.taken[to.Name+"."+f.Name] = true
	to.Fields = append(to.Fields, f)
	roots := g.schema.Queries
	if to == g.api.Mutation {
		roots = g.schema.Mutations
	}
	roots[f.Name] = &model.Root{Kind: kind, Type: t}
}

// queries generates the fields of Query for t, and their twins in Subscription.
func (g *generator) queries(t *model.Type) {
	def, name := g.defs[t.Name], t.Name
	subscribe := g.flag(argument(def.Directives.ForName("generate"), "subscription"), false) || def.Directives.ForName("withSubscription") != nil
	add := func(kind model.RootKind, f *ast.FieldDefinition) {
		g.addRoot(g.api.Query, kind, t, f)
		if subscribe && (kind == model.GetRoot || kind == model.QueryRoot || kind == model.AggregateRoot) {
			g.api.Subscription.Fields = append(g.api.Subscription.Fields, f)
		}
	}
	identity := identityArguments(t)
	if g.generates(t, "query", "get") && len(identity) > 0 {
		get := field("get"+name, name, identity...)
		if t.Kind == ast.Interface && slices.ContainsFunc(t.Keys, func(f *model.Field) bool { return !f.SharedKey }) {
			get.Directives = deprecatedFor("An @id without interface: true may match a node of each implementation.")
		}
		add(model.GetRoot, get)
	}
	if embeddings := fieldNames(t, isEmbedding); len(embeddings) > 0 {
		g.define(t, ast.Enum, name+"Embedding").EnumValues = enumValues(embeddings)
		by := ast.ArgumentDefinitionList{arg("by", name+"Embedding!"), arg("topK", "Int!")}
		options := ast.ArgumentDefinitionList{arg("ef", "Int"), arg("distance_threshold", "Float"), arg("filter", name+"Filter")}
		if len(identity) > 0 {
			add(model.SimilarByIDRoot, field("querySimilar"+name+"ById", "["+name+"]", slices.Concat(identity, by, options)...))
		}
		by = append(by, arg("vector", "[Float!]!"))
		add(model.SimilarByEmbeddingRoot, field("querySimilar"+name+"ByEmbedding", "["+name+"]", slices.Concat(by, options)...))
	}
	if g.generates(t, "query", "password") && t.Password != nil && len(identity) > 0 {
		first := identifiers(t)[0]
		add(model.PasswordRoot, field("check"+name+"Password", name, arg(first.Name, first.Def.Type.String()), arg(t.Password.Name, "String!")))
	}
	if g.generates(t, "query", "query") {
		// The arguments wait for the additions, which may give t an order.
		g.lists[t] = field("query"+name, "["+name+"]")
		add(model.QueryRoot, g.lists[t])
	}
	if g.generates(t, "query", "aggregate") {
		add(model.AggregateRoot, field("aggregate"+name, name+"AggregateResult", arg("filter", name+"Filter")))
	}
}

// identifiers returns the fields that pick out one node, the ID first.
func identifiers(t *model.Type) []*model.Field {
	if t.ID == nil {
		return t.Keys
	}
	return slices.Concat([]*model.Field{t.ID}, t.Keys)
}

func identityArguments(t *model.Type) ast.ArgumentDefinitionList {
	fields := identifiers(t)
	var args ast.ArgumentDefinitionList
	for _, f := range fields {
		a := arg(f.Name, f.Def.Type.Name())
		a.Type.NonNull = len(fields) == 1
		args = append(args, a)
	}
	return args
}

// customSubscriptions mirrors the custom DQL queries that ask for it.
func (g *generator) customSubscriptions() {
	if g.defs["Query"] == nil {
		return
	}
	for _, f := range g.defs["Query"].Fields {
		if f.Directives.ForName("withSubscription") != nil {
			g.api.Subscription.Fields = append(g.api.Subscription.Fields, publicField(f))
		}
	}
}
