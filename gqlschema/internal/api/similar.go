package api

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/model"
)

// similarQueries generates the similarity queries of a type that has an embedding. Identity is the arguments that pick one node.
func (g *generator) similarQueries(t *model.Type, identity ast.ArgumentDefinitionList) {
	embeddings := fieldNames(t, isEmbedding)
	if len(embeddings) == 0 {
		return
	}
	name := t.Name
	g.define(t, ast.Enum, name+"Embedding").EnumValues = enumValues(embeddings)
	by := ast.ArgumentDefinitionList{arg("by", name+"Embedding!"), arg("topK", "Int!")}
	options := ast.ArgumentDefinitionList{arg("ef", "Int"), arg("distance_threshold", "Float"), arg("filter", name+"Filter")}
	among := arg(model.AmongArgument, name+"Filter")
	among.Description = "Search only the nodes that match. Unlike filter, this applies before topK."

	add := func(kind model.RootKind, suffix string, args ast.ArgumentDefinitionList) {
		query := "querySimilar" + name + suffix
		if args.ForName(among.Name) == nil {
			args = append(args, among)
		} else {
			g.Warnf(t.ByName[among.Name].Def.Position, "the filter %s(%s:) is left out, since that name is taken", query, among.Name)
		}
		g.addRoot(g.api.Query, kind, t, field(query, "["+name+"]", args...))
	}
	if len(identity) > 0 {
		add(model.SimilarByIDRoot, "ById", slices.Concat(identity, by, options))
	}
	by = append(by, arg("vector", "[Float!]!"))
	add(model.SimilarByEmbeddingRoot, "ByEmbedding", slices.Concat(by, options))
}
