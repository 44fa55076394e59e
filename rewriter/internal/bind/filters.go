package bind

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
	"github.com/gql2dql/gql2dql/rewriter/internal/input"
)

// where reads a TFilter argument. It obeys the rules on fields, but for those on nodes see [binder.among].
func (b *binder) where(t *model.Type, v input.Value) filter.Node {
	switch {
	case t.Kind == ast.Union && v.Given():
		return b.unionFilter(t, v)
	case !v.Given() || b.err != nil:
		return filter.True
	}
	b.enterFilter(v)
	defer b.leaveFilter()
	before := b.nested
	where := connect(b, v, logic[filter.Node]{
		all: filter.All, any: filter.Any, not: filter.Negate,
		inner: func(v input.Value) filter.Node { return b.where(t, v) },
		key:   func(v input.Value) []filter.Node { return b.filterKey(t, v) },
	})
	// A filter that crosses an edge never holds of a deleted node, even if simplifying it has removed the edge.
	if b.depth == 1 && b.nested > before && !filter.Nested(where) {
		return filter.All(where, filter.IsType{Type: t})
	}
	return where
}

// enterFilter counts one more level of a filter against the limit. Each call needs a leaveFilter.
func (b *binder) enterFilter(v input.Value) {
	b.depth++
	if b.depth > b.tuning.Limits.FilterDepth {
		b.exceed(v.At, "the depth of the filter", b.tuning.Limits.FilterDepth, "max-filter-depth")
	}
}

func (b *binder) leaveFilter() { b.depth-- }

// logic holds the connectives of one kind of condition: on nodes, or on a list's elements.
type logic[T any] struct {
	all, any func(...T) T
	not      func(T) T
	inner    func(input.Value) T
	// key reads a key that is not a connective. It returns no condition for one that is ignored, such as a null.
	key func(input.Value) []T
}

// connect joins the keys of a filter as Dgraph does. All keys except "or" must hold, or else one entry of "or" must.
func connect[T any](b *binder, v input.Value, l logic[T]) T {
	var all, alternatives []T
	for _, item := range v.Items {
		switch item.Name {
		case "and":
			for _, entry := range b.entries(item) {
				all = append(all, l.inner(entry))
			}
		case "or":
			for _, entry := range b.entries(item) {
				alternatives = append(alternatives, l.inner(entry))
			}
		case "not":
			if b.given(item, item.Name) {
				all = append(all, l.not(l.inner(item)))
			}
		default:
			all = append(all, l.key(item)...)
		}
	}
	if len(all)+len(alternatives) == 0 && len(v.Items) > 0 {
		b.vanished(v.Items[0])
	}
	switch {
	case len(alternatives) == 0:
		return l.all(all...)
	case len(all) > 0:
		alternatives = slices.Insert(alternatives, 0, l.all(all...))
	}
	return l.any(alternatives...)
}

// given reports whether an operand has a value. A read ignores a null one. A write refuses it, since it could then match more nodes.
func (b *binder) given(v input.Value, name string) bool {
	if b.strict && (v.Kind == input.Null || v.Kind == input.Unset) {
		b.failf(v.At, "refusing to write: %s is null or an unset variable, and dropping that condition could match more nodes", name)
	}
	return v.Given()
}

// asksForNoValue reports whether an operator is eq: null, which holds where a field has no value.
// An unset variable counts as null, as in Dgraph, except in a write, where it is more likely a mistake.
func (b *binder) asksForNoValue(v input.Value) bool {
	return v.Name == "eq" && (v.Kind == input.Null || v.Kind == input.Unset && !b.strict)
}

// vanished refuses a write if a part of its filter turned out to hold no condition.
func (b *binder) vanished(v input.Value) {
	if b.strict {
		b.failf(v.At, "refusing to write: %s holds no condition, so the filter could match every node; write {} to mean all", v.Name)
	}
}

// entries returns a list's entries without the null ones.
func (b *binder) entries(list input.Value) []input.Value {
	if !b.given(list, list.Name) {
		return nil
	}
	isNull := func(v input.Value) bool { return !b.given(v, list.Name) }
	if !slices.ContainsFunc(list.Items, isNull) {
		return list.Items
	}
	return slices.DeleteFunc(slices.Clone(list.Items), isNull)
}

func (b *binder) filterKey(t *model.Type, v input.Value) []filter.Node {
	key := t.Filters[v.Name]
	if !b.given(v, v.Name) {
		if key.Kind == model.ByID && v.Written {
			return []filter.Node{filter.False} // Dgraph reads it as [null], but drops a null in a variable
		}
		return nil
	}
	b.conditions++
	switch key.Kind {
	case model.ByID:
		return []filter.Node{uids(v.Items)}
	case model.ByValue:
		return b.gateCondition(key.Field, v, b.valueConditions(key.Field, v))
	case model.ByElements:
		return b.gateCondition(key.Field, v, b.listConditions(key.Field, v))
	case model.ByText:
		return b.gateCondition(key.Field, v, b.textConditions(key.Field, v))
	case model.BySome:
		return []filter.Node{filter.Some(b.nestedHop(key.Field, v, false))}
	case model.ByNone, model.ByEvery:
		return []filter.Node{filter.Negate(filter.Some(b.nestedHop(key.Field, v, key.Kind == model.ByEvery)))}
	case model.ByRecursion:
		return []filter.Node{b.recursiveCondition(key.Field, v)}
	case model.ByAggregate:
		return b.aggregateConditions(key.Field, v)
	}
	var present []filter.Node
	for _, name := range b.entries(v) {
		if f := t.ByName[name.Scalar.Text]; f != nil {
			present = append(present, b.countGated(f, v, b.has(f)))
		} else {
			present = append(present, filter.False) // vector_distance is never stored
		}
	}
	return present
}

// uids skips what is not an ID, as Dgraph does: no node has it.
func uids(values []input.Value) filter.Node {
	var list []uint64
	for _, v := range values {
		if uid, ok := scalar.ParseUID(v.Scalar.Text); ok {
			list = append(list, uid)
		}
	}
	return filter.OneOf(list)
}

// checkNested enforces the limit on nested filters. A field whose values gql2dql must scan counts as one too.
func (b *binder) checkNested(v input.Value) {
	if b.nested+b.scans > b.tuning.Limits.NestedFilters {
		b.exceed(v.At, "the number of nested filters", b.tuning.Limits.NestedFilters, "max-nested-filters")
	}
}

// nestedHop reads the filter on an edge of a filter or an order.
func (b *binder) nestedHop(edge *model.Field, v input.Value, negate bool) filter.Hop {
	b.nested++
	b.checkNested(v)
	where := b.where(edge.Target, v)
	if negate {
		where = filter.Negate(where)
	}
	hop := b.along(edge, where)
	hop.Typed = true
	return hop
}

func (b *binder) unionFilter(t *model.Type, v input.Value) filter.Node {
	members := t.Objects
	filters := map[*model.Type]input.Value{}
	for _, item := range v.Items {
		key := t.Filters[item.Name]
		switch {
		case !b.given(item, item.Name):
		case key.Kind == model.OfMember:
			filters[key.Member] = item
		default:
			members = slices.DeleteFunc(slices.Clone(members), func(member *model.Type) bool {
				return !slices.ContainsFunc(item.Items, func(name input.Value) bool { return name.Scalar.Text == member.Name })
			})
		}
	}
	if b.strict && len(filters) > 0 && !v.Get("memberTypes").Given() {
		b.refuseUnmentioned(t, v, filters)
	}
	terms := make([]filter.Node, len(members))
	for i, member := range members {
		terms[i] = filter.All(filter.IsType{Type: member}, b.where(member, filters[member]))
	}
	return filter.Any(terms...)
}

// refuseUnmentioned refuses a write whose filter on a union has conditions for only some members. Every node of the others would pass.
func (b *binder) refuseUnmentioned(union *model.Type, v input.Value, filters map[*model.Type]input.Value) {
	for _, member := range union.Objects {
		if _, mentioned := filters[member]; !mentioned {
			b.failf(v.At, "refusing to write: the filter on the union %s has no condition for %s, so every %[2]s would pass; list the members that you mean in memberTypes", union.Name, member.Name)
		}
	}
}

func (b *binder) aggregateConditions(edge *model.Field, v input.Value) []filter.Node {
	b.given(v.Get("filter"), v.Name+".filter")
	hop := b.nestedHop(edge, v.Get("filter"), false)
	// The tests share one hop. Those apart have a hop each.
	var tests, apart []filter.Node
	for _, item := range v.Items {
		measure, isMeasure := edge.Target.Measures[item.Name]
		if !isMeasure || !b.given(item, item.Name) {
			continue
		}
		into := &tests
		total := func(test scalar.Test) filter.Node { return filter.Total{Measure: measure, Test: test} }
		// Dgraph's min and max compare bytes, so text in a language is tested by its values instead.
		counted := b.measured(measure)
		if Language(measure.Field) != "" {
			into = &apart
			total = func(test scalar.Test) filter.Node { return filter.Extreme(hop.With(counted), measure, test) }
		} else if !filter.Is(counted, filter.True) {
			into = &apart
			total = func(test scalar.Test) filter.Node {
				return filter.Totals(hop.With(counted), filter.Total{Measure: measure, Test: test})
			}
		}
		c := b.comparisons(item)
		if c.missing {
			*into = append(*into, filter.All(filter.Const(measure != model.Count), filter.Negate(total(scalar.Test{}))))
		}
		for _, test := range c.tests {
			*into = append(*into, filter.All(filter.Const(len(test.Values) > 0), total(test)))
		}
	}
	if len(tests)+len(apart) == 0 {
		b.vanished(v)
		return nil
	}
	return append(apart, filter.Totals(hop, filter.All(tests...)))
}
