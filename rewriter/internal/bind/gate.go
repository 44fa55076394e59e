package bind

import (
	"reflect"
	"slices"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
	"github.com/gql2dql/gql2dql/rewriter/internal/input"
	"github.com/gql2dql/gql2dql/rewriter/internal/operation"
)

// This file is the gate for fields. Where a @fieldAuth(query:) rule fails, a field has no value.
// There are few ways to read a field, and each has a function here:
//
//	a condition on its values   gateCondition
//	a step along an edge        gateHop, which along calls
//	a key of an order or group  column
//	a total of its values       measured
//	a selection                 shownOrNil, in Field.Shown
//
// TestNoPartOfTheAPIGetsRoundTheGate tries every argument and field of the generated API, so it finds a new way.

// shown holds of the nodes on which the caller may read f, which may be nil.
func (b *binder) shown(f *model.Field) filter.Node {
	if f == nil || f.Gate == nil {
		return filter.True
	}
	shown := b.byObjectType(f.Owner, func(object *model.Type) []*model.Rule { return f.Gate.Near[object] })
	if _, constant := shown.(filter.Const); f.Pred.Reverse && !constant {
		// A deleted node keeps its reverse links, and no rule can vouch for it.
		return filter.All(shown, filter.IsType{Type: f.Owner})
	}
	return shown
}

// whereShown narrows a condition to the nodes that pass shown, which may be nil.
func whereShown(shown, where filter.Node) filter.Node {
	if shown == nil {
		return where
	}
	return filter.All(shown, where)
}

// shownOrNil is [binder.shown] for a struct, in which nil stands for a field that is never hidden.
func (b *binder) shownOrNil(f *model.Field) filter.Node { return nilIfTrue(b.shown(f)) }

func nilIfTrue(n filter.Node) filter.Node {
	if filter.Is(n, filter.True) {
		return nil
	}
	return n
}

// shownFromTarget holds of the nodes along an edge whose own side of the link the caller may read.
func (b *binder) shownFromTarget(edge *model.Field) filter.Node {
	if edge.Gate == nil {
		return filter.True
	}
	return b.byObjectType(edge.Target, func(object *model.Type) []*model.Rule { return edge.Gate.Far[object] })
}

// gateHop leaves out the links that a rule hides at either end.
func (b *binder) gateHop(hop filter.Hop) filter.Hop {
	if hop.Edge.Gate == nil {
		return hop
	}
	near, far := b.shown(hop.Edge), b.shownFromTarget(hop.Edge)
	if filter.Is(near, filter.False) {
		hop.Where = filter.False
		return hop
	}
	hop.From = nilIfTrue(near)
	hop.Where = filter.All(hop.Where, far)
	// No rule can vouch for a deleted node.
	hop.Typed = hop.Typed || !filter.Is(far, filter.True)
	return hop
}

// withTargetRule adds to the rule that is tested again on each node along an edge. Both may be nil.
func (b *binder) withTargetRule(rule filter.Node, edge *model.Field) filter.Node {
	if edge == nil || edge.Gate == nil {
		return rule
	}
	if rule == nil {
		rule = filter.True
	}
	return nilIfTrue(filter.All(rule, b.shownFromTarget(edge)))
}

// gateCondition returns conditions on a scalar field as they hold of the values that the caller may read.
func (b *binder) gateCondition(f *model.Field, v input.Value, terms []filter.Node) []filter.Node {
	if f.Gate == nil || len(terms) == 0 {
		return terms
	}
	return []filter.Node{b.countGated(f, v, filter.Gated(b.shown(f), filter.All(terms...)))}
}

// countGated returns a condition on f. If f's rule has made it as costly as a nested filter, it counts against their limit.
func (b *binder) countGated(f *model.Field, v input.Value, condition filter.Node) filter.Node {
	if f.Gate == nil {
		return condition
	}
	isScan := func(leaf filter.Node) bool {
		_, scans := leaf.(*filter.Scan)
		return scans
	}
	if filter.Nested(condition) || filter.Contains(b.shown(f), isScan) {
		b.scans++
		b.checkNested(v)
	}
	return condition
}

// has holds where a field has a value or a link that the caller may read. As in Dgraph,
// the rule on the type that an edge leads to does not count.
func (b *binder) has(f *model.Field) filter.Node {
	if f.Gate == nil {
		return filter.Has{Field: f}
	}
	// Read backwards, a predicate may also have links from other types, under other rules.
	if f.Pred.Reverse && !b.inRule {
		return filter.Some(b.gateHop(filter.Hop{Edge: f, Where: filter.True, Typed: true}))
	}
	if f.Target == nil || filter.Is(b.shownFromTarget(f), filter.True) {
		return filter.All(b.shown(f), filter.Has{Field: f})
	}
	return filter.Some(b.gateHop(filter.Hop{Edge: f, Where: filter.True}))
}

// column returns the value of f at the end of a path.
func (b *binder) column(path []filter.Hop, f *model.Field) Column {
	return Column{Path: path, Field: f, Shown: b.shownOrNil(f)}
}

// measured holds of the nodes whose values count in a total. A total shows no row on which
// to test the rule again, so Dgraph does that.
func (b *binder) measured(m model.Measure) filter.Node {
	shown := b.shown(m.Field)
	if _, constant := shown.(filter.Const); constant {
		return shown
	}
	return filter.All(shown, filter.InVariables(shown))
}

// refuseGated fails if a rule may hide a field that is selected from a result which gql2dql does not read itself.
func (b *binder) refuseGated(t *model.Type, m operation.Merged, result string) {
	selected := m[0]
	f := storedField(t, t, selected.Name)
	if f == nil {
		return
	}
	fields := []*model.Field{f}
	if f.Name != selected.Name && f.Target != nil {
		for _, total := range b.collectAll(f.Target.Name+"AggregateResult", m.Selections()) {
			fields = append(fields, f.Target.Measures[total[0].Name].Field)
		}
	}
	for _, f := range fields {
		if f != nil && !b.alwaysShown(f) {
			b.failf(selected.Position, "@fieldAuth may hide %s, and its rule cannot be tested on the result of %s", f, result)
		}
	}
}

func (b *binder) alwaysShown(f *model.Field) bool {
	return filter.Is(b.shown(f), filter.True) && (f.Target == nil || filter.Is(b.shownFromTarget(f), filter.True))
}

// refuseBorrowedFields guards a @cascade on an interface or a union. A node that no fragment applies to is asked for
// the fields of them all, and may have one of their predicates under other rules than those that were bound.
func (b *binder) refuseBorrowedFields(s Selection, c *cascade) {
	if c == nil || !b.schema.HidesFields {
		return
	}
	for _, selected := range s.Fields {
		f := selected.stored()
		if f == nil || f.Owner == s.Variants[len(s.Variants)-1].Type {
			continue
		}
		for _, variant := range s.Variants {
			if variant.HasFragment || slices.Contains(variant.Fields, selected) {
				continue
			}
			for _, twin := range variant.Type.Fields {
				samePredicate := twin.Pred.Name == f.Pred.Name && twin.Pred.Reverse == f.Pred.Reverse
				if samePredicate && !b.shownAlike(f, twin) {
					b.failf(selected.Out.At, "@cascade would ask each %s for %s, which @fieldAuth hides in another way than %s; "+
						"add a fragment on %[1]s", variant.Type.Name, f, twin)
				}
			}
		}
	}
}

// shownAlike reports whether two fields on one predicate are hidden from the caller in the same way.
func (b *binder) shownAlike(f, twin *model.Field) bool {
	if !reflect.DeepEqual(b.shown(f), b.shown(twin)) {
		return false
	}
	return f.Target == nil || reflect.DeepEqual(b.shownFromTarget(f), b.shownFromTarget(twin))
}

// stored returns the stored field or the edge that a selected field reads, or nil.
func (f *Field) stored() *model.Field {
	switch {
	case f.Rows != nil:
		return f.Rows.Edge
	case f.Totals != nil:
		return f.Totals.Edge
	case f.Model != nil && f.Model.Stored():
		return f.Model
	}
	return nil
}
