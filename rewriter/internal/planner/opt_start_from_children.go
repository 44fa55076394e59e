package planner

import (
	"math"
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
// When: a parent can pass a condition only if it has a child that matches. That is so of most conditions
// on a total, and of "every" beside anything that asks for a child along the same edge.
//
//	before: var(func: type(Author)) { n as count(Author.posts @filter(F)) }
//	after:  var(func: F) { a as Post.author }  var(func: uid(a)) { n as count(Author.posts @filter(F)) }
//
// Why: such a child gives a start, as it does for a nested filter. A sum above zero needs a value above zero, which
// the field's index finds. And where one child decides, as for a maximum above a bound, no total is needed at all.

// fromChildren is a rule for [filter.Rewrite]: it spells out the child that a condition implies.
func (p *planner) fromChildren(n filter.Node) (better filter.Node) {
	if !p.on(plan.StartFromChildren) {
		return nil
	}
	switch n := n.(type) {
	case *filter.Aggregate:
		better = p.childOfTotals(n)
	case filter.And:
		better = p.childOfEvery(n)
	}
	if better != nil {
		p.used |= plan.StartFromChildren
	}
	return better
}

func (p *planner) childOfTotals(a *filter.Aggregate) filter.Node {
	var children, narrowing, tests []filter.Node
	needsChild := false
	for _, term := range filter.Terms(a.Tests) {
		total, isTotal := term.(filter.Total)
		if isTotal && p.oneChildDecides(total) {
			total.Measure.Field = p.Tuning.Live(total.Measure.Field)
			children = append(children, filter.Extreme(a.Hop, total.Measure, total.Test))
			continue
		}
		tests = append(tests, term)
		if !isTotal {
			continue
		}
		needsChild = needsChild || total.Measure != model.Count || !total.Test.Holds(scalar.OfInt(0))
		narrowing = append(narrowing, p.linksOf(a, total)...)
		if value := p.valueOfSome(total); value != nil {
			children = append(children, filter.Implied{Term: filter.Some(a.With(value))})
		}
	}
	switch {
	case len(children) == 0 && !needsChild:
		return nil
	case len(children) == 0:
		children = append(children, filter.Implied{Term: filter.Some(a.Hop)})
	}
	totals := filter.Totals(a.Hop, filter.All(tests...))
	return filter.All(filter.All(children...), filter.All(narrowing...), totals)
}

// linksOf returns what a least count implies of a node's links, which are far quicker to count than the children that
// prove to be of their type. Where the links are trusted, counting them is all that is needed anyway.
func (p *planner) linksOf(a *filter.Aggregate, total filter.Total) []filter.Node {
	test := total.Test
	isLeast := total.Measure == model.Count && (test.Op == dql.Ge || test.Op == dql.Gt) && test.Values[0].Int > 1
	if !isLeast || !filter.Is(a.Where, filter.True) || a.Edge.Pred.Reverse || !p.counted(a.Edge.Owner) || p.trusts(a.Edge) {
		return nil
	}
	return []filter.Node{filter.Implied{Term: filter.Has{Field: a.Edge}}, filter.Counts(a.Edge, test)}
}

func (p *planner) oneChildDecides(total filter.Total) bool {
	m, op := total.Measure, total.Test.Op
	return (m.Func == "max" && (op == dql.Gt || op == dql.Ge) || m.Func == "min" && (op == dql.Lt || op == dql.Le)) &&
		filter.Sortable(p.Tuning.Live(m.Field))
}

// valueOfSome returns an indexed range that one of the values lies in if their sum or average passes a test, or nil.
func (p *planner) valueOfSome(total filter.Total) filter.Node {
	m, test := total.Measure, total.Test
	if m.Func != "sum" && m.Func != "avg" || len(test.Values) != 1 || !filter.Sortable(p.Tuning.Live(m.Field)) {
		return nil
	}
	bound := test.Values[0].Float
	if test.Values[0].Kind != model.Float {
		bound = float64(test.Values[0].Int)
	}
	var beyond dql.Op
	switch {
	case test.Op == dql.Gt && bound >= 0, (test.Op == dql.Ge || test.Op == dql.Eq) && bound > 0:
		beyond = dql.Gt
	case test.Op == dql.Lt && bound <= 0, (test.Op == dql.Le || test.Op == dql.Eq) && bound < 0:
		beyond = dql.Lt
	default:
		return nil
	}
	start := scalar.Value{Kind: m.Field.Scalar}
	// Some value reaches the average too. Only with small whole numbers can rounding not carry it past them all.
	if m.Func == "avg" && m.Field.Scalar == model.Int && math.Abs(bound) >= 1 && math.Abs(bound) <= math.MaxInt32 {
		start.Int = int64(bound - math.Copysign(1, bound))
	}
	return filter.Compares(p.Tuning.Live(m.Field), scalar.Test{Op: beyond, Values: []scalar.Value{start}})
}

// childOfEvery applies
//
//	some(W) AND NOT some(W AND NOT F)  =>  some(W AND F) too
//
// where the second W may be less than the first.
func (p *planner) childOfEvery(terms filter.And) filter.Node {
	var implied []filter.Node
	for _, term := range terms {
		not, _ := term.(filter.Not)
		none, _ := not.Term.(*filter.Exists)
		if none == nil {
			continue
		}
		for _, other := range terms {
			some, asksForChild := p.childOf(other, none.Hop)
			if !asksForChild {
				continue
			}
			fault := filter.All(notAmong(none.Where, some.Where)...)
			more := filter.All(notAmong(filter.Negate(fault), some.Where)...)
			if !filter.Is(more, filter.True) {
				implied = append(implied, filter.Implied{Term: filter.Some(some.With(more))})
			}
			break
		}
	}
	if implied == nil {
		return nil
	}
	return filter.All(slices.Concat(terms, implied)...)
}

// childOf returns the child that a term asks for along the same edge as a hop, if it asks for one.
func (p *planner) childOf(term filter.Node, along filter.Hop) (filter.Hop, bool) {
	switch term := term.(type) {
	case filter.Implied:
		return p.childOf(term.Term, along)
	case *filter.Exists:
		return term.Hop, term.Edge == along.Edge && term.Typed == along.Typed
	case filter.Has:
		// Has holds of a link to a deleted node too.
		along.Where = filter.True
		return along, term.Field == along.Edge && p.trusts(along.Edge)
	}
	return filter.Hop{}, false
}

// notAmong returns the terms of n that are not terms of known.
func notAmong(n, known filter.Node) []filter.Node {
	return slices.DeleteFunc(slices.Clone(filter.Terms(n)), func(term filter.Node) bool {
		return slices.ContainsFunc(filter.Terms(known), func(other filter.Node) bool { return reflect.DeepEqual(term, other) })
	})
}
