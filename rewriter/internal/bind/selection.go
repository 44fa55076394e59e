package bind

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
	"github.com/gql2dql/gql2dql/rewriter/internal/input"
	"github.com/gql2dql/gql2dql/rewriter/internal/operation"
)

// rows binds a field that lists nodes of type t, along edge or at the root.
func (b *binder) rows(t *model.Type, edge *model.Field, m operation.Merged, inherited *cascade) *Rows {
	args := b.arguments(m[0])
	where := filter.Node(filter.True)
	// As in Dgraph, {} on a union is no filter at all: it does not ask for a member type.
	if v := args.Get("filter"); t.Kind != ast.Union || len(v.Items) > 0 {
		where = b.where(t, v)
	}
	r := b.selected(t, edge, where, m, inherited)
	r.Order = b.order(t, args.Get("order"), nil, nil)
	r.First, r.Offset = b.page(args, len(r.Order) > 0)
	return r
}

// selected binds the selection on the nodes that pass where.
func (b *binder) selected(t *model.Type, edge *model.Field, where filter.Node, m operation.Merged, inherited *cascade) *Rows {
	c := b.cascade(t, m, inherited)
	r := &Rows{Type: t, Selection: b.selection(t, m.Selections(), c)}
	r.Selection.Rule = b.readRule(t)
	if edge == nil {
		r.Where = b.among(t, where)
	} else {
		r.Hop = b.along(edge, where)
	}
	r.Where = filter.All(r.Where, c.requires(r.Selection))
	return r
}

// page follows Dgraph: first: 0 is no limit, and a negative first counts from the end.
func (b *binder) page(args input.Value, sorted bool) (first, offset int64) {
	first, offset = args.Get("first").Scalar.Int, max(args.Get("offset").Scalar.Int, 0)
	if first < 0 && sorted {
		b.failf(args.Get("first").At, "a negative first cannot be used on sorted rows; reverse the order instead")
	}
	return first, offset
}

// possibleTypes returns the types that a selection on t has a variant for. The last
// is for a node without a type, to which Dgraph applies every fragment.
func possibleTypes(t *model.Type) []*model.Type {
	if t.Kind == ast.Object {
		return t.Objects
	}
	return append(slices.Clip(t.Objects), t)
}

func (b *binder) selection(t *model.Type, set ast.SelectionSet, c *cascade) Selection {
	type source struct {
		field *model.Field
		first *ast.Field
	}
	type bound struct {
		merged operation.Merged
		field  *Field
	}
	var s Selection
	var shared map[source][]bound
	if t.Kind != ast.Object {
		shared = map[source][]bound{}
	}
	for _, object := range possibleTypes(t) {
		merged := b.collect(object.Name, set)
		variant := Variant{Type: object, Fields: make([]*Field, len(merged))}
		for i, m := range merged {
			if m[0].Name == "__typename" {
				variant.Fields[i] = &Field{Out: constant(m[0], object.Name)}
				continue
			}
			key := source{storedField(t, object, m[0].Name), m[0]}
			if j := slices.IndexFunc(shared[key], func(earlier bound) bool { return slices.Equal(earlier.merged, m) }); j >= 0 {
				variant.Fields[i] = shared[key][j].field
				continue
			}
			variant.Fields[i] = b.field(key.field, m, c)
			s.Fields = append(s.Fields, variant.Fields[i])
			if shared != nil {
				shared[key] = append(shared[key], bound{m, variant.Fields[i]})
			}
		}
		s.Variants = append(s.Variants, variant)
	}
	typeless := &s.Variants[len(s.Variants)-1]
	for _, variant := range s.Variants[:len(s.Variants)-1] {
		for _, f := range variant.Fields {
			if !slices.ContainsFunc(typeless.Fields, func(have *Field) bool { return have.Out.Name == f.Out.Name }) {
				typeless.Fields = append(typeless.Fields, f)
			}
		}
	}
	return s
}

// storedField finds the field behind a name, which for fAggregate is f. It
// prefers that of the selected type t, which all its objects share.
func storedField(t, object *model.Type, name string) *model.Field {
	if object.ByName[name] == nil && name != model.DistanceField {
		name = name[:len(name)-len("Aggregate")]
	}
	if f := t.ByName[name]; f != nil {
		return f
	}
	return object.ByName[name]
}

func (b *binder) field(f *model.Field, m operation.Merged, c *cascade) *Field {
	switch {
	case f == nil:
		return &Field{Out: b.out(m[0], plan.Leaf)}
	case f.Name != m[0].Name:
		out := b.out(m[0], plan.Inline)
		totals := b.totals(f.Target, m)
		totals.Hop = b.along(f, b.where(f.Target, b.arguments(m[0]).Get("filter")))
		return &Field{Out: out, Totals: totals}
	case f.Target != nil:
		return &Field{Out: b.out(m[0], plan.Nodes), Rows: b.rows(f.Target, f, m, c)}
	case len(m[0].Arguments) > 0:
		b.failf(m[0].Position, "%s is read from Dgraph, so its argument %s would have no effect", f, m[0].Arguments[0].Name)
	case f.Scalar.Geo():
		out := b.out(m[0], plan.Geo)
		out.Object = b.geoSelection(string(f.Scalar), m.Selections())
		return &Field{Out: out, Model: f}
	}
	return &Field{Out: b.out(m[0], plan.Leaf), Model: f}
}

// totals binds the selection on a TAggregateResult.
func (b *binder) totals(t *model.Type, m operation.Merged) *Totals {
	totals := &Totals{Type: t}
	typeName := t.Name + "AggregateResult"
	for _, m := range b.collect(typeName, m.Selections()) {
		total := Total{Out: constant(m[0], typeName), Measure: t.Measures[m[0].Name]}
		if m[0].Name != "__typename" {
			total.Out = b.out(m[0], plan.Leaf)
		}
		if total.Out.Scalar == model.Int {
			total.Out.Scalar = model.Int64 // as in Dgraph, a sum may pass 32 bits
		}
		if total.Measure == model.Count {
			total.Out.JSON = []byte("0")
		}
		totals.Fields = append(totals.Fields, total)
	}
	totals.Again = b.onValues(totals)
	return totals
}

// order reads a TOrder at the end of a path, and appends its keys.
func (b *binder) order(t *model.Type, v input.Value, path []filter.Hop, keys []SortKey) []SortKey {
	if len(path) > b.tuning.Limits.Depth {
		b.exceed(v.At, "the depth of the order", b.tuning.Limits.Depth, "max-depth")
	}
	for ; v.Given() && b.err == nil; v = v.Get("then") {
		name, desc := direction(v)
		chosen := name != ""
		// A second key on the same field never decides, and Dgraph refuses it.
		repeated := slices.ContainsFunc(keys, func(k SortKey) bool { return len(path)+len(k.Path) == 0 && k.Field == t.ByName[name] })
		if chosen && !repeated {
			keys = append(keys, SortKey{Column{Path: path, Field: t.ByName[name]}, desc})
		}
		for _, item := range v.Items {
			if !item.Given() || item.Name == "asc" || item.Name == "desc" || item.Name == "then" {
				continue
			}
			if chosen {
				b.failf(item.At, "an order has one key in each object; put %s under then", item.Name)
			}
			chosen = true
			edge := storedField(t, t, item.Name)
			if !edge.List {
				keys = b.order(edge.Target, item, append(slices.Clip(path), b.nestedHop(edge, input.Value{At: item.At}, false)), keys)
				continue
			}
			for ; item.Given(); item = item.Get("then") {
				if name, desc := direction(item); name != "" {
					over := b.nestedHop(edge, item.Get("filter"), false)
					keys = append(keys, SortKey{Column{Path: path, Over: &over, Measure: edge.Target.Measures[name]}, desc})
				}
			}
		}
	}
	return keys
}

// direction returns the name under asc or desc. Given both, Dgraph uses asc.
func direction(order input.Value) (name string, desc bool) {
	if asc := order.Get("asc"); asc.Given() {
		return asc.Scalar.Text, false
	}
	return order.Get("desc").Scalar.Text, true
}
