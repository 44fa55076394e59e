package planner

import (
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// IntersectIndexes
//
// When: a type or an indexed equality is tested on hundreds of nodes or more, and a sample shows that its index is not vast beside them.
//
//	before: q(func: uid(v)) @filter(eq(Post.kind, "news") AND type(Post))
//	after:  k as var(func: eq(Post.kind, "news"))
//	        q(func: uid(v)) @filter(uid(k) AND between(dgraph.type, "Post", "Post"))
//
// Why: Dgraph reads each node's value unless the nodes are a tenth of those in the index, but the index is quicker
// long before that. For a range it takes the index from ten nodes up, which spares the type a block.

const (
	// filteredEntryCost is the cost of an index entry that a filter reads, and boundEntryCost that of one in a variable.
	filteredEntryCost = 0.004
	boundEntryCost    = 0.012
)

// typeCheckCost estimates the cost of testing the type of that many nodes.
func (p *planner) typeCheckCost(t *model.Type, size float64) float64 {
	if p.intersectsType(t, size) {
		return p.population(t) * filteredEntryCost
	}
	return size
}

func (p *planner) intersectsType(t *model.Type, size float64) bool {
	return p.on(plan.IntersectIndexes) && size > blockCost && t.Kind != ast.Union && p.counted(t) && p.population(t)*filteredEntryCost < size
}

// typeCheckOf returns the cheaper way to test the type of the nodes.
func (p *planner) typeCheckOf(t *model.Type, nodes set) cond {
	// A range misses an index entry that its own transaction has made.
	if p.writing || !p.intersectsType(t, nodes.candidates()) {
		return typeCheck(t)
	}
	p.used |= plan.IntersectIndexes
	return typeRange(t)
}

// typeRange is a type check that Dgraph makes by the index.
func typeRange(t *model.Type) cond {
	name := dql.String(t.Dgraph)
	return cond{dql.Between(model.TypePred, name, name), checked}
}

// comparison returns the cheaper way to test c on the nodes.
func (r *request) comparison(c *filter.Compare, nodes set) dql.Expr {
	// The other indexes keep only a part of each value, so Dgraph would read the values of all that they hold.
	holdsWholeValues := c.Indexed && c.Kind == filter.Equality && c.Field.Indexed("exact", "hash", "int", "bool")
	size := nodes.candidates()
	if !r.on(plan.IntersectIndexes) || !holdsWholeValues || c.Field.Key || size <= 2*blockCost || r.steady != noEdges || r.writing {
		return c.Func
	}
	entries, known := r.matches(c)
	dgraphPicksIndex := entries < 4*size
	if !known || dgraphPicksIndex || 2*(blockCost+entries*boundEntryCost) > size {
		return c.Func
	}
	r.used |= plan.IntersectIndexes
	return dql.InVars(r.bind(set{root: c.Func, hint: c.Field.Name}))
}
