package bind

import (
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
	"github.com/gql2dql/gql2dql/rewriter/internal/input"
	"github.com/gql2dql/gql2dql/rewriter/internal/operation"
)

// Similar is a vector search, from Vector or else from the node that Source picks.
type Similar struct {
	Field       *model.Field
	Vector      []float64
	Source      filter.Node
	TopK, Ef    int64
	MaxDistance float64 // negative for no limit
}

func (b *binder) similar(root *model.Root, m operation.Merged) *Rows {
	t := root.Type
	args := b.arguments(m[0])
	r := b.selected(t, nil, b.where(t, args.Get("filter")), m, nil)
	if b.err != nil {
		return r
	}
	threshold := args.Get("distance_threshold")
	r.Similar = &Similar{
		Field: t.ByName[args.Get("by").Scalar.Text], TopK: args.Get("topK").Scalar.Int,
		Ef: args.Get("ef").Scalar.Int, MaxDistance: -1,
	}
	if threshold.Given() {
		r.Similar.MaxDistance = threshold.Scalar.Float
	}
	if root.Kind == model.SimilarByIDRoot {
		r.Similar.Source = b.among(t, b.identity(t, args))
	} else {
		r.Similar.Vector = floats(args.Get("vector"))
		if len(r.Similar.Vector) == 0 {
			b.failf(args.At, "vector is empty")
		}
	}
	s := r.Similar
	switch {
	case !s.Field.Indexed("hnsw"):
		b.failf(args.At, `%s has no vector index; add @search(by: ["hnsw"])`, s.Field)
	case s.TopK <= 0 || s.Ef < 0 || threshold.Scalar.Float < 0:
		b.failf(args.At, "topK must be positive, and ef and distance_threshold cannot be negative")
	case max(s.TopK, s.Ef) > int64(b.tuning.Limits.Rows):
		b.exceed(args.At, "topK or ef", b.tuning.Limits.Rows, "max-rows")
	}
	return r
}

func floats(list input.Value) []float64 {
	out := make([]float64, len(list.Items))
	for i, item := range list.Items {
		out[i] = item.Scalar.Float
	}
	return out
}
