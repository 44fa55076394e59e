package bind

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/cursor"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
	"github.com/gql2dql/gql2dql/rewriter/internal/input"
	"github.com/gql2dql/gql2dql/rewriter/internal/operation"
)

// Connection is the arguments and the selection of pageT or fConnection.
type Connection struct {
	plan.Slice
	// Counted means that totalCount is selected.
	Counted bool

	reply *plan.Object
	// A connection may select its rows several times, as under nodes and edges.node, and all are fetched as one
	// joined selection. nodes maps each such object in reply to its range of that selection's variants.
	nodes map[*plan.Object][2]int
}

// connectionKeys are the keys of the objects that the server makes for a connection. They are also its fields' names.
var connectionKeys = []string{"totalCount", "nodes", "edges", "pageInfo", "node", "cursor", "hasNextPage", "hasPreviousPage", "startCursor", "endCursor"}

// Reply returns how to read the connection, given how to read its rows.
func (c *Connection) Reply(rows *plan.Object) *plan.Object { return c.fill(c.reply, rows) }

func (c *Connection) fill(object, rows *plan.Object) *plan.Object {
	if span, isRow := c.nodes[object]; isRow {
		return &plan.Object{Keys: rows.Keys, TypeSlot: rows.TypeSlot, Variants: rows.Variants[span[0]:span[1]]}
	}
	fields := slices.Clone(object.Variants[0].Fields)
	for i, f := range fields {
		if f.Object != nil {
			fields[i].Object = c.fill(f.Object, rows)
		}
	}
	return &plan.Object{Keys: connectionKeys, Unordered: true, Variants: []plan.Variant{{Fields: fields}}}
}

// pager binds one connection.
type pager struct {
	*binder
	*Connection
	t       *model.Type
	cascade *cascade
	// rows joins the selections under nodes and edges.
	rows Selection
	// listed means that more than the count is selected.
	listed bool
}

// connection binds the rows of type t, along edge or at the root.
func (b *binder) connection(f *Field, t *model.Type, edge *model.Field, m operation.Merged, inherited *cascade) {
	args := b.arguments(m[0])
	p := &pager{binder: b, Connection: &Connection{nodes: map[*plan.Object][2]int{}}, t: t, cascade: b.cascade(t, m, inherited)}
	order := b.order(t, args.Get("order"), nil, false, nil)
	p.slice(args, order)
	p.reply = p.object(m, false)
	if len(p.rows.Variants) == 0 {
		p.rows = b.selection(t, nil, p.cascade)
	}
	r := b.rowsOf(t, edge, b.listFilter(t, args.Get("filter")), p.rows, p.cascade)
	r.Order = order
	r.Connection = p.Connection
	r.Typed = true
	switch {
	case !p.listed:
		f.Totals = p.count(r.Hop)
		if edge == nil {
			f.Out.Kind = plan.Totals
		}
		return
	case p.Forwards():
		r.First = p.First + 1 // one more shows that there is a next page
	case p.Backwards():
		r.First = p.Last + 1
	}
	f.Out.Kind = plan.Sorted
	f.Rows = r
}

// refuseConnection fails if f is a connection of t. It is for results that gql2dql does not read itself, and so cannot page.
func (b *binder) refuseConnection(t *model.Type, f *ast.Field, result string) {
	edge, isConnection := strings.CutSuffix(f.Name, "Connection")
	if isConnection && t.ByName[f.Name] == nil && t.ByName[edge] != nil {
		b.failf(f.Position, "%s cannot page the result of %s; select %s", f.Name, result, edge)
	}
}

// count makes a connection without rows into a total.
func (p *pager) count(hop filter.Hop) *Totals {
	totals := &Totals{Hop: hop, Type: p.t, Again: filter.True, OfConnection: true}
	for _, out := range p.reply.Variants[0].Fields {
		total := Total{Out: out}
		if out.Kind == plan.Leaf {
			total.Measure = model.Count
			total.Out.JSON = []byte("0")
		}
		totals.Fields = append(totals.Fields, total)
	}
	return totals
}

func (p *pager) object(m operation.Merged, inside bool) *plan.Object {
	if d := m.Directive("cascade"); d != nil && inside {
		p.failf(d.Position, "@cascade belongs on the connection, and not on its %s", m[0].Name)
	}
	typeName := m[0].Definition.Type.Name()
	if typeName == p.t.Name {
		row := &plan.Object{}
		s := p.selection(p.t, m.Selections(), p.cascade)
		p.nodes[row] = [2]int{len(p.rows.Variants), len(p.rows.Variants) + len(s.Variants)}
		p.rows.Fields = append(p.rows.Fields, s.Fields...)
		p.rows.Variants = append(p.rows.Variants, s.Variants...)
		return row
	}
	var fields []plan.Field
	for _, m := range p.collect(typeName, m.Selections()) {
		out := constant(m[0], typeName)
		switch {
		case m[0].Name == "__typename":
		case len(m[0].SelectionSet) == 0:
			out = p.out(m[0], plan.Leaf)
		default:
			out = p.out(m[0], plan.Nodes)
			out.Object = p.object(m, true)
			p.listed = true
		}
		p.note(m[0].Name)
		out.Slot = slices.Index(connectionKeys, m[0].Name)
		fields = append(fields, out)
	}
	return inline(fields)
}

// note marks what a selected field needs.
func (p *pager) note(name string) {
	p.Counted = p.Counted || name == "totalCount"
	p.Nodes = p.Nodes || name == "nodes"
	p.Edges = p.Edges || name == "node"
	p.Behind = p.Behind || name == "hasPreviousPage" && p.After != nil || name == "hasNextPage" && p.Before != nil
}

func (p *pager) slice(args input.Value, order []SortKey) {
	if p.err != nil {
		return
	}
	p.First = p.limit(args.Get("first"))
	p.Last = p.limit(args.Get("last"))
	p.Order = cursor.OrderOf(describe(p.t, order))
	p.After = p.position(args.Get("after"), order)
	p.Before = p.position(args.Get("before"), order)
}

func (p *pager) limit(v input.Value) int64 {
	if !v.Given() {
		return -1
	}
	if v.Scalar.Int < 0 {
		p.failf(v.At, "%s cannot be negative in a connection", v.Name)
	}
	return v.Scalar.Int
}

func (p *pager) position(v input.Value, order []SortKey) *cursor.Position {
	if !v.Given() {
		return nil
	}
	kinds := make([]model.Scalar, len(order))
	for i, key := range order {
		kinds[i] = key.Scalar()
	}
	position, err := cursor.Parse(v.Scalar.Text, p.Order, kinds)
	if err != nil {
		p.failf(v.At, "%s: %v", v.Name, err)
		return nil
	}
	for i, key := range order {
		position.Keys[i] = position.Keys[i].In(Language(cmp.Or(key.Field, key.Measure.Field))).Ranked(key.Ranks)
	}
	return &position
}

// describe returns the same text for an order however it was written. Clients keep cursors that
// hold a hash of this text, so its format must never change.
func describe(t *model.Type, order []SortKey) string {
	var text strings.Builder
	text.WriteString(t.Name)
	for _, key := range order {
		fmt.Fprintf(&text, ";%t %t", key.Desc, key.Fold)
		for _, hop := range key.Path {
			text.WriteString(" " + hop.Edge.Name)
		}
		if key.Over != nil {
			text.WriteString(" " + key.Over.Edge.Name + " " + key.Measure.Func + describeValue(key.filter))
		}
		if f := cmp.Or(key.Field, key.Measure.Field); f != nil {
			text.WriteString(" " + f.Name)
		}
	}
	return text.String()
}

func describeValue(v input.Value) string {
	switch v.Kind {
	case input.Scalar:
		return strconv.Quote(v.Scalar.String())
	case input.List, input.Object:
		parts := make([]string, len(v.Items))
		for i, item := range v.Items {
			parts[i] = item.Name + ":" + describeValue(item)
		}
		slices.Sort(parts)
		return "(" + strings.Join(parts, ",") + ")"
	}
	return ""
}
