package planner

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// test returns n as a condition that is right for every node in scope.
func (r *request) test(t *model.Type, n filter.Node, scope set) cond {
	switch n := n.(type) {
	case filter.Const:
		if n {
			return cond{}
		}
		return cond{dql.UIDs(), checked}
	case filter.And:
		c, _ := r.conjunction(t, n, scope)
		return c
	case filter.Or:
		either, exprs := checked, make([]dql.Expr, len(n))
		for i, term := range n {
			c := r.test(t, term, scope)
			exprs[i], either = c.expr, min(either, c.proof)
		}
		return cond{dql.Or(exprs...), either}
	case filter.Not:
		return cond{expr: dql.Not(r.test(t, n.Term, scope).expr)}
	case filter.IDs:
		return cond{expr: dql.UIDs(n...)}
	case filter.IsType:
		if t.Includes(n.Type) {
			return typeCheck(n.Type)
		}
		return cond{dql.Type(n.Type.Dgraph), alive}
	case filter.Has:
		return cond{dql.Has(n.Field.Pred), proofOf(t, n.Field)}
	case *filter.Compare:
		if n.ByValue {
			return cond{r.byValue(n, scope), proofOf(t, n.Field)}
		}
		return cond{n.Func, proofOf(t, n.Field)}
	case filter.Length:
		return cond{expr: dql.Compare(n.Op, dql.Count{Of: n.Field.Pred}, dql.Int(n.N))}
	case *filter.Scan:
		return cond{dql.InParam(r.scan(n)), proofOf(t, n.Field)}
	case *filter.Exists:
		if r.goesBackward(n, scope.size) {
			r.noteBackward(n, scope.size)
			parents := r.backward(t, n)
			return cond{dql.InVars(r.bind(parents)), parents.proof}
		}
		return cond{dql.InVars(r.forward(n, scope)), proofOf(t, n.Edge)}
	case *filter.Aggregate:
		return cond{expr: r.aggregate(n, scope)}
	}
	panic(fmt.Sprintf("planner: %T outside an aggregate", n))
}

// conjunction tests terms on the nodes in scope, and also returns those that pass.
//
// Under NarrowCandidates each nested filter looks only at what the terms before
// it have left: own fields first, then the edges that must exist, rarest first.
func (r *request) conjunction(t *model.Type, terms []filter.Node, scope set) (cond, set) {
	narrow := r.on(plan.NarrowCandidates)
	if narrow && slices.ContainsFunc(terms, filter.Nested) {
		terms = r.inTestingOrder(t, terms)
	}
	var all cond
	candidates, pinned := scope, false
	for _, term := range terms {
		exists, required := term.(*filter.Exists)
		if narrow && required && !r.goesBackward(exists, scope.size) {
			v := r.forward(exists, scope)
			c := cond{dql.InVars(v), proofOf(t, exists.Edge)}
			all, scope = all.and(c), scope.where(c, r.share(t, term)).held(v)
			if !pinned {
				candidates = scope
			}
			continue
		}
		// The remaining terms share their candidates, so that the request grows linearly.
		if narrow && !pinned && r.needsCandidates(term, scope.size) {
			scope, pinned = r.pin(scope), true
			candidates = scope
		}
		if !pinned {
			candidates = scope
		}
		c := r.test(t, term, candidates)
		all, scope = all.and(c), scope.where(c, r.share(t, term))
	}
	return all, scope
}

func (p *planner) inTestingOrder(t *model.Type, terms []filter.Node) []filter.Node {
	if len(terms) == 1 {
		return terms
	}
	rank := func(n filter.Node) float64 {
		if _, required := n.(*filter.Exists); required {
			return p.share(t, n)
		}
		if filter.Nested(n) {
			return 2
		}
		return -1
	}
	return slices.SortedStableFunc(slices.Values(terms), func(a, b filter.Node) int { return cmp.Compare(rank(a), rank(b)) })
}

// needsCandidates reports whether testing n on that many nodes starts a block from them.
func (p *planner) needsCandidates(n filter.Node, size float64) bool {
	return filter.Contains(n, func(leaf filter.Node) bool {
		if exists, ok := leaf.(*filter.Exists); ok {
			return !p.goesBackward(exists, size)
		}
		_, isAggregate := leaf.(*filter.Aggregate)
		return isAggregate
	})
}

// candidates returns the nodes from which a block along edge starts. Under NarrowCandidates
// they stay inside scope, though the edge of an interface's rule has a wider owner.
func (r *request) candidates(edge *model.Field, scope set) set {
	if scope.whole != nil && scope.whole.Includes(edge.Owner) || !r.on(plan.NarrowCandidates) {
		return r.everything(edge.Owner)
	}
	return r.flat(scope)
}

// edge returns the field that reads a hop from parents, and the nodes that it
// leads to. What the caller goes on to ask of those nodes may give a proof.
func (r *request) edge(hop filter.Hop, parents set, later proof) (dql.Field, set) {
	t := hop.Edge.Target
	children := parents.along(hop.Edge.Pred, hop.Edge.Name, min(parents.size*r.fanOut(hop.Edge), r.population(t)))
	// Walking there from many parents costs more than it would save.
	if filter.Nested(hop.Where) && t.Kind != ast.Union && parents.size+children.size >= r.population(t) {
		children = r.everything(t)
	}
	c, children := r.conjunction(t, filter.Terms(hop.Where), children)
	if hop.Typed && max(c.proof, later) < r.needed(hop.Edge) {
		c = c.and(typeCheck(t))
	}
	return dql.Field{Source: hop.Edge.Pred, Filter: c.expr}, children
}

// forward evaluates a nested filter from the parents, in a @cascade block. The
// variable stands on the block's root, since one below it may keep pruned nodes.
func (r *request) forward(e *filter.Exists, scope set) dql.Var {
	from := r.candidates(e.Edge, scope)
	if from.filter == nil && r.matchesTargets(e, from.size) {
		r.noteForward(e, from.size, "MatchTargets")
		targets := r.bind(typed(r.find(e.Edge.Target, e.Where), e.Edge.Target, r.needed(e.Edge)))
		return r.define(e.Edge.Name, func(v dql.Var) dql.Block {
			return dql.Block{Var: v, Func: from.root, Filter: dql.LinksTo(e.Edge.Pred, targets)}
		})
	}
	field := r.requiredEdge(e, from)
	return r.define(e.Edge.Name, func(v dql.Var) dql.Block {
		return dql.Block{Var: v, Func: from.root, Filter: from.filter, Cascade: true, Fields: []dql.Field{field}}
	})
}

// matchesTargets decides on MatchTargets: where an index finds few children and many parents
// must be read, looking for those children among each parent's links beats a @cascade.
func (p *planner) matchesTargets(e *filter.Exists, parents float64) bool {
	const mostTargets, parentsPerRead = 100, 100
	t := e.Edge.Target
	_, sampled := p.sample(subject{typ: t})
	return sampled && p.on(plan.MatchTargets) && e.Typed && !e.Edge.Pred.Reverse &&
		p.share(t, e.Where)*p.population(t) <= mostTargets && max(p.findCost(t, e.Where), 1)*parentsPerRead < parents
}

// requiredEdge nests the next required edge inside this one, in place of a block of its own (FuseHops).
func (r *request) requiredEdge(e *filter.Exists, parents set) dql.Field {
	r.noteForward(e, parents.size, "cascade")
	hop, terms := e.Hop, filter.Terms(e.Where)
	reached := min(parents.size*r.fanOut(e.Edge), r.population(e.Edge.Target))
	i := slices.IndexFunc(terms, func(term filter.Node) bool {
		next, required := term.(*filter.Exists)
		return required && r.on(plan.FuseHops) && !r.goesBackward(next, reached)
	})
	if i < 0 {
		field, _ := r.edge(hop, parents, unproven)
		field.Fields = []dql.Field{{Source: dql.UID{}}}
		return field
	}
	next, _ := terms[i].(*filter.Exists)
	hop.Where = filter.All(without(terms, i)...)
	field, children := r.edge(hop, parents, proofOf(e.Edge.Target, next.Edge))
	field.Fields = []dql.Field{r.requiredEdge(next, children)}
	return field
}
