package gqlschema

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

// searches lists what each scalar can be searched by. The first is the default.
var searches = map[model.Scalar][]string{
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

// tokenizer returns the DQL index behind an argument of @search.
func tokenizer(search string) string {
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

func (l *loader) readSearch(f *model.Field) {
	if d := f.Def.Directives.ForName("embedding"); d != nil {
		f.Embedding = true
		if !f.List || f.Scalar != model.Float || !f.Def.Type.Elem.NonNull {
			l.errorf(d.Position, "field %s: @embedding needs the type [Float!], not %s", f, f.Def.Type)
		}
	}
	d := f.Def.Directives.ForName("search")
	if d == nil {
		return
	}
	allowed, by := searches[f.Scalar], argument(d, "by")
	switch {
	case allowed == nil:
		l.errorf(d.Position, "field %s: @search does not apply to %s", f, f.Def.Type.Name())
	case strings.Contains(f.Pred.Lang, ":"):
		l.errorf(d.Position, "field %s: @search does not apply to several languages", f)
	case len(d.Arguments) > 0 && (by == nil || by.Kind != ast.ListValue):
		l.errorf(d.Position, `field %s: @search takes a list, as in @search(by: ["hash"])`, f)
	case by == nil && f.Embedding:
		l.errorf(d.Position, `field %s: an embedding needs @search(by: ["hnsw"])`, f)
	case by == nil:
		f.Search = allowed[:1]
	default:
		for _, item := range by.Children {
			l.addSearch(f, item.Value, allowed)
		}
	}
	f.Searchable = allowed != nil && !f.Embedding
}

func (l *loader) addSearch(f *model.Field, v *ast.Value, allowed []string) {
	name := v.Raw
	clash := slices.IndexFunc(f.Search, func(other string) bool {
		return tokenizer(other) == tokenizer(name) || f.Scalar == model.DateTime || f.Embedding ||
			other+name == "hashexact" || other+name == "exacthash"
	})
	isVector := strings.HasPrefix(name, "hnsw")
	switch {
	case isVector && !f.Embedding:
		l.errorf(v.Position, "field %s: an hnsw index needs @embedding", f)
	case f.Embedding && !vectorIndex.MatchString(name):
		l.errorf(v.Position, `field %s: write the index as "hnsw(metric: cosine, exponent: 4)"`, f)
	case !isVector && !slices.Contains(allowed, name):
		l.errorf(v.Position, "field %s: %s is not an index for %s; use %s", f, v, f.Def.Type.Name(), strings.Join(allowed, ", "))
	case clash >= 0:
		l.errorf(v.Position, "field %s cannot be searched by both %s and %s", f, f.Search[clash], name)
	default:
		f.Search = append(f.Search, name)
		for _, option := range parseIndex(name).Options {
			if option.Key != "metric" {
				continue
			}
			if f.Metric = option.Value; !slices.Contains([]string{"euclidean", "cosine", "dotproduct"}, f.Metric) {
				l.errorf(v.Position, "field %s: the metric must be euclidean, cosine or dotproduct, not %s", f, f.Metric)
			}
		}
	}
}

var (
	vectorIndex  = regexp.MustCompile(`^hnsw\s*(\((\s*\w+\s*:\s+"?[\w.]+"?\s*,?)+\))?$`)
	vectorOption = regexp.MustCompile(`(\w+)\s*:\s+"?([\w.]+)`)
)

func parseIndex(search string) dql.Index {
	if !strings.HasPrefix(search, "hnsw") {
		return dql.Index{Name: tokenizer(search)}
	}
	index := dql.Index{Name: "hnsw"}
	for _, match := range vectorOption.FindAllStringSubmatch(search, -1) {
		index.Options = append(index.Options, dql.IndexOption{Key: match[1], Value: match[2]})
	}
	slices.SortFunc(index.Options, func(a, b dql.IndexOption) int { return cmp.Compare(a.Key, b.Key) })
	return index
}

// searchesOf adds to a field's searches the one that @id needs, or that Dgraph gives every enum.
func searchesOf(f *model.Field) []string {
	if f.Scalar == model.Enum && !f.Searchable {
		return searches[model.Enum][:1]
	}
	if !f.Key || slices.Contains(f.Search, "exact") {
		return f.Search
	}
	needed := "hash"
	if own := searches[f.Scalar]; f.Scalar.Numeric() {
		needed = own[0]
	}
	if slices.Contains(f.Search, needed) {
		return f.Search
	}
	return append(slices.Clone(f.Search), needed)
}
