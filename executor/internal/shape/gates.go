package shape

import (
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

// emptyRow is a node without values or links.
var emptyRow = text("{}")

// hiddenField writes a field that a rule hides, just as it would be written if the node lacked it.
func (s *shaper) hiddenField(f *plan.Field, of *row) outcome {
	if f.Kind == plan.Walked { // It needs the node's uid, which the empty row lacks.
		s.out = append(s.out, "[]"...)
		return written
	}
	empty := s.open(emptyRow, 0, of.object)
	defer s.close(&empty)
	return s.ungatedField(f, &empty)
}

// closedGate reports whether a rule on the node hides what is left of a column, and if so what the column is instead.
func closedGate(c *plan.Column, n node) (instead scalar.Value, closed bool) {
	for _, gate := range c.Gates {
		if gate.KeysLeft == len(c.Path) && n.text[n.at] == '{' && !n.text.allows(gate.Check, n.at) {
			return gate.Otherwise, true
		}
	}
	return scalar.Value{}, false
}
