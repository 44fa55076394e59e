package scalar

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Condition is a test that gql2dql runs on values itself, where DQL cannot.
type Condition interface{ Contains(Value) bool }

// Pattern is Dgraph's regexp function. Dgraph matches a text line by line, and never matches
// an empty one. For such texts Pattern does not imitate it, and answers IfUnsure.
type Pattern struct {
	*regexp.Regexp
	IfUnsure bool
}

// Contains implements [Condition].
func (p Pattern) Contains(v Value) bool {
	if v.Text == "" || strings.Contains(v.Text, "\n") {
		return p.IfUnsure
	}
	return p.MatchString(v.Text)
}

// Word is one term of Dgraph's term index, in lower-case ASCII. It answers IfUnsure where
// the result depends on how Dgraph splits text at punctuation, or at characters beyond ASCII.
type Word struct {
	Text     string
	IfUnsure bool
}

// Contains implements [Condition].
func (w Word) Contains(v Value) bool {
	runs, _, known := Words(v.Text)
	switch {
	case !known:
		return w.IfUnsure
	case !slices.Contains(runs, w.Text):
		return false
	}
	return w.IfUnsure || slices.Contains(strings.Fields(strings.ToLower(v.Text)), w.Text)
}

// Words returns the runs of letters and digits in a text, and whether only spaces separate them.
// If the text is not ASCII, known is false.
func Words(text string) (runs []string, spaced, known bool) {
	if strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf }) {
		return nil, false, false
	}
	spaced = true
	runs = strings.FieldsFunc(strings.ToLower(text), func(r rune) bool {
		separates := !unicode.IsLetter(r) && !unicode.IsDigit(r)
		spaced = spaced && (!separates || r == ' ')
		return separates
	})
	return runs, spaced, true
}
