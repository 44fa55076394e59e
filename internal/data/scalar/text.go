package scalar

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// TextOp is a condition on plain text, named as in TextFilter.
type TextOp string

// The conditions.
const (
	Equals     TextOp = "eq"
	Contains   TextOp = "contains"
	StartsWith TextOp = "startsWith"
	EndsWith   TextOp = "endsWith"
)

// TextTest is one condition and its operand.
type TextTest struct {
	Op      TextOp
	Operand string
}

// Text is a [Condition] that holds if all its tests do.
type Text struct {
	Tests      []TextTest
	IgnoreCase bool
}

// Contains implements [Condition].
func (t Text) Contains(v Value) bool {
	if t.IgnoreCase {
		v.Text = Fold(v.Text)
	}
	return !slices.ContainsFunc(t.Tests, func(test TextTest) bool {
		// An operand that is too long to match is not folded, which would take its length in time for every value.
		if len(test.Operand) > utf8.UTFMax*len(v.Text) {
			return true
		}
		if t.IgnoreCase {
			test.Operand = Fold(test.Operand)
		}
		switch test.Op {
		case Contains:
			return !strings.Contains(v.Text, test.Operand)
		case StartsWith:
			return !strings.HasPrefix(v.Text, test.Operand)
		case EndsWith:
			return !strings.HasSuffix(v.Text, test.Operand)
		}
		return v.Text != test.Operand
	})
}

// Cases returns r and the letters that differ from it only in case. It uses Unicode's simple
// folding, which maps one letter to one letter, as Dgraph's patterns do.
func Cases(r rune) []rune {
	cases := []rune{r}
	for other := unicode.SimpleFold(r); other != r; other = unicode.SimpleFold(other) {
		cases = append(cases, other)
	}
	return cases
}

// Fold returns one spelling, in lower case, for all the texts that differ only in case.
func Fold(text string) string {
	return strings.Map(func(r rune) rune {
		if r < utf8.RuneSelf {
			return unicode.ToLower(r)
		}
		cases := Cases(r)
		if lower := unicode.ToLower(unicode.ToUpper(slices.Min(cases))); slices.Contains(cases, lower) {
			return lower
		}
		return slices.Min(cases)
	}, text)
}
