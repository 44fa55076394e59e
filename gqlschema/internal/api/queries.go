package api

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/gqlschema/internal/sdl"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

// generates reads one switch of the type's @generate.
func (g *generator) generates(t *model.Type, group, name string) bool {
	switches := sdl.Argument(g.Directive(t.Name, "generate"), group)
	return g.Flag(sdl.Child(switches, name), true)
}

// queries generates the fields of Query for t, and their copies in Subscription.
func (g *generator) queries(t *model.Type) {
	name := t.Name
	subscribe := g.Flag(sdl.Argument(g.Directive(name, "generate"), "subscription"), false) ||
		g.Directive(name, "withSubscription") != nil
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
	g.similarQueries(t, identity)
	if g.generates(t, "query", "password") && t.Password != nil && len(identity) > 0 {
		first := identifiers(t)[0]
		add(model.PasswordRoot, field("check"+name+"Password", name, arg(first.Name, first.Def.Type.String()), arg(t.Password.Name, "String!")))
	}
	if g.generates(t, "query", "query") {
		// completeLists adds the arguments later, since the additions may give t an order.
		g.listQueries[t] = field("query"+name, "["+name+"]")
		add(model.QueryRoot, g.listQueries[t])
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
	if g.Defs["Query"] == nil {
		return
	}
	for _, f := range g.Defs["Query"].Fields {
		if f.Directives.ForName("withSubscription") != nil {
			g.api.Subscription.Fields = append(g.api.Subscription.Fields, publicField(f))
		}
	}
}
