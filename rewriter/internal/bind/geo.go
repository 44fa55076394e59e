package bind

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/input"
)

func (b *binder) geoSearch(f *model.Field, v input.Value) dql.Func {
	if v.Name == "near" {
		return dql.Search(v.Name, f.Pred, geometry(v.Get("coordinate")), v.Get("distance").Scalar.DQL())
	}
	// Given two shapes, Dgraph uses the polygon.
	for _, name := range []string{"polygon", "point", "multiPolygon"} {
		if shape := v.Get(name); shape.Given() {
			return dql.Search(v.Name, f.Pred, b.shape(f, shape))
		}
	}
	b.failf(v.At, "%s.%s needs a shape", f.Name, v.Name)
	return dql.Func{}
}

// shape refuses a polygon without points, which would stop the Alpha.
func (b *binder) shape(f *model.Field, v input.Value) dql.Value {
	if hasEmptyList(v) {
		b.failf(v.At, "%s is given a polygon without points", f)
	}
	return geometry(v)
}

func hasEmptyList(v input.Value) bool {
	return v.Kind == input.List && len(v.Items) == 0 || slices.ContainsFunc(v.Items, hasEmptyList)
}

// geometry reads a PointRef, a PolygonRef or a MultiPolygonRef.
func geometry(v input.Value) dql.Value {
	each := func(list input.Value) []dql.Value {
		values := make([]dql.Value, len(list.Items))
		for i, item := range list.Items {
			values[i] = geometry(item)
		}
		return values
	}
	if polygons := v.Get("polygons"); polygons.Given() {
		return dql.MultiPolygon(each(polygons))
	}
	if coordinates := v.Get("coordinates"); coordinates.Given() {
		var rings [][]dql.Value
		for _, ring := range coordinates.Items {
			rings = append(rings, each(ring.Get("points")))
		}
		return dql.Polygon(rings)
	}
	return dql.Point(v.Get("longitude").Scalar.Float, v.Get("latitude").Scalar.Float)
}

func (b *binder) geoSelection(typeName string, set ast.SelectionSet) *plan.Object {
	var fields []plan.Field
	for _, m := range b.collect(typeName, set) {
		if m[0].Name == "__typename" {
			fields = append(fields, constant(m[0], typeName))
			continue
		}
		out := b.out(m[0], plan.Geo)
		out.Part = m[0].Name
		if len(m[0].SelectionSet) > 0 {
			out.Object = b.geoSelection(out.Type.Name(), m.Selections())
		}
		fields = append(fields, out)
	}
	return inline(fields)
}
