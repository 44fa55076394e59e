package check

import (
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/gqlschema/internal/sdl"
	"github.com/gql2dql/gql2dql/gqlschema/internal/search"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

func (c *checker) readSearch(f *model.Field) {
	if d := f.Def.Directives.ForName("embedding"); d != nil {
		f.Embedding = true
		if !f.List || f.Scalar != model.Float || !f.Def.Type.Elem.NonNull {
			c.Errorf(d.Position, "field %s: @embedding needs the type [Float!], not %s", f, f.Def.Type)
		}
	}
	d := f.Def.Directives.ForName("search")
	if d == nil {
		return
	}
	allowed := search.Allowed(f.Scalar)
	by := sdl.Argument(d, "by")
	switch {
	case allowed == nil:
		c.Errorf(d.Position, "field %s: @search does not apply to %s", f, f.Def.Type.Name())
	case strings.Contains(f.Pred.Lang, ":"):
		c.Errorf(d.Position, "field %s: @search does not apply to several languages", f)
	case len(d.Arguments) > 0 && (by == nil || by.Kind != ast.ListValue):
		c.Errorf(d.Position, `field %s: @search takes a list, as in @search(by: ["hash"])`, f)
	case by == nil && f.Embedding:
		c.Errorf(d.Position, `field %s: an embedding needs @search(by: ["hnsw"])`, f)
	case by == nil:
		f.Search = allowed[:1]
	default:
		for _, item := range by.Children {
			c.addSearch(f, item.Value, allowed)
		}
	}
	f.Searchable = allowed != nil && !f.Embedding
}

func (c *checker) addSearch(f *model.Field, v *ast.Value, allowed []string) {
	name := v.Raw
	clash := slices.IndexFunc(f.Search, func(other string) bool {
		return search.Tokenizer(other) == search.Tokenizer(name) || f.Scalar == model.DateTime || f.Embedding ||
			other+name == "hashexact" || other+name == "exacthash"
	})
	isVector := strings.HasPrefix(name, "hnsw")
	switch {
	case isVector && !f.Embedding:
		c.Errorf(v.Position, "field %s: an hnsw index needs @embedding", f)
	case f.Embedding && !search.IsVectorIndex(name):
		c.Errorf(v.Position, `field %s: write the index as "hnsw(metric: cosine, exponent: 4)"`, f)
	case !isVector && !slices.Contains(allowed, name):
		c.Errorf(v.Position, "field %s: %s is not an index for %s; use %s", f, v, f.Def.Type.Name(), strings.Join(allowed, ", "))
	case clash >= 0:
		c.Errorf(v.Position, "field %s cannot be searched by both %s and %s", f, f.Search[clash], name)
	default:
		f.Search = append(f.Search, name)
		for _, option := range search.Index(name).Options {
			if option.Key != "metric" {
				continue
			}
			f.Metric = option.Value
			if !slices.Contains([]string{"euclidean", "cosine", "dotproduct"}, f.Metric) {
				c.Errorf(v.Position, "field %s: the metric must be euclidean, cosine or dotproduct, not %s", f, f.Metric)
			}
		}
	}
}
