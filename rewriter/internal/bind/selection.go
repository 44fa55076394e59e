package bind

import (
	"slices"
	"strings"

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
	r := b.selected(t, edge, b.listFilter(t, args.Get("filter")), m, inherited)
	r.Order = b.order(t, args.Get("order"), nil, false, nil)
	r.First, r.Offset = b.page(args, len(r.Order) > 0)
	if r.ByID() && !r.Order[0].Desc {
		r.Order = nil // Dgraph lists nodes in that order anyway.
	}
	return r
}

// listFilter reads the filter of a list. As in Dgraph, {} on a union is no filter at all: it does not ask for a member type.
func (b *binder) listFilter(t *model.Type, v input.Value) filter.Node {
	if t.Kind == ast.Union && len(v.Items) == 0 {
		return filter.True
	}
	return b.where(t, v)
}

// selected binds the selection on the nodes that pass where.
func (b *binder) selected(t *model.Type, edge *model.Field, where filter.Node, m operation.Merged, inherited *cascade) *Rows {
	c := b.cascade(t, m, inherited)
	return b.rowsOf(t, edge, where, b.selection(t, m.Selections(), c), c)
}

func (b *binder) rowsOf(t *model.Type, edge *model.Field, where filter.Node, s Selection, c *cascade) *Rows {
	r := &Rows{Type: t, Selection: s, Uncommitted: b.uncommitted && b.atomic}
	r.Selection.Rule = b.withTargetRule(b.readRule(t), edge)
	if edge == nil {
		r.Where = b.among(t, where)
	} else {
		r.Hop = b.along(edge, where)
	}
	b.refuseBorrowedFields(r.Selection, c)
	required := c.requires(r.Selection)
	r.Where = filter.All(r.Where, required)
	// A plan that starts from the far end of a required edge would find deleted nodes too.
	r.Typed = r.Typed || edge != nil && filter.Nested(required)
	return r
}

// page reads first and offset. As in Dgraph, first: 0 is no limit, and a negative first counts from the end.
func (b *binder) page(args input.Value, sorted bool) (first, offset int64) {
	first, offset = args.Get("first").Scalar.Int, max(args.Get("offset").Scalar.Int, 0)
	if first < 0 && sorted {
		b.failf(args.Get("first").At, "a negative first cannot be used on sorted rows; reverse the order instead")
	}
	if first < 0 && b.uncommitted && b.atomic {
		b.failf(args.Get("first").At, "a negative first cannot be used under @atomic, since Dgraph gets it wrong before the commit; use an order")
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
	// The types behind an interface or a union share a field that they select alike, so that it is fetched once.
	var shared map[source][]bound
	if t.Kind != ast.Object {
		shared = map[source][]bound{}
	}
	for _, object := range possibleTypes(t) {
		merged := b.collect(object.Name, set)
		variant := Variant{Type: object, Fields: make([]*Field, len(merged))}
		variant.HasFragment = c != nil && b.hasFragment(t, object, set)
		for i, m := range merged {
			if m[0].Name == "__typename" {
				variant.Fields[i] = &Field{Out: constant(m[0], object.Name)}
				continue
			}
			if called := b.called(object, m); called != nil {
				variant.Fields[i] = called
				continue
			}
			key := source{storedField(t, object, m[0].Name), m[0]}
			j := slices.IndexFunc(shared[key], func(earlier bound) bool { return slices.Equal(earlier.merged, m) })
			if j >= 0 {
				variant.Fields[i] = shared[key][j].field
				continue
			}
			variant.Fields[i] = b.field(key.field, m, c)
			variant.Fields[i].Shown = b.shownOrNil(key.field)
			s.Fields = append(s.Fields, variant.Fields[i])
			if shared != nil {
				shared[key] = append(shared[key], bound{m, variant.Fields[i]})
			}
		}
		s.Variants = append(s.Variants, variant)
	}
	// The last variant, for a node without a type, gets the fields of all the others.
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

// storedField finds the field behind a name, which for fAggregate, fConnection and fRecursive is f. It
// prefers that of the selected type t, which all its objects share.
func storedField(t, object *model.Type, name string) *model.Field {
	if object.ByName[name] == nil && name != model.DistanceField {
		if edge, isConnection := strings.CutSuffix(name, "Connection"); isConnection {
			name = edge
		} else if edge := object.RecursiveEdge(name); edge != nil {
			name = edge.Name
		} else {
			name = strings.TrimSuffix(name, "Aggregate")
		}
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
	case f.Name+"Connection" == m[0].Name:
		field := &Field{Out: b.out(m[0], plan.Inline)}
		b.connection(field, f.Target, f, m, c)
		return field
	case f.Name+model.RecursiveSuffix == m[0].Name:
		return b.recursiveField(f, m, c)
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
		total.Shown = nilIfTrue(b.measured(total.Measure))
		totals.Fields = append(totals.Fields, total)
	}
	totals.Again = b.onValues(totals)
	return totals
}
