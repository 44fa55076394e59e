package planner

import (
	"fmt"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// scan has the front-end find the nodes that pass s, and returns the parameter that holds them.
func (r *request) scan(s *filter.Scan) dql.Param {
	r.notef("%s: its lists are read and tested in the front-end, since DQL cannot do that exactly with the index that it has", s.Field)
	lists, row := r.request(), newRow(1)
	slot := row.scalar(s.Field)
	owners := dql.Has(s.Field.Pred)
	if s.Uncommitted {
		owners = dql.Type(s.Field.Owner.Dgraph)
	}
	lists.result(plan.RowsKey, dql.Block{Func: owners, Page: r.oneRowTooMany(), Fields: row.fields})
	param := dql.Param(r.newVar(s.Field.Name))
	r.query.Params = append(r.query.Params, dql.ParamDecl{Name: param, Type: "string"})
	fetch := lists.fetch(fmt.Sprintf("read the lists of %s, to find the nodes for $%s", s.Field, param))
	r.scans = append(r.scans, plan.Scan{Fetch: fetch, Key: row.keys[slot], Scalar: s.Field.Scalar, Set: s.Set, Param: param})
	return param
}

// byValue tests a range on a variable that holds the values of the nodes in scope.
func (r *request) byValue(c *filter.Compare, scope set) dql.Expr {
	if c.Field.List { // no variable can hold a list
		sets := make([]scalar.Set, len(c.Bounds))
		for i, bound := range c.Bounds {
			sets[i] = scalar.Passing(bound)
		}
		return dql.InParam(r.scan(&filter.Scan{Field: c.Field, Set: scalar.Intersection(sets...), Uncommitted: true}))
	}
	from := r.flat(scope)
	values := r.define(c.Field.Name, func(v dql.Var) dql.Block {
		return dql.Block{Func: from.root, Filter: from.filter, Fields: []dql.Field{{Var: v, Source: c.Field.Pred}}}
	})
	tests := make([]dql.Expr, len(c.Bounds))
	for i, bound := range c.Bounds {
		tests[i] = dql.Compare(bound.Op, values, bound.Values[0].DQL())
	}
	return dql.And(tests...)
}
