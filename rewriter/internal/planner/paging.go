package planner

import (
	"math"
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/bind"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// This file decides who sorts and cuts a list: Dgraph, the front-end, or Dgraph under the front-end's eye.

// list plans the page and the fields of that many lists of nodes, and completes out.
func (r *request) list(out *plan.Field, rows *bind.Rows, nodes set, lists float64, distance dql.Var) (dql.Page, []dql.Field) {
	if r.sortsHere(rows) {
		return r.sorted(out, rows, nodes, lists)
	}
	var fields []dql.Field
	fields, out.Object = r.selection(rows.Selection, nodes, distance)
	if len(rows.Order) > 1 {
		fields = r.checkMargins(out, rows, nodes, fields)
	}
	if len(rows.Order) > 0 {
		r.watchFloats(rows.Order[0].Field)
	}
	return page(rows), fields
}

// sortsHere reports whether the front-end must sort the rows.
func (p *planner) sortsHere(rows *bind.Rows) bool {
	switch {
	case len(rows.Order) == 0:
		return false
	case rows.SortedHere():
		return true
	case len(rows.Order) > 1 && rows.Edge != nil && rows.Offset > 1:
		return true // some list would be short, and so in doubt
	}
	doubtful := len(rows.Order) > 1 || p.Tuning.Live(rows.Order[0].Field).Indexed("float")
	return doubtful && (p.writing || !p.on(plan.SortInDgraph))
}

// allRows lifts the limit of 1,000 that Dgraph puts on a sorted list without first.
const allRows = math.MaxInt32

// page returns the page that Dgraph is asked for.
func page(rows *bind.Rows) dql.Page {
	p := dql.Page{First: rows.First, Offset: rows.Offset}
	for _, key := range rows.Order {
		p.Order = append(p.Order, dql.Order{By: key.Field.Pred, Desc: key.Desc})
	}
	if len(p.Order) > 1 {
		lead := min(p.Offset, 1)
		if p.Offset -= lead; p.First > 0 {
			p.First += lead + 1
		}
	}
	// Dgraph adds the two in 32 bits.
	if len(p.Order) > 0 && p.First == 0 || p.First+p.Offset > allRows {
		p.First = max(allRows-p.Offset, 1)
	}
	return p
}

// SortInDgraph
//
// When: an order by several own fields, or by a float with an index, in a query.
//
//	before: q(func: type(T)) { uid a b }, sorted in the front-end, and a request for the page
//	after:  q(func: type(T), orderasc: a, orderasc: b, offset: 19, first: 12) { uid a b ... }
//
// Why: Dgraph walks an index and stops early. But it leaves rows in any order that tie on all
// keys or lack the same one, and misplaces huge floats. So it is asked for a row more at each
// end, and for a huge float. If those leave the page in doubt, the plan before is run after all.

func (r *request) checkMargins(out *plan.Field, rows *bind.Rows, nodes set, fields []dql.Field) []dql.Field {
	row := layout{fields, out.Object.Keys}
	out.Kind, out.Sort = plan.Sorted, &plan.Sort{First: rows.First, Offset: min(rows.Offset, 1), Margins: true}
	out.Sort.MayBeShort = rows.First > 0 && rows.Offset > 1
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
