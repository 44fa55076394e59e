package planner

import (
	"slices"
	"strconv"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// Dgraph's sums of Int64, and the averages made from them, wrap around without
// a word. So a request adds such values up as floats too, and reports how far
// the two sums lie apart. The engine refuses a reply where that is far.

// mayWrap lists the fields that the measures add up and that could pass 64 bits.
func mayWrap(measures []model.Measure) []*model.Field {
	var fields []*model.Field
	for _, m := range measures {
		if (m.Func == "sum" || m.Func == "avg") && m.Field.Scalar == model.Int64 && !slices.Contains(fields, m.Field) {
			fields = append(fields, m.Field)
		}
	}
	return fields
}

// bothSums returns the fields that read f on each node, and those that compare its two sums a level above.
func (r *request) bothSums(f *model.Field) (reads, sums []dql.Field) {
	value, float, sum, rough, gap := r.newVar(f.Name), r.newVar("float"), r.newVar("sum"), r.newVar("rough"), r.newVar("gap")
	for _, end := range []string{"min", "max"} {
		r.gaps = append(r.gaps, dql.Field{Alias: "gap." + strconv.Itoa(len(r.gaps)+1), Source: dql.Aggregate{Func: end, Of: gap}})
	}
	reads = []dql.Field{{Var: value, Source: f.Pred}, {Var: float, Source: dql.AsFloat{Of: value}}}
	return reads, []dql.Field{
		{Var: sum, Source: dql.Aggregate{Func: "sum", Of: value}},
		{Var: rough, Source: dql.Aggregate{Func: "sum", Of: float}},
		{Var: gap, Source: dql.Difference{From: rough, Take: sum}},
	}
}

// watchEdgeSums watches the sums along an edge from each of the parents.
func (r *request) watchEdgeSums(parents set, edge dql.Field, measures []model.Measure) {
	for _, f := range mayWrap(measures) {
		block := r.flat(parents).block()
		edge.Fields, block.Fields = r.bothSums(f)
		block.Fields = slices.Insert(block.Fields, 0, edge)
		r.query.Blocks = append(r.query.Blocks, block)
	}
}

// watchSums watches the sums over the nodes of a block.
func (r *request) watchSums(nodes dql.Block, measures []model.Measure) {
	for _, f := range mayWrap(measures) {
		var sums dql.Block
		nodes.Fields, sums.Fields = r.bothSums(f)
		r.query.Blocks = append(r.query.Blocks, nodes, sums)
	}
}

// reportGaps ends a request that has watched any sum.
func (r *request) reportGaps() bool {
	if len(r.gaps) > 0 {
		r.query.Blocks = append(r.query.Blocks, dql.Block{Name: plan.OverflowKey, Fields: r.gaps})
	}
	return len(r.gaps) > 0
}
