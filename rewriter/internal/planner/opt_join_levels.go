package planner

import (
	"math"
	"slices"
	"strconv"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// JoinLevels
//
// When: a block may reach one node many times, and reads a list or a text of it. The schema and the
// request's own bounds decide that, and never a sample, since one hub is enough to do harm.
//
//	before: q(func: type(Post)) { uid Post.author { uid Author.posts { uid } } }
//	after:  q(func: type(Post)) { uid Post.author { level.1: v as uid } }
//	        level.1(func: uid(v)) { uid Author.posts { uid } }
//
// Why: Dgraph reads such a node once, but writes it out again under every parent, and cannot be stopped while it does.
// A level is a block that has each of those nodes once. The parents keep only its uid, by which shape joins the two.

// mostTextRepeats is how often a node without lists may be written. A page of a hundred rows then needs no further block.
const mostTextRepeats = 128

// joinLevels returns a block of at most that many rows, less the parts that it has moved to levels.
func (r *request) joinLevels(block dql.Block, most float64) dql.Block {
	if !r.on(plan.JoinLevels) {
		return block
	}
	rows := reach{objects: min(most, pageSize(block.Page)), repeats: 1}
	block.Fields = r.joinNode(block.Fields, len(block.CascadeOn) > 0, rows)
	return block
}

// joinNode returns the fields that stay in place for the nodes at one place of a block.
// Under CascadeInPlace, the last field is the edge that those nodes must have, which always stays.
func (r *request) joinNode(fields []dql.Field, cascades bool, at reach) []dql.Field {
	if cascades {
		last := len(fields) - 1
		return append(r.joinNode(fields[:last:last], false, at), fields[last])
	}
	if !r.needsLevel(fields, at) {
		return r.joinEdges(fields, at)
	}
	r.used |= plan.JoinLevels
	r.levelCount++
	name := plan.LevelPrefix + strconv.Itoa(r.levelCount)
	nodes := r.newVar("shared")

	fields = r.totalsApart(fields, nodes)
	if !slices.ContainsFunc(fields, func(f dql.Field) bool { return f.Source == dql.UID{} }) {
		fields = slices.Insert(fields, 0, dql.Field{Source: dql.UID{}})
	}
	// The block takes its place before those of the levels below it.
	index := len(r.levels)
	r.levels = append(r.levels, dql.Block{Name: name, Func: dql.InVars(nodes)})
	fields = r.joinEdges(fields, reach{objects: at.objects, repeats: 1})
	r.levels[index].Fields = fields
	return []dql.Field{{Alias: name, Var: nodes, Source: dql.UID{}}}
}

// joinEdges applies joinNode along each edge. It changes a copy, since two blocks may have the same fields.
func (r *request) joinEdges(fields []dql.Field, at reach) []dql.Field {
	joined := fields
	for i, f := range fields {
		edge, isPred := f.Source.(dql.Pred)
		if !isPred || len(f.Fields) == 0 || feedsTotal(f) {
			continue
		}
		levels := len(r.levels)
		below := r.joinNode(f.Fields, len(f.Cascade) > 0, at.along(r.Predicates.of(edge), f.Page))
		if len(r.levels) > levels {
			joined = slices.Clone(joined)
			joined[i].Fields = below
		}
	}
	return joined
}

// needsLevel reports whether Dgraph could write too much if these fields stayed in place.
func (r *request) needsLevel(fields []dql.Field, at reach) bool {
	for _, f := range fields {
		pred, isPred := f.Source.(dql.Pred)
		if !isPred {
			continue
		}
		traits := r.Predicates.of(pred)
		switch {
		case !traits.single && at.repeats > 1:
			return true
		case !traits.fixedSize && at.repeats > mostTextRepeats:
			return true
		}
	}
	return false
}

// picksSharedText reports whether a total along an edge is a text that many parents may have from one node.
// Dgraph would send it for each of them, so gql2dql picks it from the links.
func (p *planner) picksSharedText(edge *model.Field, m model.Measure) bool {
	return p.on(plan.JoinLevels) && edge != nil && m.Scalar() == model.String && !p.Predicates.of(edge.Pred).oneParent
}

// feedsTotal reports whether an edge is read only for the values that a total beside it adds up.
func feedsTotal(edge dql.Field) bool {
	return slices.ContainsFunc(edge.Fields, func(f dql.Field) bool { return f.Var != "" })
}

// totalsApart computes the totals of a level's nodes in a var block, so that the values behind them are not sent.
func (r *request) totalsApart(fields []dql.Field, nodes dql.Var) (kept []dql.Field) {
	totals := dql.Block{Func: dql.InVars(nodes)}
	for _, f := range fields {
		total, isTotal := f.Source.(dql.Aggregate)
		switch {
		case feedsTotal(f):
			totals.Fields = append(totals.Fields, f)
		case isTotal:
			value := r.newVar(total.Func)
			totals.Fields = append(totals.Fields, dql.Field{Var: value, Source: total})
			kept = append(kept, dql.Field{Alias: f.Alias, Source: value})
		default:
			kept = append(kept, f)
		}
	}
	if len(totals.Fields) > 0 {
		r.levels = append(r.levels, totals)
	}
	return kept
}

// pageSize returns the most rows that a page has.
func pageSize(page dql.Page) float64 {
	if page.First == 0 {
		return unbounded
	}
	return math.Abs(float64(page.First))
}
