package bind

import (
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// EdgeRules says whether an operation has rules that cross an edge. It is only worked out for a Dgraph that
// mixes moments, which may take edges and indexes from a commit that came after the values that it returns.
type EdgeRules int

// Each kind asks more of a plan than the one before.
const (
	NoEdgeRule EdgeRules = iota
	// PlainEdgeRule admits only the nodes that it has been tested on.
	PlainEdgeRule
	// NegatedEdgeRule has a NOT, and so admits any node that the plan has failed to test.
	NegatedEdgeRule
)

// atOneMoment makes a rule that crosses an edge fit for such a Dgraph. The planner takes care of the edges.
// A rule on a node's own fields needs nothing here, since it is tested again on the values in the reply.
func (b *binder) atOneMoment(rule filter.Node, action model.Action) filter.Node {
	if action != model.Read || !b.tuning.MixesMoments() || !filter.Nested(rule) {
		return rule
	}
	b.edgeRules = max(b.edgeRules, PlainEdgeRule)
	if filter.Negates(rule) {
		b.edgeRules = NegatedEdgeRule
	}
	return filter.DistrustIndexes(rule)
}
