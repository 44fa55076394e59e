package bind

import (
	"cmp"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
	"github.com/gql2dql/gql2dql/rewriter/internal/input"
	"github.com/gql2dql/gql2dql/rewriter/internal/operation"
)

// cascade is the user's @cascade, which applies to all levels below until another replaces it. It becomes
// a filter, because DQL's own sees only the first 1,000 sorted rows.
type cascade struct {
	// only is nil when every selected field is required. Dgraph matches by
	// predicate, so a deeper level of the same type is affected too.
	only []dql.Pred
	// recursive holds the edges whose fRecursive is required too.
	recursive map[dql.Pred]bool
}

func (b *binder) cascade(t *model.Type, m operation.Merged, inherited *cascade) *cascade {
	d := m.Directive("cascade")
	if d == nil {
		return inherited
	}
	args, err := input.Arguments(b.schema.API, d.Arguments, d.Definition.Arguments, b.vars)
	if err != nil && b.err == nil {
		b.err = err
	}
	b.countInput(d.Position, &args)
	if b.err != nil {
		return inherited
	}
	c := &cascade{recursive: map[dql.Pred]bool{}}
	for _, name := range scalars(args.Get("fields").Items) {
		if b.schema.API.Types[t.Name].Fields.ForName(name.Text) == nil {
			b.failf(d.Position, "@cascade names %.80q, which is not a field of %s", name.Text, t.Name)
		}
		var pred dql.Pred
		if f := cmp.Or(t.ByName[name.Text], t.ByName[strings.TrimSuffix(name.Text, "Connection")]); f != nil {
			pred = f.Pred
		}
		c.only = append(c.only, pred)
		if edge := t.RecursiveEdge(name.Text); edge != nil {
			c.recursive[edge.Pred] = true
		}
	}
	return c
}

// payloadCascade reads @cascade on a mutation. The fields that it names belong to the payload and have
// no predicate. So, as in Dgraph, the payload's list requires every field that it selects.
func (b *binder) payloadCascade(typeName string, m operation.Merged) *cascade {
	if b.cascade(&model.Type{Name: typeName}, m, nil) == nil {
		return nil
	}
	return &cascade{}
}

// requires returns the condition that the selected fields have values.
func (c *cascade) requires(s Selection) filter.Node {
	if c == nil {
		return filter.True
	}
	var terms []filter.Node
	if c.only == nil && len(s.Variants) > 1 {
		// Dgraph selects the type of a node behind an interface or a union, so that is required too.
		var types []filter.Node
		for _, variant := range s.Variants {
			if variant.Type.Kind != ast.Union {
				types = append(types, filter.IsType{Type: variant.Type})
			}
		}
		terms = append(terms, filter.Any(types...))
	}
	for _, f := range s.Fields {
		terms = append(terms, filter.Any(excused(s, f), c.requiresField(s, f)))
	}
	return filter.All(terms...)
}

// excused holds of the nodes that need not have f: those with a fragment of their own, which does not select it.
// As in Dgraph, a node that no fragment applies to is asked for the fields of them all. An @auth rule
// that selects "... on Admin { name }" counts on that to keep the other types out.
func excused(s Selection, f *Field) filter.Node {
	var without, with []filter.Node
	for _, variant := range s.Variants[:len(s.Variants)-1] {
		isType := filter.IsType{Type: variant.Type}
		if slices.Contains(variant.Fields, f) {
			with = append(with, isType)
		} else if variant.HasFragment {
			without = append(without, isType)
		}
	}
	// A node may have several types, and must then have the fields of each.
	return filter.All(filter.Any(without...), filter.Negate(filter.Any(with...)))
}

// requiresField returns the condition that f has a value, or true if the cascade does not cover f.
func (c *cascade) requiresField(s Selection, f *Field) filter.Node {
	switch {
	case f.Model != nil && f.Model.Stored() && c.covers(f.Model):
		return whereShown(f.Shown, hasValue(f.Model))
	case f.Rows != nil && f.Rows.Path != nil:
		return c.requiresPath(s, f.Rows)
	case f.Rows != nil && c.covers(f.Rows.Edge):
		return ofAnyType(s, f.Rows.Hop, func(hop filter.Hop) filter.Node { return hasRows(hop, f.Rows) })
	case f.Totals != nil && f.Totals.OfConnection && c.covers(f.Totals.Edge):
		return ofAnyType(s, f.Totals.Hop, filter.Some)
	case f.Totals == nil || c.only != nil:
		return filter.True
	}
	var terms []filter.Node
	for _, total := range f.Totals.Fields {
		if field := total.Measure.Field; field != nil {
			hop := f.Totals.With(whereShown(total.Shown, filter.Has{Field: field}))
			terms = append(terms, ofAnyType(s, hop, filter.Some))
		}
	}
	return filter.All(terms...)
}

// hasFragment reports whether a selection on t asks more of one of t's types than it asks of every node.
func (b *binder) hasFragment(t, object *model.Type, set ast.SelectionSet) bool {
	written := func(of *model.Type) int { return len(slices.Concat(b.collectAll(of.Name, set)...)) }
	return object != t && written(object) > written(t)
}

// ofAnyType requires an edge that a fragment selects. A plan may look for an edge only on the type
// that owns it, so this gives one alternative for each selected type that has the edge's predicate.
func ofAnyType(s Selection, hop filter.Hop, require func(filter.Hop) filter.Node) filter.Node {
	if hop.Edge.Owner == s.Variants[len(s.Variants)-1].Type {
		return require(hop)
	}
	var terms []filter.Node
	for _, variant := range s.Variants {
		fields := variant.Type.Fields
		i := slices.IndexFunc(fields, func(f *model.Field) bool { return f.Pred == hop.Edge.Pred && f.Target == hop.Edge.Target })
		if i >= 0 {
			hop.Edge = fields[i]
			terms = append(terms, require(hop))
		}
	}
	return filter.Any(terms...)
}

// covers reports whether the cascade requires f. As in Dgraph, naming a predicate names it in every language.
func (c *cascade) covers(f *model.Field) bool {
	untagged := dql.Pred{Name: f.Pred.Name, Reverse: f.Pred.Reverse}
	return c.only == nil || slices.Contains(c.only, f.Pred) || slices.Contains(c.only, untagged)
}

// hasValue holds if f has a value. It tests each of f's languages separately, since has() takes only one.
func hasValue(f *model.Field) filter.Node {
	if !strings.Contains(f.Pred.Lang, ":") {
		return filter.Has{Field: f}
	}
	var terms []filter.Node
	for lang := range strings.SplitSeq(f.Pred.Lang, ":") {
		one := *f
		one.Pred.Lang = lang
		terms = append(terms, filter.Has{Field: &one})
	}
	return filter.Any(terms...)
}

func hasRows(hop filter.Hop, r *Rows) filter.Node {
	if r.Offset == 0 || r.First < 0 {
		return filter.Some(hop)
	}
	beyondOffset := scalar.Test{Op: dql.Gt, Values: []scalar.Value{scalar.OfInt(r.Offset)}}
	return filter.Totals(hop, filter.Total{Measure: model.Count, Test: beyondOffset})
}

// requireDistance handles vector_distance under @cascade: only a similarity query gives it a value.
func requireDistance(r *Rows, m operation.Merged) {
	d := m.Directive("cascade")
	selected := slices.ContainsFunc(r.Selection.Fields, func(f *Field) bool { return f.Out.Kind == plan.Leaf && f.Model == nil })
	if d != nil && len(d.Arguments) == 0 && selected {
		r.Where = filter.False
	}
}
