package planner

import (
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/bind"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// GroupFromParents
//
// When: a key lies along a to-one edge with a way back, and the parents are far fewer than the rows.
//
//	before: rows(func: type(Post)) { uid Post.author { Author.country } }
//	after:  parents(func: has(Author.posts)) { Author.country rows: count(Author.posts) }  all(func: type(Post)) { count(uid) }
//
// Why: a parent's links are one read. Where the rows give values too, they are listed below their parent.

// parentage is the parents by which rows are grouped, at the end of a path.
type parentage struct {
	path []filter.Hop
	ways []way
	// size is how many have rows, and counted means that they give only the number of those.
	size    float64
	counted bool
}

// groupingParents returns nil if the rows should give their own keys. Else it marks the keys that parents give.
func (p *planner) groupingParents(g *bind.Groups, rows set) *parentage {
	first := slices.IndexFunc(g.Keys, func(key bind.Column) bool { return len(key.Path) > 0 })
	if first < 0 || !p.on(plan.GroupFromParents) {
		return nil
	}
	var of parentage
	var ofParent []bool
	// A parent is read and then sent, with its key and its count. So is each row otherwise, but with less.
	const parentCost, passedParentCost = 3, 1.2
	cost := p.population(g.Type) * indexEntryCost
	rowsCost := rows.size
	// Counts add up along any path that all keys share. Rows are listed below their nearest parent.
	for i, hop := range g.Keys[first].Path {
		shared := make([]bool, len(g.Keys))
		for j, key := range g.Keys {
			shared[j] = len(key.Path) > i && key.Path[i].Edge == hop.Edge
		}
		back, ok := p.wayBack(&filter.Exists{Hop: hop})
		counted := countsOnly(g) && !slices.Contains(shared, false)
		if !ok || hop.From != nil || !p.counted(hop.Edge.Target) || i > 0 && (!of.counted || !counted) {
			break
		}
		// The parents of the hop before are then only counted, and not sent.
		cost -= (parentCost - passedParentCost) * of.size
		of = parentage{append(of.path, hop), append(of.ways, back), p.population(hop.Edge.Target), counted}
		if back.field != nil {
			if linked, known := p.linked(back.field); known {
				of.size = linked
			}
		}
		ofParent = shared
		cost += parentCost * of.size
		rowsCost += min(rows.size, of.size)
	}
	if of.path == nil || cost > rowsCost {
		return nil
	}
	p.used, g.Grouping.OfParent = p.used|plan.GroupFromParents, ofParent
	return &of
}

// groupFromParents adds the block of the parents, and returns the rows that have none, if those must be read.
func (r *request) groupFromParents(g *bind.Groups, of parentage, rows set, row layout) (orphans set, read bool) {
	last := len(of.path) - 1
	parents := r.everything(of.path[last].Edge.Target)
	if back := of.ways[last].field; back != nil && of.size < parents.size/2 {
		parents = withValue(of.path[last].Edge.Target, back, of.size)
	}
	_, parents = r.visibleParents(of, last, parents)
	members := dql.Field{Source: of.ways[0].pred}
	if back := of.ways[0].field; rows.whole == nil {
		members.Filter = dql.InVars(r.bind(rows))
	} else if back == nil || !g.Type.Includes(back.Target) || !r.trusts(back) {
		members.Filter = r.typeCheckOf(rows.whole, rows).expr
	}
	parent := newRow(len(g.Keys))
	if of.counted {
		members = dql.Field{Source: dql.Count{Of: members.Source, Filter: members.Filter}}
		var below []dql.Field
		for i := 1; i <= last; i++ {
			members.Var = r.newVar("count")
			visible, _ := r.visibleParents(of, i-1, r.everything(of.path[i-1].Edge.Target))
			below = []dql.Field{{Source: of.ways[i].pred, Filter: visible.expr, Fields: append(below, members)}}
			members = dql.Field{Source: dql.Aggregate{Func: "sum", Of: members.Var}}
		}
		if below != nil {
			// A var block adds up the counts, so that those of the nodes on the way are not sent.
			parents = r.pin(parents)
			members.Var = r.newVar("count")
			sums := parents.block()
			sums.Fields = append(below, members)
			r.query.Blocks = append(r.query.Blocks, sums)
			members = dql.Field{Source: members.Var}
		}
		r.countRemainder(g, rows)
	} else {
		members.Var, members.Fields = r.newVar("placed"), row.fields
		orphans = rows.where(cond{expr: dql.Not(dql.InVars(members.Var))}, 1)
	}
	members.Alias = plan.RowsKey
	parent.add(members.Alias, members) // before the keys, so that no predicate takes its name
	for i, key := range g.Keys {
		if g.Grouping.OfParent[i] {
			key.Path = key.Path[last+1:]
			g.Grouping.Keys[i] = r.column(key, parents, &parent)
		}
	}
	block := parents.block()
	block.Page, block.Fields = r.oneRowTooMany(), parent.fields
	if of.counted && !slices.ContainsFunc(g.Keys, func(key bind.Column) bool { return key.Gated() || key.Field.Scalar == model.ID }) {
		// Nothing reads the uid, and a parent that Dgraph drops without it has no rows.
		block.Fields = block.Fields[1:]
	}
	r.result(plan.ParentsKey, r.joinLevels(block, unbounded))
	return orphans, !of.counted
}

// visibleParents tests nodes as the hop at that depth would. One without the way back has no rows, so that needs no test.
func (r *request) visibleParents(of parentage, depth int, nodes set) (cond, set) {
	hop, back := of.path[depth], of.ways[depth].field
	c, nodes := r.conjunction(hop.Edge.Target, filter.Terms(hop.Where), nodes)
	if back == nil || max(c.proof, proofOf(hop.Edge.Target, back)) < max(r.needed(hop.Edge), owned) {
		return c.and(typeCheck(hop.Edge.Target)), r.typed(nodes, hop.Edge.Target, checked)
	}
	return c, nodes
}
