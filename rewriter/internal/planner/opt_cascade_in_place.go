package planner

import (
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/bind"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// CascadeInPlace
//
// When: plain rows without an order or a page have one nested filter that runs from them. They are
// a few rows at the root, or those of a selected edge if the filter follows to-one edges.
//
//	before: v as var(func: uid(rows)) @cascade { Post.author @filter(F) { uid } }  q(func: uid(v)) { Post.title }
//	after:  q(func: uid(rows)) @cascade(Post.author) { Post.title  Post.author @filter(F) { uid } }
//
// Why: it spares a block, and the walk to the same nodes that the block would have to make first.

// selectedEdge plans the field that reads rows from parents, and completes out.
func (r *request) selectedEdge(out *plan.Field, rows *bind.Rows, parents set) dql.Field {
	required, others := r.inPlace(rows, toOne)
	if required == nil || r.goesBackward(required, r.reached(parents, rows.Edge)) {
		field, children := r.edge(rows.Hop, parents, unproven)
		field.Page, field.Fields = r.list(out, rows, children, parents.size)
		return field
	}
	hop := rows.Hop
	hop.Where = others
	field, children := r.edge(hop, parents, proofOf(hop.Edge.Target, required.Edge))
	field.Fields, field.Cascade = r.requiring(out, rows, required, children)
	return field
}

// mostCarried bounds the nodes that a root block may send only to show that they exist.
const mostCarried = 200

// rootInPlace does the same for a root field whose own conditions leave few
// rows.
func (r *request) rootInPlace(out *plan.Field, rows *bind.Rows) (dql.Block, bool) {
	required, others := r.inPlace(rows, func(*model.Field) bool { return true })
	if required == nil || rows.Similar != nil || rows.Password != nil {
		return dql.Block{}, false
	}
	if !r.counted(rows.Type) || r.repeatsList(required, reach{objects: mostMatches(others), repeats: 1}) {
		return dql.Block{}, false
	}
	size := r.count(rows.Type, others)
	// The rows that fail have their type and their fields read in vain.
	wasted := size * (1 - r.share(rows.Type, required)) * float64(1+len(rows.Selection.Fields))
	if wasted > blockCost || size*max(r.carried(required), 1) > mostCarried ||
		r.goesBackward(required, size) || r.findCost(rows.Type, others) > r.backwardCost(required) {
		return dql.Block{}, false
	}
	nodes := r.rootSet(rows.Type, others)
	block := nodes.block()
	block.Fields, block.CascadeOn = r.requiring(out, rows, required, nodes)
	return block, true
}

// repeatsList reports whether the edges that e requires may come to one node's list many times.
// Dgraph would send it each time, and no average rules out a hub.
func (p *planner) repeatsList(e *filter.Exists, from reach) bool {
	edge := p.Predicates.of(e.Edge.Pred)
	if !edge.single && from.repeats > 1 {
		return true
	}
	return slices.ContainsFunc(filter.Terms(e.Where), func(term filter.Node) bool {
		next, required := term.(*filter.Exists)
		return required && p.repeatsList(next, from.along(edge, dql.Page{}))
	})
}

// carried estimates how many nodes lie on the edges that e requires of one node.
func (p *planner) carried(e *filter.Exists) float64 {
	below := 0.0
	for _, term := range filter.Terms(e.Where) {
		if next, required := term.(*filter.Exists); required {
			below = max(below, p.carried(next))
		}
	}
	return p.fanOut(e.Edge) * (1 + below)
}

// requiring plans the selection of nodes beside the edges that they must have, and returns those edges' predicates.
func (r *request) requiring(out *plan.Field, rows *bind.Rows, required *filter.Exists, nodes set) (fields []dql.Field, cascade []dql.Pred) {
	r.used |= plan.CascadeInPlace
	fields, out.Object = r.selection(rows.Selection, nodes, "")
	row := layout{fields, out.Object.Keys}
	slot := row.alias("required", r.requiredEdge(required, nodes))
	out.Object.Keys = row.keys
	for next := row.fields[slot]; len(next.Fields) > 0; next = next.Fields[0] {
		pred, _ := next.Source.(dql.Pred)
		cascade = append(cascade, pred)
	}
	return row.fields, cascade
}

// inPlace splits the filter of rows into the nested filter that can run in place,
// along allowed edges, and the rest. A @cascade changes how Dgraph sorts and
// pages at and below its field, so the rows must be plain ones.
func (p *planner) inPlace(rows *bind.Rows, allowed func(*model.Field) bool) (*filter.Exists, filter.Node) {
	if !p.on(plan.CascadeInPlace) || len(rows.Order) > 0 || rows.Connection != nil || rows.First != 0 || rows.Offset != 0 ||
		slices.ContainsFunc(rows.Selection.Fields, func(f *bind.Field) bool { return f.Rows != nil || f.Totals != nil }) {
		return nil, nil
	}
	terms := filter.Terms(rows.Where)
	i := slices.IndexFunc(terms, filter.Nested)
	if i < 0 {
		return nil, nil
	}
	required, _ := terms[i].(*filter.Exists)
	if required == nil || !leadsForward(required, allowed) || slices.ContainsFunc(terms[i+1:], filter.Nested) {
		return nil, nil
	}
	return required, filter.All(without(terms, i)...)
}

// toOne is what a selected edge allows, since Dgraph sends the nodes on the way for each of its rows.
func toOne(edge *model.Field) bool { return !edge.List }

// leadsForward reports whether each edge that e requires is a forward one, and allowed.
func leadsForward(e *filter.Exists, allowed func(*model.Field) bool) bool {
	const everyField = "__all__" // what that name means in @cascade
	return allowed(e.Edge) && !e.Edge.Pred.Reverse && e.Edge.Pred.Name != everyField && !slices.ContainsFunc(filter.Terms(e.Where), func(term filter.Node) bool {
		next, required := term.(*filter.Exists)
		return required && !leadsForward(next, allowed)
	})
}
