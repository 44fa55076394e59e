package planner

import (
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// UseSamples
//
// When: a server has measured the counts that a choice hangs on. It does so in the background, once a plan has asked.
//
//	before: every type has 10,000 nodes, every list 10 links, and an equality holds of one node in 1,000
//	after:  count(uid) of each type and indexed comparison, and the links of the very nodes that a filter names
//
// Why: no direction always wins, and averages hide hubs. A sample changes speed, and never an answer.

// subject is what a sample is of: the nodes of a type, those that have an edge or those of an origin; or their links.
type subject struct {
	typ  *model.Type
	has  *model.Field
	from origin
	edge dql.Pred
}

// origin names some nodes in a way that can be sampled: an id or a comparison, and the edges from there.
type origin struct {
	uid     uint64
	compare *filter.Compare
	// via has a line for each predicate, so that an origin can key a map.
	via string
}

// A long list of values is not worth sampling.
const maxSampledValues = 8

// originOf returns the zero origin for a condition that has none.
func (p *planner) originOf(n filter.Node) (o origin) {
	if p.Tuning.Database == nil {
		return o
	}
	switch n := n.(type) {
	case filter.IDs:
		if len(n) == 1 {
			o.uid = n[0]
		}
	case *filter.Compare:
		if n.Indexed && n.Kind == filter.Equality && n.Values <= maxSampledValues {
			o.compare = n
		}
	}
	return o
}

func (o origin) known() bool { return o.uid != 0 || o.compare != nil }

func (o origin) along(pred dql.Pred) origin {
	const longest = 3
	if !o.known() || strings.Count(o.via, "\n") == longest {
		return origin{}
	}
	o.via += pred.String() + "\n"
	return o
}

// mostListed bounds the count of the nodes that have an edge, since that reads each of them.
const mostListed = 20_000

func (s subject) probe() plan.Probe {
	probe := plan.Probe{Edge: s.edge}
	switch {
	case s.has != nil:
		probe.Nodes, probe.Most = dql.Has(s.has.Pred), mostListed
	case s.from.compare != nil:
		probe.Nodes = s.from.compare.Func
	case s.from.uid != 0:
		probe.Nodes = dql.UIDs(s.from.uid)
	default:
		probe.Nodes = dql.Type(s.typ.Dgraph)
	}
	for line := range strings.Lines(s.from.via) {
		name, reverse := strings.CutPrefix(strings.TrimSuffix(line, "\n"), "~")
		probe.Via = append(probe.Via, dql.Pred{Name: name, Reverse: reverse})
	}
	return probe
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
		s.value, s.known = p.Tuning.Database.Sample(of.probe())
		if p.samples == nil {
			p.samples = map[subject]sampled{}
		}
		p.samples[of] = s
		if s.known {
			p.used |= plan.UseSamples
		}
	}
	return s.value, s.known
}

// counted reports whether the size of a type is measured, and no guess.
func (p *planner) counted(t *model.Type) bool {
	if t.Kind == ast.Union {
		return false
	}
	_, known := p.sample(subject{typ: t})
	return known
}

// linked returns how many nodes have a list edge, if they are few enough to count. A write's own links would be missed.
func (p *planner) linked(f *model.Field) (float64, bool) {
	if f.Target == nil || !f.List || f.Pred.Reverse || p.writing {
		return 0, false
	}
	n, known := p.sample(subject{has: f})
	return max(n, 1), known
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
