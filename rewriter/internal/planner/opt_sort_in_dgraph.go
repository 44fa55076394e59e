package planner

import (
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/bind"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// SortInDgraph
//
// When: a query has an order by several own fields, by a float with an index, or by one field under a nested filter.
//
//	before: q(func: type(T)) { uid a b }, sorted in memory, and a request for the page
//	after:  q(func: type(T), orderasc: a, orderasc: b, offset: 19, first: 12) { uid a b ... }
//
// Why: Dgraph walks an index and stops early. But it leaves rows in any order that tie on all
// keys or lack the same one, and misplaces huge floats. So it is asked for a row more at each
// end, and for a huge float. If those leave the page in doubt, the plan before is run after all.

// checksDgraph reports whether a sort that Dgraph may get wrong can be left to it, and checked. A write cannot be run again.
func (p *planner) checksDgraph() bool { return p.on(plan.SortInDgraph) && !p.writing }

func (r *request) checkMargins(out *plan.Field, rows *bind.Rows, nodes set, fields []dql.Field) []dql.Field {
	r.used |= plan.SortInDgraph
	row := layout{fields, out.Object.Keys}
	out.Kind, out.Sort = plan.Sorted, &plan.Sort{First: rows.First, Offset: min(rows.Offset, 1), Margins: true}
	out.Sort.MayBeShort = len(rows.Order) > 1 && rows.First > 0 && rows.Offset > 1
	out.Sort.Keys = r.sortKeys(rows, nodes, &row)
	out.Object.Keys, r.doubtful = row.keys, r.doubtful || rows.First > 0 || rows.Offset > 0
	return row.fields
}

func (r *request) watchFloats(key *model.Field) {
	name := "huge." + key.Owner.Name + "." + key.Name
	if r.Tuning.Live(key).Indexed("float") && !slices.Contains(r.doubts, name) {
		r.doubts, r.doubtful = append(r.doubts, name), true
		r.query.Blocks = append(r.query.Blocks, dql.Block{Name: name, Func: filter.Misfiled(key), Fields: []dql.Field{{Source: dql.UID{}}}})
	}
}
