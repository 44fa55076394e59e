package filter

import (
	"math"
	"regexp"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

// maxExcluded bounds [otherThan], which doubles with each value.
const maxExcluded = 4

// SomeElement holds if the list field has an element in the set.
//
// DQL tests each function on a list by itself, so two functions may match two
// elements. The set is therefore split into parts that one function each can
// test. Where the list's index rules that out, gql2dql reads the lists and tests them itself.
func SomeElement(f *model.Field, set scalar.Set) Node {
	points, onlyPoints := set.Points()
	switch {
	case len(set.Cuts) == 0:
		return All(Const(set.FromStart), Has{f})
	case orderedByDgraph(f):
		if node, exact := ranges(f, set); exact {
			return node
		}
	case !onlyPoints || !f.Equatable():
		// Dgraph answers from an index if there is one, and fails if that has no order.
	case !set.FromStart:
		return Compares(f, scalar.Equal(points...))
	case len(points) <= maxExcluded:
		return otherThan(f, points, 0)
	}
	return &Scan{Field: f, Passes: set}
}

// otherThan holds if the list has an element that is none of the values. DQL cannot ask that, so it asks whether the
// list is longer than the number of those values that it has. Found counts the values already assumed to be in it.
func otherThan(f *model.Field, values []scalar.Value, found int64) Node {
	switch {
	case len(values) == 0 && found == 0:
		return Has{f}
	case len(values) == 0:
		return Length{f, dql.Gt, found}
	}
	lacks := Negate(Compares(f, scalar.Equal(values[:1]...)))
	return Any(otherThan(f, values[1:], found+1), All(lacks, otherThan(f, values[1:], found)))
}

// ranges tests each range of the set with one function. It reports false if some range has no exact test.
func ranges(f *model.Field, set scalar.Set) (node Node, exact bool) {
	cuts := set.Cuts
	var terms []Node
	var points []scalar.Value
	bound := func(c scalar.Cut, before, after dql.Op) {
		if c.After {
			before = after
		}
		terms = append(terms, Compares(f, scalar.Test{Op: before, Values: []scalar.Value{c.Value}}))
	}
	if set.FromStart {
		bound(cuts[0], dql.Lt, dql.Le)
		cuts = cuts[1:]
	}
	for ; len(cuts) >= 2; cuts = cuts[2:] {
		if scalar.Compare(cuts[0].Value, cuts[1].Value) == 0 {
			points = append(points, cuts[0].Value)
			continue
		}
		term := bounded(f, cuts[0], cuts[1])
		if term == nil {
			return nil, false
		}
		terms = append(terms, term)
	}
	if len(cuts) == 1 {
		bound(cuts[0], dql.Ge, dql.Gt)
	}
	return Any(append(terms, Compares(f, scalar.Equal(points...)))...), true
}

// bounded tests for an element between two cuts, or returns nil if that cannot be done exactly. Only between
// tests both bounds on the same element, and it includes them, so an open end moves to the next value inside.
func bounded(f *model.Field, from, to scalar.Cut) Node {
	low, high := from.Value, to.Value
	if from.After {
		low = neighbour(low, 1)
	}
	switch {
	case to.After:
		return Between(f, low, high)
	case high.Kind == model.String || high.Kind == model.Enum:
		return stringsBelow(f, low, high)
	}
	return Between(f, low, neighbour(high, -1))
}

// neighbour returns the next value above or below. A string has one only above.
func neighbour(v scalar.Value, step int64) scalar.Value {
	switch v.Kind {
	case model.Float:
		v.Float = math.Nextafter(v.Float, math.Inf(int(step)))
	case model.DateTime:
		return scalar.OfTime(v.Time().Add(time.Duration(step)))
	case model.String, model.Enum:
		v.Text += "\x00"
	default:
		v.Int += step
	}
	return v
}

const lastRune = string(unicode.MaxRune)

// stringsBelow tests low <= s < high. No string comes just before "b", so the strings below
// it are found in two parts: those up to "a"+lastRune, and those that start with "a"+lastRune.
func stringsBelow(f *model.Field, low, high scalar.Value) Node {
	last, size := utf8.DecodeLastRuneInString(high.Text)
	high.Text = high.Text[:len(high.Text)-size]
	if last == 0 {
		return Between(f, low, high)
	}
	last--
	if !utf8.ValidRune(last) {
		last = 0xd7ff // the one below the surrogates
	}
	high.Text += string(last) + lastRune
	if f.Scalar == model.Enum {
		return Between(f, low, high)
	}
	// Dgraph matches patterns line by line.
	if strings.Contains(high.Text, "\n") || low.Text > high.Text {
		return nil
	}
	pattern, err := dql.Regexp(`/\A` + regexp.QuoteMeta(strings.TrimSuffix(high.Text, lastRune)) + `\x{10ffff}/`)
	if err != nil {
		return nil
	}
	return Any(Between(f, low, high), &Compare{Field: f, Func: dql.Search("regexp", f.Pred, pattern), Kind: Search})
}
