package bind

import (
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
	"github.com/gql2dql/gql2dql/rewriter/internal/input"
)

// textConditions reads an sText filter.
func (b *binder) textConditions(f *model.Field, v input.Value) []filter.Node {
	var text scalar.Text
	missing := false
	for _, item := range v.Items {
		switch {
		case item.Name == "ignoreCase":
			text.IgnoreCase = b.given(item, v.Name+"."+item.Name) && item.True()
		case b.asksForNoValue(item):
			missing = true
		case !b.given(item, v.Name+"."+item.Name):
		case item.Kind != input.Scalar:
			b.failf(item.At, "%s.%s needs one value here", v.Name, item.Name)
		default:
			text.Tests = append(text.Tests, scalar.TextTest{Op: scalar.TextOp(item.Name), Operand: item.Scalar.Text})
		}
	}
	if missing {
		return []filter.Node{filter.All(filter.Const(len(text.Tests) == 0), filter.Not{Term: filter.Has{Field: f}})}
	}
	if len(text.Tests) == 0 {
		b.vanished(v)
		return nil
	}
	values, bytes := filter.Spelt(text)
	b.grow(v.At, values, bytes)
	if b.err != nil {
		return nil
	}
	return []filter.Node{b.countScan(v, filter.Text(b.tuning.Live(f), text))}
}
