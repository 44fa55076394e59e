package filter

import "slices"

// Rewrite applies a rule to each part of n, on this side of an edge and beyond it, from the leaves up.
// The rule returns nil for what it leaves alone, and so does Rewrite. No node is changed, since rules share theirs.
func Rewrite(n Node, rule func(Node) Node) Node {
	var changed Node
	switch n := n.(type) {
	case And:
		if terms := rewriteEach(n, rule); terms != nil {
			changed = All(terms...)
		}
	case Or:
		if terms := rewriteEach(n, rule); terms != nil {
			changed = Any(terms...)
		}
	case Not:
		if term := Rewrite(n.Term, rule); term != nil {
			changed = Negate(term)
		}
	case Implied:
		if term := Rewrite(n.Term, rule); term != nil {
			changed = Implied{term}
		}
	case *Exists:
		if where := Rewrite(n.Where, rule); where != nil {
			changed = Some(Hop{n.Edge, where, n.Typed})
		}
	case *Aggregate:
		if where := Rewrite(n.Where, rule); where != nil {
			changed = Totals(Hop{n.Edge, where, n.Typed}, n.Tests)
		}
	}
	if changed != nil {
		n = changed
	}
	if ruled := rule(n); ruled != nil {
		return ruled
	}
	return changed
}

func rewriteEach(terms []Node, rule func(Node) Node) (changed []Node) {
	for i, term := range terms {
		if rewritten := Rewrite(term, rule); rewritten != nil {
			if changed == nil {
				changed = slices.Clone(terms)
			}
			changed[i] = rewritten
		}
	}
	return changed
}
