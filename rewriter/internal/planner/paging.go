package planner

import (
	"math"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/bind"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// This file decides who sorts and cuts a list: Dgraph, gql2dql, or Dgraph with gql2dql checking its page.

// list plans the page and the fields of the nodes along an edge from that many parents, and completes out.
func (r *request) list(out *plan.Field, rows *bind.Rows, nodes set, parents float64) (dql.Page, []dql.Field) {
	if r.sortsHere(rows) {
		return r.sorted(out, rows, nodes, parents)
	}
	return r.listed(out, rows, nodes, "")
}

// listed plans a list that Dgraph sorts and cuts.
func (r *request) listed(out *plan.Field, rows *bind.Rows, nodes set, distance dql.Var) (dql.Page, []dql.Field) {
	var fields []dql.Field
	fields, out.Object = r.selection(rows.Selection, nodes, distance)
	if r.tiesByID(rows) {
		fields = r.checkMargins(out, rows, nodes, fields)
	}
	if len(rows.Order) > 0 {
		r.watchFloats(rows.Order[0].Field)
	}
	return r.dgraphPage(rows), fields
}

// sortsInRequest reports whether gql2dql sorts these very rows of a root field.
func (r *request) sortsInRequest(rows *bind.Rows, nodes set) bool {
	return r.sortsHere(rows) || len(rows.Order) > 0 && r.partial == rows || r.tiesByID(rows) && r.notManyRows(rows, nodes.size)
}

// sortsFirstPage reports whether the rows are a sorted page that may lie among very many.
func sortsFirstPage(rows *bind.Rows) bool {
	return len(rows.Order) > 0 && rows.FromStart() && mostMatches(rows.Where) == unbounded
}

// tiesByID reports whether an order by own fields must be exact. One key alone is Dgraph's, unless
// samples could give its pages different plans, between which a tied row might be shown twice or never.
func (p *planner) tiesByID(rows *bind.Rows) bool {
	return len(rows.Order) > 1 || len(rows.Order) == 1 && rows.Edge == nil && rows.Wanted() > 0 && p.Tuning.Database != nil && testsEach(rows.Where)
}

// dgraphSorts reports whether Dgraph can be asked for the first nodes by a key's field.
func (p *planner) dgraphSorts(key bind.SortKey) bool {
	return key.Native() && (p.checksDgraph() || !p.Tuning.Live(key.Field).Indexed("float"))
}

// firstBy returns the first of a flat set by a key's field.
func (r *request) firstBy(key bind.SortKey, nodes set, first int64) set {
	r.watchFloats(key.Field)
	return r.page(nodes, dql.Page{Order: []dql.Order{{By: key.Field.Pred, Desc: key.Desc}}, First: first}, "window")
}

// firstCost estimates the cost of that.
func (p *planner) firstCost(key *model.Field, nodes, first float64) float64 {
	byValue := nodes + sortCost
	if !filter.Sortable(p.Tuning.Live(key)) {
		return byValue
	}
	return min(byValue, first*p.population(key.Owner)/nodes+nodes*indexEntryCost)
}

// sortsHere reports whether gql2dql must sort the rows.
func (p *planner) sortsHere(rows *bind.Rows) bool {
	switch {
	case rows.SortedHere():
		return true
	case len(rows.Order) == 0:
		return false
	case len(rows.Order) > 1 && rows.Edge != nil && rows.Wanted() > 0:
		// Dgraph takes a row that is past one parent's page to lack the first key, and then does so for its other parents.
		return true
	}
	doubtful := p.tiesByID(rows) || p.Tuning.Live(rows.Order[0].Field).Indexed("float")
	return doubtful && !p.checksDgraph()
}

// allRows lifts the limit of 1,000 that Dgraph puts on a sorted list without first.
const allRows = math.MaxInt32

// dgraphPage returns the page that Dgraph is asked for.
func (r *request) dgraphPage(rows *bind.Rows) dql.Page {
	p := dql.Page{First: rows.First, Offset: rows.Offset}
	for _, key := range rows.Order {
		p.Order = append(p.Order, dql.Order{By: key.Field.Pred, Desc: key.Desc})
	}
	if r.tiesByID(rows) {
		lead := min(p.Offset, 1)
		p.Offset -= lead
		if p.First > 0 {
			p.First += lead + 1
		}
	}
	// Dgraph adds the two in 32 bits.
	if len(p.Order) > 0 && p.First == 0 || p.First+p.Offset > allRows {
		p.First = max(allRows-p.Offset, 1)
	}
	return p
}
