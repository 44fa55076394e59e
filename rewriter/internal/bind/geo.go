package bind

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/geo"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
	"github.com/gql2dql/gql2dql/rewriter/internal/input"
)

// geoSearch reads near, within, contains or intersects. Dgraph fills in the holes of polygons, so it
// may find too much but never too little. What it has found only for that reason is taken out again.
//
//	contains: {point: P}  =>  contains(p, P) AND NOT (P lies in a hole of p)
func (b *binder) geoSearch(f *model.Field, v input.Value) filter.Node {
	operand := geoOperand(v)
	if !operand.Given() {
		b.failf(v.At, "%s.%s needs a shape", f.Name, v.Name)
		return filter.False
	}
	args := []dql.Value{b.shape(f, operand)}
	distance := v.Get("distance").Scalar
	if v.Name == geo.Near {
		// Past the far side of the Earth, Dgraph's circle shrinks again.
		if distance.Float >= geo.Farthest {
			return filter.Has{Field: f}
		}
		args = append(args, distance.DQL())
	}
	found := &filter.Compare{Field: f, Func: dql.Search(v.Name, f.Pred, args...), Kind: filter.Search, Indexed: true, Operator: v.Name}
	holes := geo.NewHoles(v.Name, coordinates(operand), distance.Float)
	if !holes.Matter(f.Scalar != model.Point) {
		return found
	}
	byHoles := b.countScan(v, &filter.Scan{Field: f, Passes: holes, Among: found})
	return filter.All(found, filter.Negate(byHoles))
}

// geoOperand returns the shape of an operator. Given two, Dgraph uses the polygon.
func geoOperand(v input.Value) input.Value {
	for _, name := range []string{"coordinate", "polygon", "point", "multiPolygon"} {
		if shape := v.Get(name); shape.Given() {
			return shape
		}
	}
	return input.Value{}
}

// coordinates reads a PointRef, a PolygonRef or a MultiPolygonRef for the server's own tests.
func coordinates(v input.Value) geo.Coordinates {
	position := func(point input.Value) geo.Position {
		return geo.Position{point.Get("longitude").Scalar.Float, point.Get("latitude").Scalar.Float}
	}
	if v.Get("longitude").Given() {
		return geo.Coordinates{Point: position(v)}
	}
	polygons := []input.Value{v}
	if several := v.Get("polygons"); several.Given() {
		polygons = several.Items
	}
	var out geo.Coordinates
	for _, polygon := range polygons {
		var rings []geo.Ring
		for _, written := range polygon.Get("coordinates").Items {
			var ring geo.Ring
			for _, point := range written.Get("points").Items {
				ring = append(ring, position(point))
			}
			rings = append(rings, ring)
		}
		out.Polygons = append(out.Polygons, rings)
	}
	return out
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
	if written := v.Get("coordinates"); written.Given() {
		var rings [][]dql.Value
		for _, ring := range written.Items {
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
