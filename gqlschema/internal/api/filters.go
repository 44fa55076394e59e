package api

import (
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/gqlschema/internal/sdl"
	"github.com/gql2dql/gql2dql/gqlschema/internal/search"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

var stringFilters = map[string]string{
	"hash": "StringHashFilter", "exact": "StringExactFilter", "term": "StringTermFilter",
	"fulltext": "StringFullTextFilter", "trigram": "StringRegExpFilter", "ngram": "StringNgramFilter",
}

func isConnective(name string) bool {
	return name == "has" || name == "and" || name == "or" || name == "not"
}

// filter generates TFilter as Dgraph has it.
func (g *generator) filter(t *model.Type) {
	def := g.define(t, ast.InputObject, t.Name+"Filter")
	t.Filters = map[string]model.FilterKey{}
	for _, f := range t.Fields {
		key := model.FilterKey{Kind: model.ByValue, Field: f}
		var typ string
		switch {
		case f == t.ID:
			key.Kind, typ = model.ByID, "[ID!]"
		case f.Key && f.Def.Type.Name() == "ID":
			typ = "[ID!]"
		case f.Stored() && (f.Searchable || f.Key):
			typ = g.valueFilter(f)
		default:
			continue
		}
		if isConnective(f.Name) {
			g.Errorf(f.Def.Position, "field %s cannot be searched: %s has a key of that name", f, def.Name)
		}
		t.Filters[f.Name] = key
		def.Fields = append(def.Fields, field(f.Name, typ))
	}
	present := fieldNames(t, func(f *model.Field) bool {
		return f.Stored() && !strings.Contains(f.Pred.Lang, ":")
	})
	if hasDistance(t) {
		present = append(present, model.DistanceField)
	}
	if name := t.Name + "HasFilter"; len(present) > 0 && g.nameIsFree(t, name, def.Name+".has") {
		g.define(t, ast.Enum, name).EnumValues = enumValues(present)
		def.Fields = append(def.Fields, field("has", "["+name+"]"))
	}
	def.Fields = append(def.Fields, connectives(def.Name)...)
}

func connectives(name string) ast.FieldList {
	return ast.FieldList{field("and", "["+name+"]"), field("or", "["+name+"]"), field("not", name)}
}

// valueFilter returns the input type that filters a scalar field. Several
// indexes give one type that joins their names and operators.
func (g *generator) valueFilter(f *model.Field) string {
	switch f.Scalar {
	case model.Boolean:
		return "Boolean"
	case model.Point:
		return "PointGeoFilter"
	case model.Polygon, model.MultiPolygon:
		return "PolygonGeoFilter"
	case model.Int, model.Int64, model.Float, model.DateTime:
		return string(f.Scalar) + "Filter"
	}
	by := search.Of(f)
	if f.Searchable && sdl.Argument(f.Def.Directives.ForName("search"), "by") == nil {
		by = f.Search // a bare @search hides the filter that @id gives
	}
	if len(by) == 0 {
		by = search.Allowed(f.Scalar)[:1]
	}
	var parts []string
	// Dgraph sorts by the indexes' names, so trigram comes after term and regexp before it.
	for _, index := range slices.Sorted(slices.Values(by)) {
		name := stringFilters[search.Tokenizer(index)]
		if f.Scalar == model.Enum && (index == "hash" || index == "exact") {
			name = g.enumFilter(f.Def.Type.Name(), index)
		}
		parts = append(parts, name)
	}
	name := strings.Join(parts, "_")
	if g.api.Types[name] == nil {
		joined := g.define(f.Owner, ast.InputObject, name)
		for _, part := range parts {
			joined.Fields = append(joined.Fields, g.api.Types[part].Fields...)
		}
	}
	return name
}

func (g *generator) enumFilter(enum, index string) string {
	def := &ast.Definition{Kind: ast.InputObject, Name: enum + "_" + index}
	if taken := g.Defs[def.Name]; taken != nil {
		g.Errorf(taken.Position, "the name %s is reserved for the filter of %s", def.Name, enum)
	}
	for _, operator := range g.api.Types[stringFilters[index]].Fields {
		typ := enum
		if operator.Name == "in" {
			typ = "[" + enum + "]"
		}
		def.Fields = append(def.Fields, field(operator.Name, typ))
	}
	g.api.AddTypes(def)
	return def.Name
}

func hasDistance(t *model.Type) bool {
	return t.ByName[model.DistanceField] == nil && slices.ContainsFunc(t.Fields, isEmbedding)
}

func isEmbedding(f *model.Field) bool { return f.Embedding }

func (g *generator) unionInputs(t *model.Type) {
	members := g.define(t, ast.Enum, t.Name+"Type")
	members.EnumValues = enumValues(g.Defs[t.Name].Types)
	filter := g.define(t, ast.InputObject, t.Name+"Filter", field("memberTypes", "["+members.Name+"!]"))
	ref := g.define(t, ast.InputObject, t.Name+"Ref")
	t.Filters = map[string]model.FilterKey{}
	for _, member := range t.Objects {
		key := lowerFirst(member.Name) + "Filter"
		t.Filters[key] = model.FilterKey{Kind: model.OfMember, Member: member}
		filter.Fields = append(filter.Fields, field(key, member.Name+"Filter"))
		ref.Fields = append(ref.Fields, field(lowerFirst(member.Name)+"Ref", member.Name+"Ref"))
	}
}
