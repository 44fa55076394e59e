package planner

import (
	"math"
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// A cost counts reads of one predicate of one node. An entry of an index or of
// a list of links comes with many others in one read, so it costs a fraction.
const (
	indexEntryCost = 0.05
	linkCost       = 0.2
)

// Without samples the planner goes by these guesses, which amount to a rule:
// start from the side that has an id or an indexed equality.
const (
	guessedPopulation = 10_000
	guessedFanOut     = 10
	equalityShare     = 0.001
	searchShare       = 0.02
	rangeShare        = 0.3
	hasShare          = 0.9
	// A long list of values is not worth sampling.
	maxSampledValues = 8
)

var impossible = math.Inf(1)

// subject is what a sample is of: the nodes of a type or those that pass a comparison, or their links.
type subject struct {
	typ     *model.Type
	compare *filter.Compare
	edge    dql.Pred
}

type sampled struct {
	value float64
	known bool
}

// sample asks the database once for each subject, so that a plan rests on one set of figures.
func (p *planner) sample(of subject) (float64, bool) {
	if p.Tuning.Database == nil || !p.on(plan.UseSamples) || !p.choosing {
		return 0, false
	}
	s, asked := p.samples[of]
	if !asked {
		probe := plan.Probe{Edge: of.edge}
		if of.compare != nil {
			probe.Nodes = of.compare.Func
		} else {
			probe.Nodes = dql.Type(of.typ.Dgraph)
		}
		if s.value, s.known = p.Tuning.Database.Sample(probe); p.samples == nil {
			p.samples = map[subject]sampled{}
		}
		p.samples[of] = s
	}
	return s.value, s.known
}

func (p *planner) population(t *model.Type) float64 {
	if t.Kind == ast.Union {
		sum := 0.0
		for _, member := range t.Objects {
			sum += p.population(member)
		}
		return sum
	}
	if n, known := p.sample(subject{typ: t}); known {
		return max(n, 1)
	}
	return guessedPopulation
}

func (p *planner) fanOut(edge *model.Field) float64 {
	if n, known := p.sample(subject{typ: edge.Owner, edge: edge.Pred}); known {
		return n
	}
	if edge.List {
		return guessedFanOut
	}
	return 1
}

// share estimates the fraction of the nodes of type t that pass n.
func (p *planner) share(t *model.Type, n filter.Node) float64 {
	switch n := n.(type) {
	case filter.Const:
		if n {
			return 1
		}
		return 0
	case filter.And:
		product := 1.0
		for _, term := range n {
			product *= p.share(t, term)
		}
		return product
	case filter.Or:
		none := 1.0
		for _, term := range n {
			none *= 1 - p.share(t, term)
		}
		return 1 - none
	case filter.Not:
		// Never quite none: the estimate that it complements is rough.
		return max(1-p.share(t, n.Term), 0.01)
	case filter.IDs:
		return min(float64(len(n))/p.population(t), 1)
	case filter.IsType:
		return min(p.population(n.Type)/p.population(t), 1)
	case filter.Has:
		return hasShare
	case *filter.Compare:
		return p.compareShare(n)
	case *filter.Exists:
		share, known := p.shares[n]
		if !known {
			if share = 1 - math.Exp(-p.matchingLinks(n)/p.population(n.Edge.Owner)); p.shares == nil {
				p.shares = map[filter.Node]float64{}
			}
			p.shares[n] = share
		}
		return share
	}
	return rangeShare
}

func (p *planner) compareShare(c *filter.Compare) float64 {
	population := p.population(c.Field.Owner)
	if c.Expected > 0 {
		return min(c.Expected/population, 1)
	}
	if c.Kind == filter.Equality && c.Field.Key {
		return min(float64(c.Values)/population, 1)
	}
	if c.Indexed && c.Values <= maxSampledValues {
		if n, known := p.sample(subject{compare: c}); known {
			return min(max(n, 0.5)/population, 1)
		}
	}
	switch {
	case c.Kind == filter.Search:
		return searchShare
	case c.Kind == filter.Range || c.Field.Scalar == model.Boolean || c.Field.Scalar == model.Enum:
		return rangeShare
	}
	return min(float64(c.Values)*equalityShare, 1)
}

// matchingLinks estimates how many links lead to the children that match. Where
// an index finds them it asks for their own fan-in, which may be far from the average.
func (p *planner) matchingLinks(e *filter.Exists) float64 {
	share := p.share(e.Edge.Target, e.Where)
	if back, ok := p.wayBack(e); ok {
		for _, term := range filter.Terms(e.Where) {
			c, _ := term.(*filter.Compare)
			if c == nil || !c.Indexed || c.Kind != filter.Equality || c.Values > maxSampledValues {
				continue
			}
			if fanIn, known := p.sample(subject{compare: c, edge: back.pred}); known {
				return share * p.population(e.Edge.Target) * fanIn
			}
			break
		}
	}
	return share * p.population(e.Edge.Owner) * p.fanOut(e.Edge)
}

// testCost estimates the cost of testing n on that many nodes.
func (p *planner) testCost(t *model.Type, n filter.Node, size float64) float64 {
	cost := 0.0
	switch n := n.(type) {
	case filter.Const, filter.IDs:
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
		return min(size, p.share(t, n)*p.population(t)*indexEntryCost)
	case *filter.Exists:
		return min(p.forwardCost(n.Hop, size), p.backwardCost(n))
	case *filter.Aggregate:
		return p.forwardCost(n.Hop, size)
	default:
		return size
	}
	return cost
}

func (p *planner) forwardCost(hop filter.Hop, size float64) float64 {
	t, links := hop.Edge.Target, size*p.fanOut(hop.Edge)
	return size + links*linkCost + p.testCost(t, hop.Where, min(links, p.population(t)))
}

func (p *planner) backwardCost(e *filter.Exists) float64 {
	if _, ok := p.wayBack(e); !ok || p.Direction == Forward {
		return impossible
	}
	cost, known := p.backCosts[e]
	if !known {
		t := e.Edge.Target
		cost = p.findCost(t, e.Where) + p.share(t, e.Where)*p.population(t) + p.matchingLinks(e)*linkCost
		if p.backCosts == nil {
			p.backCosts = map[*filter.Exists]float64{}
		}
		p.backCosts[e] = cost
	}
	return cost
}

// goesBackward decides how to test a nested filter on that many parents.
func (p *planner) goesBackward(e *filter.Exists, size float64) bool {
	cost := p.backwardCost(e)
	if !p.on(plan.NarrowCandidates) {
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
	return p.startCost(t, terms[i]) + p.testCost(t, filter.All(without(terms, i)...), p.share(t, terms[i])*population)
}

// startCost estimates the cost of finding the nodes that pass n without a scan of t.
func (p *planner) startCost(t *model.Type, n filter.Node) float64 {
	byIndex := p.on(plan.StartFromIndex)
	switch n := n.(type) {
	case filter.Const, filter.IDs:
		return 0
	case filter.IsType:
		if t.Includes(n.Type) {
			return p.population(n.Type) * indexEntryCost
		}
	case *filter.Compare:
		if n.Indexed && (byIndex || n.Identifies) {
			perNode := indexEntryCost
			if n.Kind != filter.Equality {
				perNode = 0.5 // such an index has an entry for each value
			}
			return p.share(t, n) * p.population(t) * perNode
		}
	case *filter.Exists:
		if byIndex && p.goesBackward(n, p.population(t)) {
			return p.backwardCost(n)
		}
	case filter.Or:
		if !byIndex && t.Kind != ast.Union {
			break
		}
		cost := 0.0
		for _, term := range n {
			least := impossible
			for _, inner := range filter.Terms(term) {
				least = min(least, p.startCost(t, inner))
			}
			cost += least
		}
		return cost
	}
	return impossible
}

// bestStart picks the term to find nodes by (StartFromIndex), or returns -1 for a scan of t.
func (p *planner) bestStart(t *model.Type, terms []filter.Node) int {
	best, least := -1, impossible
	for i, term := range terms {
		// Each node that it finds is then tested and read.
		if cost := p.startCost(t, term) + p.share(t, term)*p.population(t); cost < least {
			best, least = i, cost
		}
	}
	// The type's own index is the better start for a broad filter, since it spares the type check.
	if best >= 0 && t.Kind != ast.Union && p.share(t, terms[best]) > 0.5 && !isIDs(terms[best]) {
		return -1
	}
	return best
}

func isIDs(n filter.Node) bool {
	_, ok := n.(filter.IDs)
	return ok
}

// hasChoices reports whether estimates can change how the nodes are found. If
// not, as for most point reads, nothing is sampled.
func hasChoices(where filter.Node) bool {
	indexed := 0
	filter.Contains(where, func(leaf filter.Node) bool {
		if c, ok := leaf.(*filter.Compare); ok && c.Indexed && c.Expected == 0 {
			indexed++
		}
		return false
	})
	return indexed > 1 || slices.ContainsFunc(filter.Terms(where), filter.Nested)
}
