package planner

import (
	"math"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/bind"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// rootSet returns the nodes that pass where. What a root field returns always has its type checked.
func (r *request) rootSet(t *model.Type, where filter.Node) set {
	return r.ofType(t, r.flat(r.find(t, where)))
}

// among returns those of the given nodes that are of type t and pass where.
func (r *request) among(t *model.Type, where filter.Node, given set) set {
	_, nodes := r.conjunction(t, filter.Terms(where), given)
	return r.ofType(t, nodes)
}

// rootRows plans a root field that lists nodes. If given is set, it picks among those.
func (r *request) rootRows(f *bind.Field, given *set) plan.Field {
	out, rows := f.Out, f.Rows
	if given == nil {
		if block, ok := r.rootInPlace(&out, rows); ok {
			out.Slot = r.result(out.Part, block)
			return out
		}
	}
	var nodes set
	var distance dql.Var
	switch {
	case rows.Similar != nil:
		nodes, distance = r.similar(rows, given)
	case given != nil:
		nodes = *given
	case rows.Password != nil:
		nodes = r.password(rows)
	default:
		nodes = r.rootSet(rows.Type, rows.Where)
	}
	var count *plan.Column
	if isCounted(rows) {
		nodes, count = r.countAll(rows, nodes)
	}
	var block dql.Block
	if r.sortsInRequest(rows, nodes) {
		nodes = r.trimToTop(rows, nodes)
		block = nodes.block()
		block.Page, block.Fields = r.sorted(&out, rows, nodes, 1)
	} else {
		nodes, paged := r.narrowSelection(rows, nodes)
		block = nodes.block()
		block.Page, block.Fields = r.listed(&out, rows, nodes, distance)
		if paged {
			block.Page.Offset = 0
		}
	}
	if count != nil {
		out.Sort.Slice.Count = count
	}
	if distance != "" {
		block.Page = dql.Page{Order: []dql.Order{{By: distance}}, First: rows.Similar.TopK}
	}
	out.Slot = r.result(out.Part, r.joinLevels(block, mostRows(rows, nodes)))
	return out
}

// countAll adds the block that counts a connection's rows, of which a window has only some.
func (r *request) countAll(rows *bind.Rows, nodes set) (set, *plan.Column) {
	var block dql.Block
	switch {
	case r.partial != rows:
		nodes = r.pin(nodes)
		block = nodes.block()
	case r.allRows != nil:
		block = r.allRows.block()
	default:
		block = r.rootSet(rows.Type, rows.Where).block()
	}
	block.Fields = []dql.Field{{Source: dql.Count{Of: dql.UID{}}}}
	slot := r.result(plan.AllKey, block)
	return nodes, &plan.Column{Path: []string{r.keys[slot], "count"}, Scalar: model.Int64}
}

// page puts one page of a flat set in a variable.
func (r *request) page(s set, page dql.Page, hint string) set {
	block := s.block()
	block.Var, block.Page = r.newVar(hint), page
	r.query.Blocks = append(r.query.Blocks, block)
	s.size = min(s.size, math.Abs(float64(page.First)))
	s.most = pageSize(page)
	return s.held(block.Var)
}

func (r *request) password(rows *bind.Rows) set {
	nodes, matches := r.rootSet(rows.Type, rows.Where), r.newVar("password")
	block := nodes.block()
	block.Fields = []dql.Field{{Var: matches, Source: dql.CheckPassword{Pred: rows.Type.Password.Pred, Password: rows.Password.DQL()}}}
	r.query.Blocks = append(r.query.Blocks, block)
	return nodes.held(matches).where(cond{expr: dql.Compare(dql.Eq, matches, dql.Int(1))}, 1)
}
