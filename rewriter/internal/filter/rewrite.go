package filter

import "slices"

// Rewrite applies a rule to each part of n from the leaves up, including the parts beyond an edge.
// The rule returns nil to leave a part alone, and Rewrite returns nil if nothing changed.
// It builds new nodes and never modifies one, since the trees of @auth rules are shared.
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
			changed = Implied{Term: term}
		}
	case *Exists:
		if where := Rewrite(n.Where, rule); where != nil {
			changed = Some(Hop{Edge: n.Edge, Where: where, Typed: n.Typed})
		}
	case *Reaches:
		if parts := rewriteEach([]Node{n.From, n.To, n.Goal}, rule); parts != nil {
			changed = n.with(parts)
		}
	case *Aggregate:
		if where := Rewrite(n.Where, rule); where != nil {
			rewritten := *n
			rewritten.Where = where
			changed = &rewritten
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
