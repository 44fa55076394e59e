package planner

import (
	"reflect"
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// StartFromChildren
//
// When: a parent can pass an aggregate condition, or "every" beside "some", only if it has a child that matches.
//
//	before: var(func: type(Author)) { n as count(Author.posts @filter(F)) }
//	after:  var(func: F) { a as Post.author }  var(func: uid(a)) { n as count(Author.posts @filter(F)) }
//
// Why: such a child gives a start, as it does for a nested filter. And where one child
// decides, as for a maximum above a bound, the field's index finds it and no total is needed.

// fromChildren is a rule for [filter.Rewrite]: it spells out the child that a condition implies.
func (p *planner) fromChildren(n filter.Node) (better filter.Node) {
	if !p.on(plan.StartFromChildren) {
		return nil
	}
	switch n := n.(type) {
	case *filter.Aggregate:
		better = p.childOfTotals(n)
	case filter.And:
		better = childOfEvery(n)
	}
	if better != nil {
		p.used |= plan.StartFromChildren
	}
	return better
}

func (p *planner) childOfTotals(a *filter.Aggregate) filter.Node {
	var children, tests []filter.Node
	needsChild := false
	for _, term := range filter.Terms(a.Tests) {
		total, isTotal := term.(filter.Total)
		if isTotal && p.oneChildDecides(total) {
			total.Measure.Field = p.Tuning.Live(total.Measure.Field)
			children = append(children, filter.Extreme(a.Hop, total.Measure, total.Test))
			continue
		}
		tests = append(tests, term)
		needsChild = needsChild || isTotal && (total.Measure != model.Count || !total.Test.Holds(scalar.OfInt(0)))
	}
	switch {
	case len(children) == 0 && !needsChild:
		return nil
	case len(children) == 0:
		children = append(children, filter.Implied{Term: filter.Some(a.Hop)})
	}
	return filter.All(append(children, filter.Totals(a.Hop, filter.All(tests...)))...)
}

func (p *planner) oneChildDecides(total filter.Total) bool {
	m, op := total.Measure, total.Test.Op
	return (m.Func == "max" && (op == dql.Gt || op == dql.Ge) || m.Func == "min" && (op == dql.Lt || op == dql.Le)) &&
		filter.Sortable(p.Tuning.Live(m.Field))
}

// childOfEvery applies
//
//	some(W) AND NOT some(W AND NOT F)  =>  some(W AND F) too
//
// where the second W may be less than the first.
func childOfEvery(terms filter.And) filter.Node {
	var implied []filter.Node
	for _, term := range terms {
		not, _ := term.(filter.Not)
		none, _ := not.Term.(*filter.Exists)
		for _, other := range terms {
			some, _ := other.(*filter.Exists)
			if none == nil || some == nil || some.Edge != none.Edge || some.Typed != none.Typed {
				continue
			}
			fault := slices.DeleteFunc(slices.Clone(filter.Terms(none.Where)), func(n filter.Node) bool {
				return slices.ContainsFunc(filter.Terms(some.Where), func(known filter.Node) bool { return reflect.DeepEqual(known, n) })
			})
			hop := some.Hop
			hop.Where = filter.All(hop.Where, filter.Negate(filter.All(fault...)))
			implied = append(implied, filter.Implied{Term: filter.Some(hop)})
			break
		}
	}
	if implied == nil {
		return nil
	}
	return filter.All(slices.Concat(terms, implied)...)
}
