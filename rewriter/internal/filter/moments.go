package filter

import (
	"math"
	"slices"
	"strings"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

// DistrustIndexes returns a rule that no node can pass only because an index is ahead of the values.
// A comparison that admits nodes keeps its index, to start from, and is confirmed on the values.
// One that keeps nodes out is tested on the values alone, since the index may have lost the node.
//
//	some(owner, eq(name, "a"))      =>  some(owner, eq(name, "a") AND eq(val(name), "a"))
//	NOT some(bans, eq(name, "a"))   =>  NOT some(bans, eq(val(name), "a"))
func DistrustIndexes(rule Node) Node { return distrust(rule, true) }

// distrust is told whether n admits: whether more nodes that pass n can only mean more that pass the rule.
func distrust(n Node, admits bool) Node {
	each := func(terms []Node) []Node {
		changed := make([]Node, len(terms))
		for i, term := range terms {
			changed[i] = distrust(term, admits)
		}
		return changed
	}
	switch n := n.(type) {
	case And:
		return All(each(n)...)
	case Or:
		return Any(each(n)...)
	case Not:
		return Negate(distrust(n.Term, !admits))
	case Implied:
		if !admits {
			return True
		}
		// The condition beside it is what confirms the index.
		return Implied{Term: n.Term}
	case *Exists:
		hop := n.Hop
		hop.Where = distrust(hop.Where, admits)
		return Some(hop)
	case *Aggregate:
		hop := n.Hop
		hop.Where = distrust(hop.Where, false)
		return Totals(hop, n.Tests)
	case *Reaches:
		return n.with(each([]Node{n.From, n.To, n.Goal}))
	case *Compare:
		return distrustCompare(n, admits)
	}
	return n
}

func distrustCompare(c *Compare, admits bool) Node {
	if len(c.Bounds) == 0 || !readable(c.Field) || len(c.Field.Storage.Indexes) == 0 {
		return c
	}
	var onValues *Compare
	switch {
	case !c.Field.Storage.List:
		onValues = withoutIndex(c)
	case admits:
		onValues = asPattern(c)
	}
	switch {
	case onValues == nil:
		return c
	case !admits:
		return onValues
	}
	// It passes whatever the index finds, so it must not change the estimates.
	onValues.Expected = math.Inf(1)
	return All(c, onValues)
}

// asPattern returns an equality on texts as a regexp, which a filter tests on a list's values, or nil if it has none.
// No variable can hold a list. The pattern may also pass a text of several lines, so it can only confirm the equality.
func asPattern(c *Compare) *Compare {
	if c.Kind != Equality || c.Field.Scalar != model.String && c.Field.Scalar != model.Enum {
		return nil
	}
	var texts []string
	for _, v := range c.Bounds[0].Values {
		if v.Text == "" || strings.Contains(v.Text, "\n") {
			return nil
		}
		texts = append(texts, string(appendEscaped(nil, v.Text)))
	}
	literal := `/\A(?:` + strings.Join(texts, "|") + `)\z/`
	value, err := dql.Regexp(literal)
	if err != nil { // it is too large
		return nil
	}
	return &Compare{Field: c.Field, Func: dql.Search("regexp", c.Field.Pred, value), Kind: Search, Operator: "regexp", Operand: literal}
}

// Negates reports whether n has a NOT, on any side of an edge.
func Negates(n Node) bool {
	switch n := n.(type) {
	case Not:
		return true
	case And:
		return slices.ContainsFunc(n, Negates)
	case Or:
		return slices.ContainsFunc(n, Negates)
	case *Exists:
		return Negates(n.Where)
	case *Reaches:
		return Negates(n.From) || Negates(n.To) || Negates(n.Goal)
	case *Aggregate:
		return Negates(n.Where) || Negates(n.Tests)
	}
	return false
}
