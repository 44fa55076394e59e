package planner

import (
	"fmt"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// scan has gql2dql find the nodes that pass s, and returns the parameter that holds them.
func (r *request) scan(s *filter.Scan) dql.Param {
	why := "DQL cannot do that exactly with its index or its language"
	if s.Field.Scalar.Geo() {
		why = "Dgraph ignores the holes in polygons"
	}
	r.notef("%s: its values are read and tested in memory, since %s", s.Field, why)
	lists, row := r.request(), newRow(1)
	row.scalar(s.Field)
	owners := dql.Has(s.Field.Pred)
	if s.Uncommitted {
		owners = dql.Type(s.Field.Owner.Dgraph)
	} else if s.Among != nil {
		owners = s.Among.Func
	}
	lists.result(plan.RowsKey, dql.Block{Func: owners, Page: r.oneRowTooMany(), Fields: row.fields})
	param := dql.Param(r.newVar(s.Field.Name))
	r.query.Params = append(r.query.Params, dql.ParamDecl{Name: param, Type: "string"})
	fetch := lists.fetch(fmt.Sprintf("read the values of %s, to find the nodes for $%s", s.Field, param))
	r.scans = append(r.scans, plan.Scan{Fetch: fetch, Column: row.column(s.Field), Passes: s.Passes, Param: param})
	return param
}

// byValue tests a comparison on a variable that holds the values of the nodes in scope.
func (r *request) byValue(c *filter.Compare, scope set) dql.Expr {
	if c.Field.List { // no variable can hold a list
		return dql.InParam(r.scan(&filter.Scan{Field: c.Field, Passes: filter.Passing(c.Field, c.Bounds...), Uncommitted: true}))
	}
	from := r.flat(scope)
	values := r.define(c.Field.Name, func(v dql.Var) dql.Block {
		return dql.Block{Func: from.root, Filter: from.filter, Fields: []dql.Field{{Var: v, Source: c.Field.Pred}}}
	})
	tests := make([]dql.Expr, len(c.Bounds))
	for i, bound := range c.Bounds {
		tests[i] = compareVariable(values, bound)
	}
	return dql.And(tests...)
}

// compareVariable gives each function one value: on a variable, eq ignores all but the first.
func compareVariable(v dql.Var, test scalar.Test) dql.Expr {
	exprs := make([]dql.Expr, len(test.Values))
	for i, value := range test.Values {
		exprs[i] = dql.Compare(test.Op, v, value.DQL())
	}
	return dql.Or(exprs...)
}

// check has gql2dql test a rule on the values in each row, and adds those to the row.
func (l *layout) check(rule filter.Node) *plan.Check {
	if rule == nil {
		return nil
	}
	implied := filter.OnValues(rule)
	if _, constant := implied.(filter.Const); constant {
		return nil
	}
	c := l.checkOf(implied)
	return &c
}

func (l *layout) checkOf(n filter.Node) (c plan.Check) {
	switch n := n.(type) {
	case filter.And:
		for _, term := range n {
			c.All = append(c.All, l.checkOf(term))
		}
	case filter.Or:
		for _, term := range n {
			c.Any = append(c.Any, l.checkOf(term))
		}
	case filter.Not:
		inner := l.checkOf(n.Term)
		c.Not = &inner
	case *filter.Scan:
		c.Passes, c.Column = n.Passes, l.column(n.Field)
	}
	return c
}
