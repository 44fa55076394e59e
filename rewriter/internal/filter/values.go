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

// OnValues returns what n implies of a node's own values, for gql2dql to test. Its leaves are [*Scan].
func OnValues(n Node) Node {
	return implied(n, True, func(leaf Node, ifUnsure Const) Node {
		switch leaf := leaf.(type) {
		case IsType:
			name := scalar.Value{Kind: model.String, Text: leaf.Type.Dgraph}
			return scanFor(typeField, scalar.Equal(name))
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
				return compareOnValues(leaf, ifUnsure)
			}
		}
		return ifUnsure
	})
}

// InVariables returns what n implies of a node's single values, for DQL to test without an index.
func InVariables(n Node) Node {
	return implied(n, True, func(leaf Node, ifUnsure Const) Node {
		switch leaf := leaf.(type) {
		case IsType:
			return leaf
		case *Compare:
			if readable(leaf.Field) && !leaf.Field.List && len(leaf.Bounds) > 0 {
				return withoutIndex(leaf)
			}
		}
		return ifUnsure
	})
}

// withoutIndex returns a comparison with Bounds as one that is tested on the values.
func withoutIndex(c *Compare) *Compare {
	byValue := *c
	byValue.Indexed = false
	byValue.Identifies = false
	byValue.ByValue = true
	return &byValue
}

// implied replaces each leaf of n with what leaf returns. A leaf that cannot be tested becomes ifUnsure, which
// is the constant that lets the node pass: true, or false under an odd number of NOTs.
func implied(n Node, ifUnsure Const, leaf func(Node, Const) Node) Node {
	each := func(terms []Node) []Node {
		mapped := make([]Node, len(terms))
		for i, term := range terms {
			mapped[i] = implied(term, ifUnsure, leaf)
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
		return Negate(implied(n.Term, !ifUnsure, leaf))
	}
	return leaf(n, ifUnsure)
}

var typeField = &model.Field{Name: "type", Scalar: model.String, List: true, Pred: model.TypePred, Storage: &dql.Predicate{}}

// readable reports whether a reply holds just the values that a function on the field tests.
func readable(f *model.Field) bool {
	return f.Target == nil && !f.Scalar.Geo() && !f.Embedding && !f.SeveralLanguages()
}

func compareOnValues(c *Compare, ifUnsure Const) Node {
	switch c.Operator {
	case "":
		if len(c.Bounds) > 0 {
			return scanFor(c.Field, c.Bounds...)
		}
	case "regexp":
		end := strings.LastIndexByte(c.Operand, '/')
		if pattern, err := regexp.Compile("(?" + c.Operand[end+1:] + ":" + c.Operand[1:end] + ")"); err == nil {
			return &Scan{Field: c.Field, Passes: scalar.Pattern{Regexp: pattern, IfUnsure: bool(ifUnsure)}}
		}
	case "allofterms", "anyofterms":
		// A text that has a term also has the term's runs of letters, but the reverse need not hold.
		// So an operand with punctuation can rule a node out, but cannot prove that it matches.
		words, spaced, known := scalar.Words(c.Operand)
		if !known || len(words) == 0 || !spaced && ifUnsure == False || c.Field.Pred.Lang != "" {
			break
		}
		terms := make([]Node, len(words))
		for i, word := range words {
			terms[i] = &Scan{Field: c.Field, Passes: scalar.Word{Text: word, IfUnsure: bool(ifUnsure)}}
		}
		if c.Operator == "allofterms" {
			return All(terms...)
		}
		return Any(terms...)
	}
	return ifUnsure
}
