package filter

import (
	"regexp"
	"strings"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

// While another client commits, Dgraph v25.3 may answer from an index of one moment and
// values of another. So a rule is tested again on the values, which agree with each other.

// OnValues returns what n implies of a node's own values, for the front-end to test. Its leaves are [*Scan].
func OnValues(n Node) Node {
	return implied(n, True, func(leaf Node, doubt Const) Node {
		switch leaf := leaf.(type) {
		case IsType:
			name := scalar.Value{Kind: model.String, Text: leaf.Type.Dgraph}
			return scanFor(typeField, scalar.Test{Op: dql.Eq, Values: []scalar.Value{name}})
		case Has:
			if readable(leaf.Field) {
				return &Scan{Field: leaf.Field, Passes: scalar.Everything}
			}
		case *Scan:
			if readable(leaf.Field) {
				return leaf
			}
		case *Compare:
			if readable(leaf.Field) {
				return compareOnValues(leaf, doubt)
			}
		}
		return doubt
	})
}

// InVariables returns what n implies of a node's single values, for DQL to test without an index.
func InVariables(n Node) Node {
	return implied(n, True, func(leaf Node, doubt Const) Node {
		switch leaf := leaf.(type) {
		case IsType:
			return leaf
		case *Compare:
			if readable(leaf.Field) && !leaf.Field.List && len(leaf.Bounds) > 0 {
				byValue := *leaf
				byValue.Indexed, byValue.Identifies, byValue.ByValue = false, false, true
				return &byValue
			}
		}
		return doubt
	})
}

// implied maps the leaves of n. One that cannot be tested becomes doubt, the constant that lets the node pass.
func implied(n Node, doubt Const, leaf func(Node, Const) Node) Node {
	each := func(terms []Node) []Node {
		mapped := make([]Node, len(terms))
		for i, term := range terms {
			mapped[i] = implied(term, doubt, leaf)
		}
		return mapped
	}
	switch n := n.(type) {
	case Const:
		return n
	case And:
		return All(each(n)...)
	case Or:
		return Any(each(n)...)
	case Implied:
		return True
	case Not:
		return Negate(implied(n.Term, !doubt, leaf))
	}
	return leaf(n, doubt)
}

var typeField = &model.Field{Name: "type", Scalar: model.String, List: true, Pred: model.TypePred, Storage: &dql.Predicate{}}

// readable reports whether a reply holds just the values that a function on the field tests.
func readable(f *model.Field) bool {
	return f.Target == nil && !f.Scalar.Geo() && !f.Embedding && !strings.ContainsAny(f.Pred.Lang, ".:")
}

func compareOnValues(c *Compare, doubt Const) Node {
	switch c.Operator {
	case "":
		if len(c.Bounds) > 0 {
			return scanFor(c.Field, c.Bounds...)
		}
	case "regexp":
		end := strings.LastIndexByte(c.Operand, '/')
		if pattern, err := regexp.Compile("(?" + c.Operand[end+1:] + ":" + c.Operand[1:end] + ")"); err == nil {
			return &Scan{Field: c.Field, Passes: scalar.Pattern{Regexp: pattern, Doubt: bool(doubt)}}
		}
	case "allofterms", "anyofterms":
		// A text has no term without having its runs of letters, but may have those without the term.
		words, spaced, known := scalar.Words(c.Operand)
		if !known || len(words) == 0 || !spaced && doubt == False || c.Field.Pred.Lang != "" {
			break
		}
		terms := make([]Node, len(words))
		for i, word := range words {
			terms[i] = &Scan{Field: c.Field, Passes: scalar.Word{Text: word, Doubt: bool(doubt)}}
		}
		if c.Operator == "allofterms" {
			return All(terms...)
		}
		return Any(terms...)
	}
	return doubt
}
