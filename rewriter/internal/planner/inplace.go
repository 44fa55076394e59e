package planner

import (
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/bind"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// selectedEdge plans the field that reads rows from parents, and completes out.
//
// Under CascadeInPlace the edge's nested filter becomes a @cascade on that very
// field, where a var block would have to walk to the same nodes first.
func (r *request) selectedEdge(out *plan.Field, rows *bind.Rows, parents set) dql.Field {
	required, others := r.inPlace(rows)
	if required == nil || r.goesBackward(required, min(parents.size*r.fanOut(rows.Edge), r.population(rows.Edge.Target))) {
		field, children := r.edge(rows.Hop, parents, unproven)
		field.Page, field.Fields = r.list(out, rows, children, parents.size, "")
		return field
	}
	hop := rows.Hop
	hop.Where = others
	field, children := r.edge(hop, parents, proofOf(hop.Edge.Target, required.Edge))
	field.Fields, out.Object = r.selection(rows.Selection, children, "")
	row := layout{field.Fields, out.Object.Keys}
	slot := row.alias("required", r.requiredEdge(required, children))
	field.Fields, out.Object.Keys = row.fields, row.keys
	for next := row.fields[slot]; len(next.Fields) > 0; next = next.Fields[0] {
		pred, _ := next.Source.(dql.Pred)
		field.Cascade = append(field.Cascade, pred)
	}
	return field
}

// inPlace splits the filter of a selected edge into the nested filter that can
// run in place and the rest. A @cascade changes how Dgraph sorts and pages at
// and below its field, so the rows must be plain ones.
func (p *planner) inPlace(rows *bind.Rows) (*filter.Exists, filter.Node) {
	terms := filter.Terms(rows.Where)
	i := slices.IndexFunc(terms, filter.Nested)
	if i < 0 || !p.on(plan.CascadeInPlace) || len(rows.Order) > 0 || rows.First != 0 || rows.Offset != 0 ||
		slices.ContainsFunc(rows.Selection.Fields, func(f *bind.Field) bool { return f.Rows != nil || f.Totals != nil }) {
		return nil, nil
	}
	required, _ := terms[i].(*filter.Exists)
	if required == nil || !toOne(required) || slices.ContainsFunc(terms[i+1:], filter.Nested) {
		return nil, nil
	}
	return required, filter.All(without(terms, i)...)
}

// toOne reports whether each edge that e requires leads forward to one node. Dgraph sends the nodes on the way.
func toOne(e *filter.Exists) bool {
	const everyField = "__all__" // what that name means in @cascade
	return !e.Edge.List && !e.Edge.Pred.Reverse && e.Edge.Pred.Name != everyField && !slices.ContainsFunc(filter.Terms(e.Where), func(term filter.Node) bool {
		next, required := term.(*filter.Exists)
		return required && !toOne(next)
	})
}
