package bind

import (
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
	"github.com/gql2dql/gql2dql/rewriter/internal/input"
	"github.com/gql2dql/gql2dql/rewriter/internal/operation"
)

// Similar is a vector search, from Vector or else from the node that Source picks. It finds
// the TopK nearest of the nodes that pass Among. The filter of its [Rows] applies to those.
type Similar struct {
	Field  *model.Field
	Vector []float64
	Source filter.Node
	// Among holds the among argument and the caller's rules. Narrowed means that the argument is a condition.
	Among       filter.Node
	Narrowed    bool
	TopK, Ef    int64
	MaxDistance float64 // negative for no limit
}

func (b *binder) similar(root *model.Root, m operation.Merged) *Rows {
	t := root.Type
	args := b.arguments(m[0])
	rows := b.selected(t, nil, b.where(t, args.Get("filter")), m, nil)
	among := b.amongArgument(root, args)
	if b.err != nil {
		return rows
	}
	field := t.ByName[args.Get("by").Scalar.Text]
	s := &Similar{
		Field:       field,
		Among:       b.among(t, filter.All(among, b.shown(field))),
		Narrowed:    !filter.Is(among, filter.True),
		TopK:        args.Get("topK").Scalar.Int,
		Ef:          args.Get("ef").Scalar.Int,
		MaxDistance: -1,
	}
	if threshold := args.Get("distance_threshold"); threshold.Given() {
		s.MaxDistance = threshold.Scalar.Float
	}
	if root.Kind == model.SimilarByIDRoot {
		s.Source = b.among(t, filter.All(b.identity(t, args), b.has(field)))
	} else {
		s.Vector = floats(args.Get("vector"))
	}
	b.checkSimilar(s, args)

	if filter.Is(s.Among, filter.False) || filter.Is(s.Source, filter.False) {
		rows.Where = filter.False
	}
	// A search that can have no rows need not run.
	if !filter.Is(rows.Where, filter.False) {
		rows.Similar = s
	}
	return rows
}

// amongArgument reads among, unless that argument is one of the type's own identifiers.
func (b *binder) amongArgument(root *model.Root, args input.Value) filter.Node {
	t := root.Type
	own := t.ByName[model.AmongArgument]
	if root.Kind == model.SimilarByIDRoot && own != nil && (own.Key || own == t.ID) {
		return filter.True
	}
	return b.where(t, args.Get(model.AmongArgument))
}

func (b *binder) checkSimilar(s *Similar, args input.Value) {
	switch {
	case s.Source == nil && len(s.Vector) == 0:
		b.failf(args.At, "vector is empty")
	case !s.Field.Indexed("hnsw"):
		b.failf(args.At, `%s has no vector index; add @search(by: ["hnsw"])`, s.Field)
	case s.TopK <= 0 || s.Ef < 0 || args.Get("distance_threshold").Scalar.Float < 0:
		b.failf(args.At, "topK must be positive, and ef and distance_threshold cannot be negative")
	case max(s.TopK, s.Ef) > int64(b.tuning.Limits.Rows):
		b.exceed(args.At, "topK or ef", b.tuning.Limits.Rows, "max-rows")
	}
}

func floats(list input.Value) []float64 {
	out := make([]float64, len(list.Items))
	for i, item := range list.Items {
		out[i] = item.Scalar.Float
	}
	return out
}
