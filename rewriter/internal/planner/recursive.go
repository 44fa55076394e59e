package planner

import (
	"fmt"
	"math"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// This file plans the filter fRecursive. A goal is a node that matches its inner filter. There are three ways:
//
// FromGoals finds the goals, and follows the way back from them.
//
//	g as var(func: eq(Folder.name, "work"))  var(func: uid(g)) @recurse { v as Folder.children }
//
// FromCandidates finds the area that the candidates lead to, looks for goals only there, and goes back inside it.
//
//	var(func: uid(c)) @recurse { a as Folder.parent }  g as var(func: uid(c, a)) @filter(eq(Folder.name, "work"))
//	var(func: uid(g)) @recurse { v as Folder.children @filter(uid(c, a)) }
//
// InMemory is for an edge without a way back. An earlier request reads the links of that area, and gql2dql goes back along them.

// reaching returns the condition that a node in scope passes n.
func (r *request) reaching(n *filter.Reaches, scope set) dql.Expr {
	back, reversible := r.pathBack(n)
	switch {
	case !reversible:
		r.noteReaching(n, "InMemory", scope.size)
		return dql.InParam(r.reachingInMemory(n, scope))
	case r.startsFromGoals(n, scope.size):
		return r.fromGoals(n, scope.size).root
	}
	r.noteReaching(n, "FromCandidates", scope.size)
	goals, inner := r.searchArea(n, scope)
	return r.leadingTo(n, goals, back.pred, dql.InVars(r.bind(inner))).root
}

// fromGoals returns all the nodes that pass n.
func (r *request) fromGoals(n *filter.Reaches, candidates float64) set {
	r.noteReaching(n, "FromGoals", candidates)
	back, _ := r.pathBack(n)
	goals := r.asGoals(n, r.find(n.Edge.Target, filter.All(n.To, n.Goal)))
	if n.Open() {
		return r.leadingTo(n, goals, back.pred, nil)
	}
	// A condition may need the nodes that it is tested on, so those are found first.
	area := r.beyond(goals, back.pred, nil, r.reachingSize(n))
	_, inner := r.conjunction(n.Edge.Target, filter.Terms(filter.All(n.To, n.From)), area)
	return r.leadingTo(n, goals, back.pred, dql.InVars(r.bind(inner)))
}

// searchArea looks at the candidates and at all that they lead to. It returns the goals there, and the nodes that a path may go on from.
func (r *request) searchArea(n *filter.Reaches, candidates set) (goals, inner set) {
	t := n.Edge.Target
	from := r.inVariable(candidates)
	area := r.union(from, r.beyond(from, n.Edge.Pred, nil, r.areaSize(n.Edge, from.size)))
	_, allowed := r.conjunction(t, filter.Terms(n.To), area)
	allowed = r.pin(allowed)
	_, goals = r.conjunction(t, filter.Terms(n.Goal), allowed)
	_, inner = r.conjunction(t, filter.Terms(n.From), allowed)
	return r.asGoals(n, goals), inner
}

// asGoals keeps the nodes that are of the edge's type. Other types may have the predicate of the way back too.
func (r *request) asGoals(n *filter.Reaches, matches set) set {
	return r.inVariable(r.typed(r.flat(matches), n.Edge.Target, max(r.needed(n.Edge), owned)))
}

// leadingTo goes back from the goals, through the nodes that pass inner.
func (r *request) leadingTo(n *filter.Reaches, goals set, back dql.Pred, inner dql.Expr) set {
	found := r.beyond(goals, back, inner, r.reachingSize(n))
	if n.OrSelf {
		return r.union(goals, found)
	}
	return found
}

// reachingInMemory has an earlier request read the area, and returns the parameter that holds its nodes that pass n.
func (r *request) reachingInMemory(n *filter.Reaches, scope set) dql.Param {
	earlier := r.fork(scope)
	goals, inner := earlier.searchArea(n, scope)
	goalsBlock := goals.block()
	goalsBlock.Page = r.oneRowTooMany()
	goalsBlock.Fields = []dql.Field{{Source: dql.UID{}}}
	earlier.result(plan.GoalsKey, goalsBlock)
	earlier.links(plan.RowsKey, inner, n.Edge, nil)

	param := dql.Param(r.newVar(n.Edge.Name))
	r.query.Params = append(r.query.Params, dql.ParamDecl{Name: param, Type: "string"})
	fetch := earlier.fetch(fmt.Sprintf("read the links of %s, to find the nodes for $%s", n.Edge, param))
	r.scans = append(r.scans, plan.Scan{Fetch: fetch, Param: param, Paths: &plan.Paths{OrSelf: n.OrSelf}})
	return param
}

// links adds a block that lists the nodes, each with its links to those that pass to. It returns the block's name.
func (r *request) links(name string, nodes set, edge *model.Field, to dql.Expr) string {
	uid := dql.Field{Source: dql.UID{}}
	links := dql.Field{Alias: plan.LinksKey, Source: edge.Pred, Filter: to, Fields: []dql.Field{uid}}
	// These links decide a filter, as those of a var block do.
	if r.steady != noEdges {
		links.Facet = noFacet
	}
	block := r.flat(nodes).block()
	block.Page = r.oneRowTooMany()
	block.Fields = []dql.Field{uid, links}
	slot := r.result(name, block)
	return r.keys[slot]
}

// beyond returns about size nodes: those that are one or more links from a node of the set, through nodes that all pass through.
// Dgraph follows each link once, so circles end.
func (r *request) beyond(from set, pred dql.Pred, through dql.Expr, size float64) set {
	from = r.flat(from)
	v := r.define("reached", func(v dql.Var) dql.Block {
		block := from.block()
		block.Recurse = true
		block.Fields = []dql.Field{{Var: v, Source: pred, Filter: through}}
		return block
	})
	return set{size: size}.held(v)
}

func (r *request) inVariable(s set) set { return s.held(r.bind(s)) }

func (r *request) union(a, b set) set {
	return set{root: dql.InVars(r.bind(a), r.bind(b)), size: a.size + b.size}
}

// pathBack finds the predicate that leads back along the steps of n, if the strategy allows one.
func (p *planner) pathBack(n *filter.Reaches) (way, bool) {
	back, reversible := p.wayBack(&filter.Exists{Hop: filter.Hop{Edge: n.Edge, Typed: true}})
	return back, reversible && p.Direction != Forward
}

// startsFromGoals decides how to test n on that many candidates.
func (p *planner) startsFromGoals(n *filter.Reaches, candidates float64) bool {
	cost := p.fromGoalsCost(n)
	return cost != impossible && (p.Direction == Backward || cost <= p.fromCandidatesCost(n, candidates))
}

// readsCandidates reports whether the request that tests n starts a block from its candidates.
func (p *planner) readsCandidates(n *filter.Reaches, candidates float64) bool {
	_, reversible := p.pathBack(n)
	return reversible && !p.startsFromGoals(n, candidates)
}

func (p *planner) fromGoalsCost(n *filter.Reaches) float64 {
	if _, reversible := p.pathBack(n); !reversible {
		return impossible
	}
	cost, known := p.backCosts[n]
	if known {
		return cost
	}
	t, size := n.Edge.Target, p.reachingSize(n)
	cost = p.findCost(t, filter.All(n.To, n.Goal)) + size*listCost
	if !n.Open() {
		cost += size*listCost + p.testCost(t, filter.All(n.To, n.From), size)
	}
	if p.backCosts == nil {
		p.backCosts = map[filter.Node]float64{}
	}
	p.backCosts[n] = cost
	return cost
}

func (p *planner) fromCandidatesCost(n *filter.Reaches, candidates float64) float64 {
	area := candidates + p.areaSize(n.Edge, candidates)
	return blockCost + 2*area*listCost + p.testCost(n.Edge.Target, filter.All(n.To, n.From, n.Goal), area)
}

// areaSize estimates how many nodes lie at any depth along an edge from that many.
func (p *planner) areaSize(edge *model.Field, from float64) float64 {
	return min(from*spread(p.fanOut(edge)), p.population(edge.Target))
}

// spread guesses how many nodes lie at any depth from one that has so many links. No sample looks past the first step.
func spread(links float64) float64 {
	const usualDepth = 10
	return usualDepth * math.Pow(max(links, 1), 1.5)
}

func (p *planner) reachingSize(n *filter.Reaches) float64 {
	return p.reachingShare(n) * p.population(n.Edge.Owner)
}

func (p *planner) reachingShare(n *filter.Reaches) float64 {
	share, known := p.shares[n]
	if known {
		return share
	}
	fanIn := float64(guessedFanOut)
	back, reversible := p.pathBack(n)
	if back.field != nil {
		fanIn = p.fanOut(back.field)
	}
	// The goals that a filter names are often hubs, far from the average.
	if goals := p.originAmong(n.Goal); reversible && goals.known() {
		if own, sampled := p.sample(subject{from: goals, edge: back.pred}); sampled {
			fanIn = own
		}
	}
	share = min(p.share(n.Edge.Target, n.Goal)*spread(fanIn), guessedHasShare)
	if p.shares == nil {
		p.shares = map[filter.Node]float64{}
	}
	p.shares[n] = share
	return share
}

// noteReaching says which way was chosen, and why.
func (r *request) noteReaching(n *filter.Reaches, choice string, candidates float64) {
	if !r.Explain {
		return
	}
	back, reversible := r.pathBack(n)
	var why string
	switch {
	case r.Direction == Forward || r.Direction == Backward && reversible:
		why = "the strategy asks for it"
	case reversible:
		fromGoals, fromCandidates := r.fromGoalsCost(n), r.fromCandidatesCost(n, candidates)
		why = fmt.Sprintf("starting from the matches costs %s, and from the candidates about %.0f", reads(fromGoals), fromCandidates)
	default:
		why = noWayBack(n.Edge)
	}
	how := fmt.Sprintf("follows the links from about %.0f candidates", candidates)
	if choice == "FromGoals" {
		how = "goes back along " + back.pred.String() + " from the nodes that match"
	}
	r.notef("%s%s: %s %s, since %s", n.Edge, model.RecursiveSuffix, choice, how, why)
}
