package api

import (
	"maps"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/formatter"

	"github.com/gql2dql/gql2dql/gqlschema/internal/sdl"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

// subgraph is the API as one view shows it to a gateway.
type subgraph struct {
	*generator
	view model.ServiceView
	// ofDgraph holds the names that were there before the additions.
	ofDgraph names
}

// describeService writes the SDL that _service gives, in each view.
func (g *generator) describeService(ofDgraph names) {
	g.Model.ServiceSDL = map[model.ServiceView]string{}
	for _, view := range model.ServiceViews {
		g.Model.ServiceSDL[view] = subgraph{g, view, ofDgraph}.sdl()
	}
}

// sdl returns the API with Apollo's directives, and without what the gateway adds itself or cannot use.
func (g subgraph) sdl() string {
	api := g.api
	doc := &ast.SchemaDocument{}
	used := map[string]*ast.Definition{}
	var visit func(name string)
	visit = func(name string) {
		if used[name] != nil || api.Types[name] == nil {
			return
		}
		used[name] = g.definition(api.Types[name])
		for _, f := range used[name].Fields {
			visit(f.Type.Name())
			for _, arg := range f.Arguments {
				visit(arg.Type.Name())
			}
		}
	}
	for _, name := range slices.Concat([]string{"Query", "Mutation", "Subscription"}, slices.Collect(maps.Keys(g.Defs))) {
		visit(name)
	}
	for _, name := range slices.Sorted(maps.Keys(used)) {
		def := used[name]
		if !def.BuiltIn && (def.Kind != ast.Object || len(def.Fields) > 0) {
			doc.Definitions = append(doc.Definitions, def)
		}
	}
	var b strings.Builder
	formatter.NewFormatter(&b, formatter.WithIndent("  ")).FormatSchemaDocument(doc)
	return b.String()
}

// forGateway reports whether the SDL shows a field. As in Dgraph, a type that another service owns has no queries here.
func (g *generator) forGateway(typeName string, f *ast.FieldDefinition) bool {
	if typeName == "Query" || typeName == "Subscription" {
		root := g.Model.Queries[f.Name]
		if root == nil || root.Kind == model.ServiceRoot || root.Kind == model.EntitiesRoot {
			return false
		}
		return root.Type == nil || !g.extends(root.Type.Name)
	}
	return !g.belongsToOwner(f.Type.Name(), map[string]bool{})
}

func (g *generator) extends(name string) bool {
	return g.Directive(name, "extends") != nil
}

// belongsToOwner reports whether a generated type holds only totals, increments or group keys of extended
// types. Their owner may generate the same name with other fields, and the two would not compose.
func (g *generator) belongsToOwner(name string, seen map[string]bool) bool {
	if g.Defs[name] != nil || seen[name] {
		return false
	}
	if target, isTotals := strings.CutSuffix(name, "AggregateResult"); isTotals {
		return g.extends(target)
	}
	if target, isIncrement := strings.CutSuffix(name, "Increment"); isIncrement {
		return g.extends(target)
	}
	target, isKey := strings.CutSuffix(name, "GroupKey")
	if !isKey || g.extends(target) {
		return isKey
	}
	seen[name] = true
	defer delete(seen, name)
	for _, f := range g.api.Types[name].Fields {
		if !g.belongsToOwner(f.Type.Name(), seen) {
			return false
		}
	}
	return true
}

func (g subgraph) definition(def *ast.Definition) *ast.Definition {
	out := *def
	t := g.Model.ByName[def.Name]
	out.Fields, out.EnumValues = nil, g.enumValues(def)
	if t != nil {
		out.Directives = withApollo(nil, g.Defs[t.Name].Directives)
	}
	for _, f := range def.Fields {
		if !g.forGateway(def.Name, f) || !g.shows(def, f) {
			continue
		}
		shown := *f
		shown.Arguments = g.arguments(def, f)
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
		if sdl.Federation().Directives.ForName(d.Name) == nil || shown.ForName(d.Name) != nil {
			continue
		}
		copied := &ast.Directive{Name: d.Name}
		if fields := sdl.Argument(d, "fields"); fields != nil { // it may be written without quotes
			copied.Arguments = ast.ArgumentList{{Name: "fields", Value: &ast.Value{Kind: ast.StringValue, Raw: fields.Raw}}}
		}
		shown = append(slices.Clip(shown), copied)
	}
	return shown
}
