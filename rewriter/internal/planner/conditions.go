package planner

import (
	"fmt"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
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
		// Listing the few nodes that have an edge costs less than asking many.
		if linked, known := r.linked(n.Field); known && 2*linked < scope.size {
			return cond{dql.InVars(r.bind(withValue(t, n.Field, linked))), proofOf(t, n.Field)}
		}
		return cond{dql.Has(n.Field.Pred), proofOf(t, n.Field)}
	case filter.Implied:
		return cond{}
	case *filter.Compare:
		if n.ByValue {
			return cond{r.byValue(n, scope), proofOf(t, n.Field)}
		}
		if n.Wants != "" {
			r.notef("%s: its text is tested on about %.0f nodes; @search(by: [%s]) would spare the scan", n.Field, scope.size, n.Wants)
		}
		return cond{r.comparison(n, scope), proofOf(t, n.Field)}
	case filter.Length:
		return cond{expr: dql.Compare(n.Op, dql.Count{Of: n.Field.Pred}, dql.Int(n.N))}
	case *filter.Scan:
		return cond{dql.InParam(r.scan(n)), proofOf(t, n.Field)}
	case *filter.Exists:
		if r.goesBackward(n, r.asAverage(scope, n.Edge)) {
			r.noteBackward(n, scope.size)
			parents := r.backward(t, n)
			return cond{dql.InVars(r.bind(parents)), parents.proof}
		}
		return cond{dql.InVars(r.forward(n, scope)), proofOf(t, n.Edge)}
	case *filter.Reaches:
		return cond{expr: r.reaching(n, scope)}
	case *filter.Aggregate:
		return cond{expr: r.aggregate(n, scope)}
	}
	panic(fmt.Sprintf("planner: %T outside an aggregate", n))
}

// edge returns the field that reads a hop from parents, and the nodes that it
// leads to. What the caller goes on to ask of those nodes may give a proof.
func (r *request) edge(hop filter.Hop, parents set, later proof) (dql.Field, set) {
	t := hop.Edge.Target
	children := parents.along(hop.Edge.Pred, hop.Edge.Name, r.reached(parents, hop.Edge))
	// Walking there from many parents costs more than it would save.
	if filter.Nested(hop.Where) && t.Kind != ast.Union && parents.size+children.size >= r.population(t) {
		children = r.everything(t)
	}
	c, children := r.conjunction(t, filter.Terms(hop.Where), children)
	if hop.Typed && r.needsCheck(hop.Edge, max(c.proof, later)) {
		c = c.and(r.typeCheckOf(t, children))
	}
	return dql.Field{Source: hop.Edge.Pred, Filter: c.expr}, children
}

// forward evaluates a nested filter from the parents, in a @cascade block. The
// variable stands on the block's root, since one below it may keep pruned nodes.
func (r *request) forward(e *filter.Exists, scope set) dql.Var {
	from := r.candidates(e.Edge, scope)
	if v := r.matchTargets(e, from); v != "" {
		return v
	}
	from = r.linkedParents(e.Edge, from)
	field := r.requiredEdge(e, from)
	return r.define(e.Edge.Name, func(v dql.Var) dql.Block {
		return dql.Block{Var: v, Func: from.root, Filter: from.filter, Cascade: true, Fields: []dql.Field{field}}
	})
}

// requiredEdge returns the field that a @cascade needs for e to hold of the parents.
func (r *request) requiredEdge(e *filter.Exists, parents set) dql.Field {
	r.noteForward(e, parents.size, "cascade")
	hop := e.Hop
	next, others := r.fusedNext(e, parents)
	if next == nil {
		field, _ := r.edge(hop, parents, unproven)
		field.Fields = []dql.Field{{Source: dql.UID{}}}
		return field
	}
	hop.Where = others
	field, children := r.edge(hop, parents, proofOf(e.Edge.Target, next.Edge))
	field.Fields = []dql.Field{r.requiredEdge(next, children)}
	return field
}
