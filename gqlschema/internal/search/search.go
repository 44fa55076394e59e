// Package search knows the arguments of @search(by:), here called searches, and the DQL index behind each.
package search

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

// allowed lists what each scalar can be searched by. The first is the default.
var allowed = map[model.Scalar][]string{
	model.String:       {"term", "hash", "exact", "fulltext", "trigram", "regexp", "ngram"},
	model.Enum:         {"hash", "exact", "trigram", "regexp"},
	model.Int:          {"int"},
	model.Int64:        {"int64"},
	model.Float:        {"float"},
	model.Boolean:      {"bool"},
	model.DateTime:     {"year", "month", "day", "hour"},
	model.Point:        {"point"},
	model.Polygon:      {"polygon"},
	model.MultiPolygon: {"multiPolygon"},
}

// Allowed returns the searches of a scalar, the default first, or nil if it has none.
func Allowed(scalar model.Scalar) []string { return allowed[scalar] }

// Tokenizer returns the DQL index behind an argument of @search.
func Tokenizer(search string) string {
	switch search {
	case "int64":
		return "int"
	case "regexp":
		return "trigram"
	case "point", "polygon", "multiPolygon":
		return "geo"
	}
	return search
}

var (
	vectorIndex  = regexp.MustCompile(`^hnsw\s*(\((\s*\w+\s*:\s+"?[\w.]+"?\s*,?)+\))?$`)
	vectorOption = regexp.MustCompile(`(\w+)\s*:\s+"?([\w.]+)`)
)

// IsVectorIndex reports whether a search is a well-formed hnsw index.
func IsVectorIndex(search string) bool { return vectorIndex.MatchString(search) }

// Index returns the DQL index for a search, with its options if it is a vector index.
func Index(search string) dql.Index {
	if !strings.HasPrefix(search, "hnsw") {
		return dql.Index{Name: Tokenizer(search)}
	}
	index := dql.Index{Name: "hnsw"}
	for _, match := range vectorOption.FindAllStringSubmatch(search, -1) {
		index.Options = append(index.Options, dql.IndexOption{Key: match[1], Value: match[2]})
	}
	slices.SortFunc(index.Options, func(a, b dql.IndexOption) int { return cmp.Compare(a.Key, b.Key) })
	return index
}

// Of returns a field's searches, with the one that @id needs or that Dgraph gives every enum.
func Of(f *model.Field) []string {
	if f.Scalar == model.Enum && !f.Searchable {
		return allowed[model.Enum][:1]
	}
	if !f.Key || slices.Contains(f.Search, "exact") {
		return f.Search
	}
	needed := "hash"
	if f.Scalar.Numeric() {
		needed = allowed[f.Scalar][0]
	}
	if slices.Contains(f.Search, needed) {
		return f.Search
	}
	return append(slices.Clone(f.Search), needed)
}
