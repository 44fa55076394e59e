package planner

import (
	"math"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// A cost counts reads of one predicate of one node. An entry of an index or of
// a list of links comes with many others in one read, so it costs a fraction.
const (
	indexEntryCost = 0.05
	linkCost       = 0.05
	// listCost is that of reading a node's links, before any is looked at.
	listCost = 1.15
	// blockCost is what one more block costs, and requestCost one more request.
	blockCost   = 50
	requestCost = 200
	// sortCost is the wait before Dgraph gives up on an index that has few of the rows, and sorts their values.
	sortCost = 500
)

var impossible = math.Inf(1)

// testCost estimates the cost of testing n on that many nodes.
func (p *planner) testCost(t *model.Type, n filter.Node, size float64) float64 {
	cost := 0.0
	switch n := n.(type) {
	case filter.Const, filter.IDs, filter.Implied:
	case filter.And:
		for _, term := range p.inTestingOrder(t, n) {
			cost += p.testCost(t, term, size)
			size *= p.share(t, term)
		}
	case filter.Or:
		for _, term := range n {
			cost += p.testCost(t, term, size)
		}
	case filter.Not:
		return p.testCost(t, n.Term, size)
	case filter.IsType, *filter.Compare:
		// Dgraph reads the index instead of the nodes where that is cheaper.
		if c, isCompare := n.(*filter.Compare); isCompare && (!c.Indexed || c.Kind != filter.Equality) {
			return size
		}
		return min(size, p.count(t, n)*indexEntryCost)
	case *filter.Exists:
		return min(p.forwardCost(n.Hop, size), p.backwardCost(n))
	case *filter.Reaches:
		return min(p.fromCandidatesCost(n, size), p.fromGoalsCost(n))
	case *filter.Aggregate:
		return p.forwardCost(n.Hop, size)
	default:
		return size
	}
	return cost
}

func (p *planner) forwardCost(hop filter.Hop, size float64) float64 {
	t, links := hop.Edge.Target, size*p.fanOut(hop.Edge)
	if linked, known := p.linked(hop.Edge); known && size >= p.population(hop.Edge.Owner) {
		size = min(size, 4*linked) // see linkedParents
	}
	return size*listCost + links*linkCost + p.testCost(t, hop.Where, min(links, p.population(t)))
}

func (p *planner) backwardCost(e *filter.Exists) float64 {
	if _, ok := p.wayBack(e); !ok || p.Direction == Forward {
		return impossible
	}
	cost, known := p.backCosts[e]
	if !known {
		t, where := e.Edge.Target, p.linkedChildren(e)
		cost = p.findCost(t, where) + p.count(t, where)*listCost + p.matchingLinks(e)*linkCost
		if p.backCosts == nil {
			p.backCosts = map[filter.Node]float64{}
		}
		p.backCosts[e] = cost
	}
	return cost
}

// goesBackward decides how to test a nested filter on that many parents.
func (p *planner) goesBackward(e *filter.Exists, size float64) bool {
	cost := p.backwardCost(e)
	if !p.narrows() {
		size = p.population(e.Edge.Owner)
	}
	return cost != impossible && (p.Direction == Backward || cost < p.forwardCost(e.Hop, size))
}

func (p *planner) findCost(t *model.Type, where filter.Node) float64 {
	terms, population := filter.Terms(where), p.population(t)
	i := p.bestStart(t, terms)
	if i < 0 {
		return population*indexEntryCost + p.testCost(t, where, population)
	}
	return p.startCost(t, terms[i]) + p.testCost(t, filter.All(leftAfter(terms, i)...), p.share(t, terms[i])*population)
}
