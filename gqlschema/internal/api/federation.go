package api

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/model"
)

// federationQueries adds the fields that Apollo's gateway asks a subgraph for.
func (g *generator) federationQueries() {
	if !g.Federated {
		return
	}
	add := func(kind model.RootKind, f *ast.FieldDefinition) {
		g.api.Query.Fields = append(g.api.Query.Fields, f)
		g.Model.Queries[f.Name] = &model.Root{Kind: kind}
	}
	add(model.ServiceRoot, field("_service", "_Service!"))
	hasKey := func(t *model.Type) bool { return t.EntityKey != nil }
	entity := &ast.Definition{Kind: ast.Union, Name: "_Entity"}
	for _, t := range g.stored {
		if t.Kind == ast.Object && slices.ContainsFunc(t.WithInterfaces(), hasKey) {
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
