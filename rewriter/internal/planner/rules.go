package planner

import (
	"slices"
	"strconv"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// guards plans, for each rule of a write, the request that tells which of some nodes pass it.
func (p *planner) guards(w *plan.Write, guards map[model.Guard]filter.Node) map[model.Guard]*plan.Rule {
	if guards == nil {
		return nil
	}
	rules := make(map[model.Guard]*plan.Rule, len(guards))
	for guard, where := range guards {
		rules[guard] = nil
		if filter.Is(where, filter.True) {
			continue
		}
		r, given := p.followUp(guessedWrites)
		// The map has no order, which the notes would show.
		r.quiet = len(guards) > 1
		block := r.among(guard.Type, where, given).block()
		block.Fields = []dql.Field{{Source: dql.UID{}}}
		r.result(plan.RowsKey, block)
		rule := &plan.Rule{}
		if w.Extended && guard.Action != model.Read {
			eachTotal(where, nil, false, func(path []dql.Pred, edge dql.Pred) {
				rule.Totals = append(rule.Totals, plan.Totalled{Pred: edge, Block: r.listAlong(path, len(rule.Totals)+1)})
			})
		}
		rule.Fetch = r.fetch("check " + guard.String())
		rules[guard] = rule
	}
	return rules
}

// eachTotal visits the edges that a rule counts or adds up, each with the path to the nodes that it starts from.
// Asking that a list have no such node is counting too.
func eachTotal(n filter.Node, path []dql.Pred, negated bool, visit func(path []dql.Pred, edge dql.Pred)) {
	var terms []filter.Node
	switch n := n.(type) {
	case filter.And:
		terms = n
	case filter.Or:
		terms = n
	case filter.Not:
		eachTotal(n.Term, path, !negated, visit)
	case *filter.Aggregate:
		visit(path, n.Edge.Pred)
		eachTotal(n.Where, append(slices.Clip(path), n.Edge.Pred), negated, visit)
	case *filter.Exists:
		if negated && n.Edge.List {
			visit(path, n.Edge.Pred)
		}
		eachTotal(n.Where, append(slices.Clip(path), n.Edge.Pred), negated, visit)
	case filter.Has:
		if negated && n.Field.List {
			visit(path, n.Field.Pred)
		}
	case filter.Length:
		visit(path, n.Field.Pred)
	}
	for _, term := range terms {
		eachTotal(term, path, negated, visit)
	}
}

// listAlong adds a block that lists the nodes at the end of a path from [plan.UIDs], and returns its name.
func (r *request) listAlong(path []dql.Pred, number int) string {
	nodes := dql.InParam(plan.UIDs)
	for _, edge := range path {
		next := r.newVar("totalled")
		r.query.Blocks = append(r.query.Blocks, dql.Block{Func: nodes, Fields: []dql.Field{{Var: next, Source: edge}}})
		nodes = dql.InVars(next)
	}
	name := "totalled." + strconv.Itoa(number)
	r.query.Blocks = append(r.query.Blocks, dql.Block{Name: name, Func: nodes, Fields: []dql.Field{{Source: dql.UID{}}}})
	return name
}
