package filter

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

// Text tests plain text with regular expressions, which need no index in a filter. Where an index can
// help, it uses eq on each spelling, or adds the range that the pattern implies for a plan to start from.
//
//	startsWith: "a.b"  =>  regexp(p, /\Aa\x{2e}b/), and between(p, "a.b", "a.c") to start from
func Text(f *model.Field, text scalar.Text) Node {
	text.Tests = slices.DeleteFunc(slices.Clone(text.Tests), func(t scalar.TextTest) bool { return t.Op != scalar.Equals && t.Operand == "" })
	if i := slices.IndexFunc(text.Tests, func(t scalar.TextTest) bool { return t.Op == scalar.Equals }); i >= 0 {
		// With eq, the other tests can be decided now, on eq's operand.
		operand := text.Tests[i].Operand
		if !text.Contains(scalar.Value{Text: operand}) {
			return False
		}
		if node := equalText(f, operand, text.IgnoreCase); node != nil {
			return node
		}
		text.Tests = text.Tests[i : i+1]
	}
	// Dgraph matches a pattern line by line, and never on an empty text. On a list, two patterns may match different elements.
	unmatchable := func(t scalar.TextTest) bool {
		return t.Operand == "" || strings.Contains(t.Operand, "\n") || slowAsPattern(t, text.IgnoreCase)
	}
	switch {
	case len(text.Tests) == 0:
		return Has{f}
	case len(text.Tests) > 1 && f.Storage.List || slices.ContainsFunc(text.Tests, unmatchable):
		return &Scan{Field: f, Passes: text}
	}
	var terms []Node
	for _, test := range text.Tests {
		c := pattern(f, test, text.IgnoreCase)
		terms = append(terms, c)
		if anchoredAtStart(test) && f.Indexed("exact") && f.Pred.Lang == "" {
			c.Wants = ""
			terms = append(terms, startFor(c, test, text.IgnoreCase))
		}
	}
	return All(terms...)
}

const (
	// longestPattern is the most bytes of an operand that become a pattern, or are spelt in several ways.
	longestPattern = 4096
	// mostSpellings bounds the values of an eq that ignores case, and mostRanges the ranges of such a prefix.
	mostSpellings = 64
	mostRanges    = 9
)

// slowAsPattern reports whether an operand is better tested by gql2dql, which takes linear time. At each character,
// Dgraph follows every match that may have begun earlier. So its work on "aaaa…" grows with the square of the length.
func slowAsPattern(test scalar.TextTest, ignoreCase bool) bool {
	const mostOpenOnAverage = 16
	text := test.Operand
	if len(text) > longestPattern {
		return true
	}
	if anchoredAtStart(test) || len(text) <= mostOpenOnAverage {
		return false
	}
	if ignoreCase {
		text = scalar.Fold(text)
	}
	// After n bytes, border[n] is the length of the longest later match that is still open, and open[n] counts them all.
	border, open := make([]int, len(text)+1), make([]int, len(text)+1)
	total := 0
	for n := 2; n <= len(text); n++ {
		length := border[n-1]
		for length > 0 && text[length] != text[n-1] {
			length = border[length]
		}
		if text[length] == text[n-1] {
			border[n] = length + 1
			open[n] = open[length+1] + 1
		}
		total += open[n]
	}
	return total > mostOpenOnAverage*len(text)
}

// Spelt returns at most how many values, of how many bytes, [Text] makes by spelling operands in upper and lower case.
func Spelt(text scalar.Text) (values, bytes int) {
	for _, test := range text.Tests {
		if !text.IgnoreCase || !anchoredAtStart(test) || len(test.Operand) > longestPattern {
			continue
		}
		copies := 2 * mostRanges
		if test.Op == scalar.Equals {
			copies = mostSpellings
		}
		values += copies
		bytes += copies * len(test.Operand)
	}
	return values, bytes
}

func anchoredAtStart(test scalar.TextTest) bool {
	return test.Op == scalar.Equals || test.Op == scalar.StartsWith
}

// equalText lists the spellings of a text for eq, or returns nil if they are too many or the index would miss some.
func equalText(f *model.Field, operand string, ignoreCase bool) Node {
	if ignoreCase && len(operand) > longestPattern {
		return nil
	}
	texts, whole := spellings(operand, ignoreCase, mostSpellings)
	if !whole || !f.Equatable() || len(f.Storage.Indexes) == 0 && len(texts) > 1 {
		return nil
	}
	c := equals(f, scalar.Equal(texts...))
	if !c.Indexed {
		c.Wants = "hash"
	}
	return c
}

// spellings returns each way to write a text in upper and lower case. If there are more than most,
// it returns those of the longest prefix that has few enough, and whole is false.
func spellings(text string, ignoreCase bool, most int) (starts []scalar.Value, whole bool) {
	starts = []scalar.Value{{Kind: model.String}}
	done := 0
	for i, r := range text {
		cases := scalar.Cases(r)
		if !ignoreCase || len(cases) == 1 {
			continue
		}
		if len(starts)*len(cases) > most {
			return extended(starts, text[done:i], nil), false
		}
		starts = extended(starts, text[done:i], cases)
		done = i + utf8.RuneLen(r)
	}
	return extended(starts, text[done:], nil), true
}

// extended adds to each start some text, and then each of the letters if there are any.
func extended(starts []scalar.Value, text string, letters []rune) (longer []scalar.Value) {
	for _, start := range starts {
		start.Text += text
		if letters == nil {
			longer = append(longer, start)
		}
		for _, r := range letters {
			longer = append(longer, scalar.Value{Kind: model.String, Text: start.Text + string(r)})
		}
	}
	return longer
}

// startFor returns the range of an exact index in which a pattern's matches lie. That of a prefix holds
// one text too many, its upper end, and is exact without that.
func startFor(pattern *Compare, test scalar.TextTest, ignoreCase bool) Implied {
	f := pattern.Field
	within := prefixes(f, test.Operand, ignoreCase)
	one, isOneRange := within.(*Compare)
	if !isOneRange || len(one.Bounds) != 2 || test.Op != scalar.StartsWith || ignoreCase || f.Storage.List {
		return Implied{Term: within}
	}
	end := equals(f, scalar.Equal(one.Bounds[1].Values...))
	end.Expected = 1
	return Implied{Term: All(one, Negate(end)), Replaces: pattern}
}

// prefixes holds of all the texts that begin with start, and of a few others.
func prefixes(f *model.Field, start string, ignoreCase bool) Node {
	starts, _ := spellings(start, ignoreCase, mostRanges)
	ranges := make([]Node, len(starts))
	for i, low := range starts {
		c := bound(f, scalar.Test{Op: dql.Ge, Values: []scalar.Value{low}})
		if last, size := utf8.DecodeLastRuneInString(low.Text); utf8.ValidRune(last + 1) {
			c = between(f, low, scalar.Value{Kind: model.String, Text: low.Text[:len(low.Text)-size] + string(last+1)})
		}
		c.Kind = Search
		ranges[i] = c
	}
	return Any(ranges...)
}

func pattern(f *model.Field, test scalar.TextTest, ignoreCase bool) *Compare {
	literal := []byte("/")
	if anchoredAtStart(test) {
		literal = append(literal, `\A`...)
	}
	literal = appendEscaped(literal, test.Operand)
	if test.Op == scalar.Equals || test.Op == scalar.EndsWith {
		literal = append(literal, `\z`...)
	}
	literal = append(literal, '/')
	if ignoreCase {
		literal = append(literal, 'i')
	}
	value, _ := dql.Regexp(string(literal)) // all but letters, digits and spaces is escaped
	c := &Compare{Field: f, Func: dql.Search("regexp", f.Pred, value), Kind: Search, Operator: "regexp", Operand: string(literal)}
	switch {
	case hasTrigrams(test.Operand, ignoreCase) && f.Indexed("trigram"):
		c.Indexed = true
	case hasTrigrams(test.Operand, ignoreCase):
		c.Wants = "regexp"
	case anchoredAtStart(test) && f.Pred.Lang == "":
		c.Wants = "exact"
	}
	return c
}

// appendEscaped appends a pattern that matches just the text.
func appendEscaped(literal []byte, text string) []byte {
	for _, r := range text {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == ' ' {
			literal = utf8.AppendRune(literal, r)
		} else {
			literal = fmt.Appendf(literal, `\x{%x}`, r)
		}
	}
	return literal
}

// hasTrigrams reports whether Dgraph can look a text up in a trigram index. It gives up on one with many spellings.
func hasTrigrams(text string, ignoreCase bool) bool {
	const mostTrigrams = 12
	if !ignoreCase {
		return len(text) >= 3
	}
	runes := []rune(text)
	for i := 0; i+3 <= len(runes); i++ {
		if _, whole := spellings(string(runes[i:i+3]), true, mostTrigrams); whole {
			return true
		}
	}
	return false
}
