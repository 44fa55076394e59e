package gqlschema

import (
	"maps"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/formatter"

	"github.com/gql2dql/gql2dql/internal/data/model"
)

// federationQueries adds the fields that Apollo's gateway asks a subgraph for.
func (g *generator) federationQueries() {
	if !g.federated {
		return
	}
	add := func(kind model.RootKind, f *ast.FieldDefinition) {
		g.api.Query.Fields = append(g.api.Query.Fields, f)
		g.schema.Queries[f.Name] = &model.Root{Kind: kind}
	}
	add(model.ServiceRoot, field("_service", "_Service!"))
	entity := &ast.Definition{Kind: ast.Union, Name: "_Entity"}
	for _, t := range g.stored {
		if t.Kind == ast.Object && slices.ContainsFunc(append([]*model.Type{t}, t.Interfaces...), func(by *model.Type) bool { return by.EntityKey != nil }) {
			entity.Types = append(entity.Types, t.Name)
			g.api.AddPossibleType(entity.Name, g.api.Types[t.Name])
			g.api.AddImplements(t.Name, entity)
		}
	}
	if len(entity.Types) > 0 {
		g.api.AddTypes(entity)
		add(model.EntitiesRoot, field("_entities", "[_Entity]!", arg("representations", "[_Any!]!")))
	}
}

// describeService writes the SDL that _service gives: the API with Apollo's
// directives, and without what the gateway adds itself or cannot use.
func (l *loader) describeService() {
	if !l.federated || len(l.errs) > 0 {
		return
	}
	api, doc := l.schema.API, &ast.SchemaDocument{}
	used := map[string]bool{}
	var visit func(name string)
	visit = func(name string) {
		if used[name] || api.Types[name] == nil {
			return
		}
		used[name] = true
		for _, f := range api.Types[name].Fields {
			if !l.forGateway(name, f) {
				continue
			}
			visit(f.Type.Name())
			for _, arg := range f.Arguments {
				visit(arg.Type.Name())
			}
		}
	}
	for _, name := range slices.Concat([]string{"Query", "Mutation", "Subscription"}, slices.Collect(maps.Keys(l.defs))) {
		visit(name)
	}
	for _, name := range slices.Sorted(maps.Keys(used)) {
		if def := l.subgraphDefinition(api.Types[name]); !def.BuiltIn && (def.Kind != ast.Object || len(def.Fields) > 0) {
			doc.Definitions = append(doc.Definitions, def)
		}
	}
	var b strings.Builder
	formatter.NewFormatter(&b, formatter.WithIndent("  ")).FormatSchemaDocument(doc)
	l.schema.ServiceSDL = b.String()
}

// forGateway follows Dgraph: a type that another service owns has no queries here.
func (l *loader) forGateway(typeName string, f *ast.FieldDefinition) bool {
	if typeName == "Query" || typeName == "Subscription" {
		root := l.schema.Queries[f.Name]
		return root != nil && root.Kind != model.ServiceRoot && root.Kind != model.EntitiesRoot && (root.Type == nil || !l.extends(root.Type.Name))
	}
	return !l.ownersToGive(f.Type.Name(), map[string]bool{})
}

func (l *loader) extends(name string) bool {
	return l.defs[name] != nil && l.defs[name].Directives.ForName("extends") != nil
}

// ownersToGive reports whether a generated type holds only totals or group keys of extended
// types. Their owner may generate the same name with other fields, and the two would not compose.
func (l *loader) ownersToGive(name string, seen map[string]bool) bool {
	if l.defs[name] != nil || seen[name] {
		return false
	}
	if target, isTotals := strings.CutSuffix(name, "AggregateResult"); isTotals {
		return l.extends(target)
	}
	target, isKey := strings.CutSuffix(name, "GroupKey")
	if !isKey || l.extends(target) {
		return isKey
	}
	seen[name] = true
	defer delete(seen, name)
	return all(l.schema.API.Types[name].Fields, func(f *ast.FieldDefinition) bool { return l.ownersToGive(f.Type.Name(), seen) })
}

func (l *loader) subgraphDefinition(def *ast.Definition) *ast.Definition {
	out, t := *def, l.schema.ByName[def.Name]
	out.Fields = nil
	if t != nil {
		out.Directives = withApollo(nil, l.defs[t.Name].Directives)
	}
	for _, f := range def.Fields {
		if !l.forGateway(def.Name, f) {
			continue
		}
		shown := *f
		if t != nil && t.ByName[f.Name] != nil {
			shown.Directives = withApollo(f.Directives, t.ByName[f.Name].Def.Directives)
		}
		out.Fields = append(out.Fields, &shown)
	}
	return &out
}

// withApollo adds those of the written directives that are Apollo's.
func withApollo(shown, written ast.DirectiveList) ast.DirectiveList {
	for _, d := range written {
		if federation().Directives.ForName(d.Name) == nil || shown.ForName(d.Name) != nil {
			continue
		}
		copied := &ast.Directive{Name: d.Name}
		if fields := argument(d, "fields"); fields != nil { // it may be written without quotes
			copied.Arguments = ast.ArgumentList{{Name: "fields", Value: &ast.Value{Kind: ast.StringValue, Raw: fields.Raw}}}
		}
		shown = append(slices.Clip(shown), copied)
	}
	return shown
}
