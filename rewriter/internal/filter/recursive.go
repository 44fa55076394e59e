package filter

import "github.com/gql2dql/gql2dql/internal/data/model"

// Step is the links of an edge that a path may use: those from a node that passes From to one that passes To.
type Step struct {
	Edge     *model.Field
	From, To Node
}

// Open reports whether a path may use every link.
func (s Step) Open() bool { return Is(s.From, True) && Is(s.To, True) }

// Closed reports whether a path may use no link.
func (s Step) Closed() bool { return Is(s.From, False) || Is(s.To, False) }

// Reaches holds of a node from which steps lead to one that passes Goal, and is of the edge's type. Make one with [Reach] or [AtOrBeyond].
type Reaches struct {
	Step
	Goal Node
	// OrSelf means that the node must pass To itself, and that it needs no step if it passes Goal.
	// Without it a path has at least one step, and the Step is open.
	OrSelf bool
}

func (*Reaches) node() {}

// Reach asks for a goal that is one or more steps along an edge, where every link may be used.
func Reach(edge *model.Field, goal Node) Node {
	if Is(goal, False) {
		return False
	}
	return &Reaches{Step: Step{edge, True, True}, Goal: goal}
}

// AtOrBeyond asks for a goal that is the node itself, or is any number of steps from it.
func AtOrBeyond(step Step, goal Node) Node {
	if step.Closed() || Is(goal, False) {
		return All(step.To, goal)
	}
	return &Reaches{Step: step, Goal: goal, OrSelf: true}
}

// with returns the condition with another From, To and Goal, which are given in that order.
func (r *Reaches) with(parts []Node) Node {
	if r.OrSelf {
		return AtOrBeyond(Step{r.Edge, parts[0], parts[1]}, parts[2])
	}
	return Reach(r.Edge, parts[2])
}
