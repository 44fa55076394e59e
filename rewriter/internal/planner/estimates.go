package planner

import (
	"cmp"
	"math"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// This file estimates how many nodes and links there are.

// Without samples the planner goes by these guesses, which amount to a rule:
// start from the side that has an id or an indexed equality.
const (
	guessedPopulation = 10_000
	guessedFanOut     = 10
	equalityShare     = 0.001
	searchShare       = 0.02
	rangeShare        = 0.3
	guessedHasShare   = 0.9
)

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

// count estimates how many nodes of type t pass n.
func (p *planner) count(t *model.Type, n filter.Node) float64 {
	return p.share(t, n) * p.population(t)
}

// expecting tells the estimates how many nodes a new range holds. It is not sampled, since each page has its own.
func expecting(within filter.Node, size float64) filter.Node {
	filter.Contains(within, func(leaf filter.Node) bool {
		if c, isCompare := leaf.(*filter.Compare); isCompare {
			c.Expected = cmp.Or(c.Expected, size)
		}
		return false
	})
	return within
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
		return p.hasShare(t, n.Field)
	case filter.Implied:
		return p.share(t, n.Term)
	case *filter.Compare:
		return p.compareShare(n)
	case *filter.Reaches:
		return p.reachingShare(n)
	case *filter.Exists:
		share, known := p.shares[n]
		if !known {
			all := p.population(n.Edge.Owner)
			parents := all
			if linked, counted := p.linked(n.Edge); counted {
				parents = min(linked, all)
			}
			share = parents / all * (1 - math.Exp(-p.matchingLinks(n)/parents))
			if p.shares == nil {
				p.shares = map[filter.Node]float64{}
			}
			p.shares[n] = share
		}
		return share
	}
	return rangeShare
}

func (p *planner) hasShare(t *model.Type, f *model.Field) float64 {
	linked, known := p.linked(f)
	share := min(linked/p.population(t), 1)
	switch {
	case known:
		return share
	case linked >= mostListed:
		// The sample gave up there, so the truth lies anywhere from that to all.
		return (share + 1) / 2
	}
	return guessedHasShare
}

func (p *planner) compareShare(c *filter.Compare) float64 {
	population := p.population(c.Field.Owner)
	if c.Expected > 0 {
		return min(c.Expected/population, 1)
	}
	if c.Kind == filter.Equality && c.Field.Key {
		return min(float64(c.Values)/population, 1)
	}
	if n, known := p.matches(c); known {
		return min(max(n, 0.5)/population, 1)
	}
	switch {
	case c.Kind == filter.Search:
		return searchShare
	case c.Kind == filter.Range || c.Field.Scalar == model.Boolean || c.Field.Scalar == model.Enum:
		return rangeShare
	}
	return min(float64(c.Values)*equalityShare, 1)
}

// matches returns how many nodes pass a comparison, if a sample has counted them.
func (p *planner) matches(c *filter.Compare) (float64, bool) {
	if !c.Indexed || c.Values > maxSampledValues {
		return 0, false
	}
	return p.sample(subject{from: origin{compare: c}})
}

// matchingLinks estimates how many links lead to the children that match. Where
// it can name them it asks for their own fan-in, which may be far from the average.
func (p *planner) matchingLinks(e *filter.Exists) float64 {
	share := p.share(e.Edge.Target, e.Where)
	if back, ok := p.wayBack(e); ok {
		if from := p.originAmong(e.Where); from.known() {
			if fanIn, known := p.sample(subject{from: from, edge: back.pred}); known {
				return share * p.population(e.Edge.Target) * fanIn
			}
		}
	}
	return share * p.population(e.Edge.Owner) * p.fanOut(e.Edge)
}

// originAmong returns the first origin that holds all the nodes that pass where.
func (p *planner) originAmong(where filter.Node) origin {
	for _, term := range filter.Terms(where) {
		from := p.originOf(term)
		if e, nested := term.(*filter.Exists); nested {
			if back, ok := p.wayBack(e); ok {
				from = p.originAmong(e.Where).along(back.pred)
			}
		}
		if from.known() {
			return from
		}
	}
	return origin{}
}

// asAverage returns how many average parents have as many links along an edge as these, which may be the few that have any.
func (p *planner) asAverage(parents set, edge *model.Field) float64 {
	if parents.having != edge {
		return parents.size
	}
	return parents.size / p.share(edge.Owner, filter.Has{Field: edge})
}

// reached estimates how many nodes lie along an edge from the parents.
func (p *planner) reached(parents set, edge *model.Field) float64 {
	each := p.fanOut(edge)
	if edge.List && parents.origin.known() {
		if own, known := p.sample(subject{from: parents.origin, edge: edge.Pred}); known {
			each = own
		}
	}
	return min(parents.size*each, p.population(edge.Target))
}
