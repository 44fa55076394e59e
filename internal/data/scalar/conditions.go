package scalar

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Condition is a test that the front-end runs on values.
type Condition interface{ Contains(Value) bool }

// Pattern is Dgraph's regexp. It gives Doubt for the texts that Dgraph reads in its own way: line by line, and an empty one not at all.
type Pattern struct {
	*regexp.Regexp
	Doubt bool
}

// Contains implements [Condition].
func (p Pattern) Contains(v Value) bool {
	if v.Text == "" || strings.Contains(v.Text, "\n") {
		return p.Doubt
	}
	return p.MatchString(v.Text)
}

// Word is one term of Dgraph's term index, in lower-case ASCII. It gives Doubt
// where the answer hangs on how Dgraph splits text at punctuation, or beyond ASCII.
type Word struct {
	Text  string
	Doubt bool
}

// Contains implements [Condition].
func (w Word) Contains(v Value) bool {
	runs, _, known := Words(v.Text)
	switch {
	case !known:
		return w.Doubt
	case !slices.Contains(runs, w.Text):
		return false
	}
	return w.Doubt || slices.Contains(strings.Fields(strings.ToLower(v.Text)), w.Text)
}

// Words returns the runs of letters and digits in ASCII text, and whether only spaces part them.
func Words(text string) (runs []string, spaced, known bool) {
	if strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf }) {
		return nil, false, false
	}
	spaced = true
	runs = strings.FieldsFunc(strings.ToLower(text), func(r rune) bool {
		parts := !unicode.IsLetter(r) && !unicode.IsDigit(r)
		spaced = spaced && (!parts || r == ' ')
		return parts
	})
	return runs, spaced, true
}
