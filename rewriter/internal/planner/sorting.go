package planner

import (
	"cmp"
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/bind"
)

// sorted plans a list that gql2dql sorts. DQL sorts by a variable only alone, drops the
// rows that have no value, and breaks ties at will. Unless most rows are wanted, this
// request reads just uids and keys, and another reads the page's selection.
func (r *request) sorted(out *plan.Field, rows *bind.Rows, nodes set, lists float64) (dql.Page, []dql.Field) {
	row := newRow(len(rows.Order))
	out.Kind, out.Sort = plan.Sorted, &plan.Sort{First: rows.First, Offset: rows.Offset}
	page := r.seekAlong(rows)
	if page.First != 0 || wantsAll(rows) || r.fewRows(rows, nodes.size) {
		r.notef("%s: sorted in memory", out.Name)
		row.fields, out.Object = r.selection(rows.Selection, nodes, "")
		row.keys = out.Object.Keys
		out.Sort.Keys = r.sortKeys(rows, nodes, &row)
		out.Object.Keys = row.keys
	} else {
		out.Sort.Keys = r.sortKeys(rows, nodes, &row)
		r.notef("%s: sorted in memory, from uids and keys alone", out.Name)
		r.fetchPage(out, rows, min(nodes.size, cmp.Or(float64(rows.First)*lists, nodes.size)))
	}
	if c := rows.Connection; c != nil {
		slice := c.Slice
		out.Sort.Slice, slice.Check, out.Object = &slice, out.Object.Check, c.Reply(out.Object)
	}
	if page.First == 0 {
		page = r.oneRowTooMany()
	}
	return page, row.fields
}

// wantsAll reports whether the selection of every row is shown, or is no more than its uid.
func wantsAll(rows *bind.Rows) bool {
	if c := rows.Connection; c != nil {
		return c.First < 0 && c.Last < 0 && c.After == nil && c.Before == nil || len(rows.Selection.Fields) == 0 && rows.Type.Kind == ast.Object
	}
	return rows.First == 0 && rows.Offset == 0
}

// fetchPage plans the request for the selection of about that many sorted rows.
func (r *request) fetchPage(out *plan.Field, rows *bind.Rows, size float64) {
	next, page := r.followUp(size)
	next.quiet = r.quiet
	block := page.block()
	block.Fields, out.Object = next.selection(rows.Selection, page, "")
	most := unbounded
	if rows.Edge == nil {
		most = min(mostMatches(rows.Where), pageSize(dql.Page{First: rows.First}))
	} else {
		out.Sort.Shared = !r.Predicates.of(rows.Edge.Pred).oneParent
	}
	next.result(plan.RowsKey, next.joinLevels(block, most))
	out.Sort.Page = next.fetch("the page of " + out.Name + ", once it is sorted")
}

func (r *request) sortKeys(rows *bind.Rows, nodes set, row *layout) []plan.SortKey {
	keys := make([]plan.SortKey, len(rows.Order))
	for i, key := range rows.Order {
		keys[i] = plan.SortKey{Column: r.column(key.Column, nodes, row), Desc: key.Desc}
		keys[i].Fold = key.Fold
		keys[i].Ranks = key.Ranks
	}
	return keys
}

// oneRowTooMany lets the engine see that the limit is passed, without Dgraph sending all.
func (p *planner) oneRowTooMany() dql.Page {
	return dql.Page{First: min(int64(p.Tuning.Limits.Rows)+1, allRows)}
}

// ungatedColumn adds to a row the fields that read a column. Only [request.column] may call it.
func (r *request) ungatedColumn(c bind.Column, rows set, row *layout) plan.Column {
	column := plan.Column{Scalar: c.Scalar()}
	var slot int
	switch {
	case len(c.Path) > 0:
		hop := c.Path[0]
		c.Path = c.Path[1:]
		later := unproven
		// A node that gives a value, or leads on, is there.
		if c.Own() && c.Field.Stored() || len(c.Path) > 0 && !c.Path[0].Edge.Pred.Reverse {
			later = alive
		}
		field, next := r.edge(hop, rows, later)
		var inner layout
		column = r.column(c, next, &inner)
		field.Fields = inner.fields
		slot = row.predicate(hop.Edge, field)
	case c.Over != nil && r.picksHere(c.Over.Edge, c.Measure):
		return r.pickAlong(*c.Over, c.Measure, rows, row)
	case c.Over != nil:
		edge, totals := r.measure(*c.Over, []model.Measure{c.Measure}, rows)
		for _, field := range edge {
			row.alias(c.Over.Edge.Name, field)
		}
		slot = row.alias(c.Over.Edge.Name+"."+measureName(c.Measure), dql.Field{Source: totals[0]})
	case !c.Field.Stored() && len(row.fields) == 0:
		slot = row.add("uid", dql.Field{Source: dql.UID{}})
	default:
		column = row.column(c.Field)
		column.Period = c.Period
		return column
	}
	column.Path = slices.Insert(column.Path, 0, row.keys[slot])
	return column
}
