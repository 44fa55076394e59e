package planner

import (
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/bind"
)

// Dgraph v25.3.0 to v25.3.8 may answer with the links of the latest commit, and the values of the
// query's own moment. A rule could then pass on a new owner, while the reply shows the old one's text.
// An edge that is asked for a facet, whether it has one or not, is read at the query's own moment.
//
//	before: v as var(func: type(Note)) @cascade { Note.owner @filter(F) { uid } }
//	after:  v as var(func: type(Note)) @cascade { Note.owner @facets(none) @filter(F) { uid } }
//
// That makes an edge slower to read, so it is done only in writes, and where a rule crosses an edge.

// noFacet is a facet that edges are not expected to have.
const noFacet = "none"

// steadyEdges says which edges are read at the query's own moment.
type steadyEdges int

const (
	noEdges steadyEdges = iota
	// filterEdges are those of the var blocks, in which rules and nested filters are evaluated.
	filterEdges
	// allEdges adds the selected ones, so that the reply reaches no node that the var blocks have not tested.
	allEdges
)

// guardMoments decides which edges of an operation need the guard, and rules out the plans that cannot have it.
func (p *planner) guardMoments(fields []*bind.Field) {
	if !p.Tuning.MixesMoments() {
		return
	}
	for _, f := range fields {
		if f.EdgeRules == bind.NegatedEdgeRule {
			p.steady = allEdges
		} else if f.EdgeRules == bind.PlainEdgeRule || f.Write != nil {
			p.steady = max(p.steady, filterEdges)
		}
	}
	if p.steady != noEdges {
		// One uses uid_in, which takes no facet, and the other tests a filter outside the var blocks.
		p.off |= plan.MatchTargets | plan.CascadeInPlace
	}
}

// rereadMayDiffer reports whether two blocks that both start from s could find different nodes, to a rule's harm.
func (p *planner) rereadMayDiffer(s set) bool { return p.steady == allEdges && s.whole == nil }

// steadyBlocks puts the guard on the edges of a finished request.
func (r *request) steadyBlocks() {
	for i := range r.query.Blocks {
		block := &r.query.Blocks[i]
		if r.steady == allEdges || r.steady == filterEdges && block.Name == "" {
			block.Fields = r.steadyFields(block.Fields)
		}
	}
}

// steadyFields returns a copy, since blocks may share their fields.
func (p *planner) steadyFields(fields []dql.Field) []dql.Field {
	fields = slices.Clone(fields)
	for i := range fields {
		f := &fields[i]
		switch source := f.Source.(type) {
		case dql.Pred:
			if p.Predicates.of(source).edge {
				f.Facet = noFacet
			}
		case dql.Count:
			// Without a filter, Dgraph counts at the right moment.
			if source.Filter != nil {
				source.Facet = noFacet
				f.Source = source
			}
		}
		f.Fields = p.steadyFields(f.Fields)
	}
	return fields
}
