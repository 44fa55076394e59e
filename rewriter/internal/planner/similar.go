package planner

import (
	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/rewriter/internal/bind"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// similar applies the filter to the nearest nodes, as Dgraph does, and not the other way round.
func (r *request) similar(rows *bind.Rows) (set, dql.Var) {
	s := rows.Similar
	var target dql.Source
	if s.Source == nil {
		param := dql.Param(r.newVar("vector"))
		r.query.Params = append(r.query.Params, dql.ParamDecl{Name: param, Type: "float32vector", Default: dql.Vector(s.Vector)})
		target = param
	} else {
		block, each, only := r.rootSet(rows.Type, s.Source).block(), r.newVar("vector"), r.newVar("vector")
		block.Fields = []dql.Field{{Var: each, Source: s.Field.Pred}}
		r.query.Blocks = append(r.query.Blocks, block, dql.Block{Fields: []dql.Field{{Var: only, Source: dql.Aggregate{Func: "max", Of: each}}}})
		target = only
	}
	nearest := set{root: dql.SimilarTo(s.Field.Pred, s.TopK, target, s.Ef, s.MaxDistance), size: float64(s.TopK), hint: "nearest"}
	if filter.Nested(rows.Where) {
		nearest = nearest.held(r.bind(nearest)) // the search is approximate, so it runs once
	}
	nodes := r.among(rows.Type, rows.Where, nearest)
	block, vector, distance := nodes.block(), r.newVar("vector"), r.newVar("distance")
	block.Fields = []dql.Field{
		{Var: vector, Source: s.Field.Pred},
		{Var: distance, Source: dql.Distance{Metric: s.Field.Metric, From: vector, To: target}},
	}
	r.query.Blocks = append(r.query.Blocks, block)
	return nodes.held(distance), distance
}
