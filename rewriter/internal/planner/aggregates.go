package planner

import (
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// values binds a variable to each field that the measures read, and returns each measure as DQL.
func (r *request) values(measures []model.Measure, count dql.Source) (reads []dql.Field, totals []dql.Source) {
	for _, m := range measures {
		if m == model.Count {
			totals = append(totals, count)
			continue
		}
		i := slices.IndexFunc(reads, func(f dql.Field) bool { return f.Source == m.Field.Pred })
		if i < 0 {
			i, reads = len(reads), append(reads, dql.Field{Var: r.newVar(m.Field.Name), Source: m.Field.Pred})
		}
		totals = append(totals, dql.Aggregate{Func: m.Func, Of: reads[i].Var})
	}
	return reads, totals
}

// measure returns the totals over a hop, and the edge to read first if they need its values.
func (r *request) measure(hop filter.Hop, measures []model.Measure, parents set) (edge []dql.Field, totals []dql.Source) {
	// A node that gives a value is there; one that is only counted may not be.
	later := unproven
	if !slices.Contains(measures, model.Count) {
		later = alive
	}
	field, _ := r.edge(hop, parents, later)
	if hop.From != nil && len(mayWrap(measures)) > 0 {
		// An error about the sum of hidden links would tell of them.
		_, parents = r.conjunction(hop.Edge.Owner, filter.Terms(hop.From), parents)
	}
	r.watchEdgeSums(parents, field, measures)
	field.Fields, totals = r.values(measures, dql.Count{Of: field.Source, Filter: field.Filter})
	if len(field.Fields) > 0 {
		edge = []dql.Field{field}
	}
	return edge, totals
}

// aggregate computes the totals into value variables, and returns the test on them.
func (r *request) aggregate(a *filter.Aggregate, scope set) dql.Expr {
	var measures []model.Measure
	filter.Contains(a.Tests, func(leaf filter.Node) bool {
		if total, _ := leaf.(filter.Total); !slices.Contains(measures, total.Measure) {
			measures = append(measures, total.Measure)
		}
		return false
	})
	from := r.candidates(a.Edge, scope)
	r.notef("%s: totals are computed for about %.0f candidates", a.Edge, from.size)
	block := from.block()
	var totals []dql.Source
	block.Fields, totals = r.measure(a.Hop, measures, from)
	vars := map[model.Measure]dql.Var{}
	for i, m := range measures {
		vars[m] = r.newVar(m.Func)
		block.Fields = append(block.Fields, dql.Field{Var: vars[m], Source: totals[i]})
	}
	r.query.Blocks = append(r.query.Blocks, block)
	return totalTests(a.Tests, vars)
}

func totalTests(n filter.Node, vars map[model.Measure]dql.Var) dql.Expr {
	var exprs []dql.Expr
	switch n := n.(type) {
	case filter.And:
		for _, term := range n {
			exprs = append(exprs, totalTests(term, vars))
		}
		return dql.And(exprs...)
	case filter.Not:
		return dql.Not(totalTests(n.Term, vars))
	case filter.Total:
		if n.Test.Op == "" {
			return dql.InVars(vars[n.Measure])
		}
		return compareVariable(vars[n.Measure], n.Test)
	}
	return dql.UIDs()
}
