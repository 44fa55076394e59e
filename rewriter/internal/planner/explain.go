package planner

import (
	"fmt"
	"math"
	"slices"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

func (r *request) notef(format string, args ...any) {
	if r.Explain && !r.quiet {
		r.plan.Notes = append(r.plan.Notes, fmt.Sprintf(format, args...))
	}
}

// noteForward says why a nested filter runs from that many parents, and what would spare a scan.
func (r *request) noteForward(e *filter.Exists, parents float64, how string) {
	if !r.Explain {
		return
	}
	_, reversible := r.wayBack(e)
	why := fmt.Sprintf("it costs %s, and going back about %.0f", reads(r.forwardCost(e.Hop, parents)), r.backwardCost(e))
	switch {
	case r.Direction == Forward:
		why = "the strategy asks for it"
	case reversible:
		why += r.indexHint(e)
	case !e.Typed && !provesAlive(e.Where):
		why = "a link to a deleted node counts here, as in Dgraph's @cascade"
	default:
		why = noWayBack(e.Edge)
	}
	r.notef("%s: %s from about %.0f parents, since %s", e.Edge, how, parents, why)
}

func noWayBack(edge *model.Field) string {
	if edge.Inverse != nil {
		return fmt.Sprintf("the pair with %s is not known to be in step (see --inverse and doctor)", edge.Inverse)
	}
	return "the edge has no way back; @hasInverse or apply --reverse would give it one"
}

// noteBackward says why a nested filter runs from its children. Parents is negative if it starts the search.
func (r *request) noteBackward(e *filter.Exists, parents float64) {
	if !r.Explain {
		return
	}
	if parents < 0 {
		parents = r.population(e.Edge.Owner)
	}
	t, terms := e.Edge.Target, filter.Terms(e.Where)
	start := "a scan of " + t.Name
	if i := r.bestStart(t, terms); i >= 0 {
		switch first := terms[i].(type) {
		case *filter.Compare:
			start = "the index of " + first.Field.String()
		case *filter.Reaches:
			start = "the result for " + first.Edge.String() + model.RecursiveSuffix
		case *filter.Exists:
			start = "the result for " + first.Edge.String()
		default:
			start = "the " + t.Name + " nodes that the filter names"
		}
	}
	why := "the strategy asks for it"
	if r.Direction != Backward {
		why = fmt.Sprintf("it costs %s, and a cascade about %.0f", reads(r.backwardCost(e)), r.forwardCost(e.Hop, parents))
	}
	back, _ := r.wayBack(e)
	r.notef("%s: inverse from %s, back along %s, since %s%s", e.Edge, start, back.pred, why, r.indexHint(e))
}

func reads(cost float64) string {
	if cost < 1.5 {
		return "about one read"
	}
	return fmt.Sprintf("about %.0f reads", cost)
}

// indexHint names the index that would let a nested filter start from its children.
func (p *planner) indexHint(e *filter.Exists) string {
	terms := filter.Terms(e.Where)
	i := slices.IndexFunc(terms, func(term filter.Node) bool {
		c, ok := term.(*filter.Compare)
		// A rule tests some indexed values a second time, without their index.
		return ok && !c.Indexed && !c.ByValue && !math.IsInf(c.Expected, 1)
	})
	if i < 0 || p.bestStart(e.Edge.Target, terms) >= 0 {
		return ""
	}
	c, _ := terms[i].(*filter.Compare)
	switch {
	case c.Wants != "":
		return "" // it has a note of its own
	case c.Kind == filter.Search:
		return "; a pattern with three fixed characters in a row could use the index of " + c.Field.String()
	case c.Field.Scalar.Numeric() || c.Field.Scalar == "DateTime":
		return "; @search on " + c.Field.String() + " would spare the scan"
	}
	return "; @search(by: [exact]) on " + c.Field.String() + " would spare the scan"
}
