package filter

import (
	"errors"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/model"
	"github.com/gql2dql/gql2dql/internal/scalar"
)

// Values is a set of scalars. DQL tests each function on a list by itself, so
// two functions may match two elements. A condition on one element is therefore
// reduced to a set first, and then to ranges that one function each can test.
//
// The set is a walk along the ordered values: it starts inside if fromStart,
// and changes sides at each cut.
type Values struct {
	fromStart bool
	cuts      []cut
}

// cut is the gap just before or just after a value.
type cut struct {
	value scalar.Value
	after bool
}

func compareCuts(a, b cut) int {
	c := scalar.Compare(a.value, b.value)
	switch {
	case c != 0 || a.after == b.after:
		return c
	case a.after:
		return 1
	}
	return -1
}

// AllValues is the set of every value.
var AllValues = Values{fromStart: true}

// Passing returns the values that pass a test.
func Passing(test scalar.Test) Values {
	if test.Op != dql.Eq {
		below := test.Op == dql.Lt || test.Op == dql.Le
		return Values{below, []cut{{test.Values[0], test.Op == dql.Le || test.Op == dql.Gt}}}
	}
	var set Values
	sorted := slices.SortedFunc(slices.Values(test.Values), scalar.Compare)
	for _, v := range slices.CompactFunc(sorted, func(a, b scalar.Value) bool { return scalar.Compare(a, b) == 0 }) {
		set.cuts = append(set.cuts, cut{v, false}, cut{v, true})
	}
	return set
}

// Complement returns the values that are not in s.
func (s Values) Complement() Values { return Values{!s.fromStart, s.cuts} }

// Union returns the values in any of the sets.
func Union(sets ...Values) Values {
	type change struct {
		cut
		by int
	}
	var changes []change
	inside := 0
	for _, s := range sets {
		by := 1
		if s.fromStart {
			inside, by = inside+1, -1
		}
		for _, c := range s.cuts {
			changes, by = append(changes, change{c, by}), -by
		}
	}
	slices.SortStableFunc(changes, func(a, b change) int { return compareCuts(a.cut, b.cut) })
	union := Values{fromStart: inside > 0}
	was := union.fromStart
	for i, c := range changes {
		inside += c.by
		if last := i+1 == len(changes) || compareCuts(c.cut, changes[i+1].cut) != 0; last && was != (inside > 0) {
			union.cuts, was = append(union.cuts, c.cut), !was
		}
	}
	return union
}

// Intersection returns the values in all of the sets.
func Intersection(sets ...Values) Values {
	outside := make([]Values, len(sets))
	for i, s := range sets {
		outside[i] = s.Complement()
	}
	return Union(outside...).Complement()
}

// SomeElement holds if the list field has an element in the set.
func SomeElement(f *model.Field, set Values) (Node, error) {
	cuts := set.cuts
	if len(cuts) == 0 {
		return All(Const(set.fromStart), Has{f}), nil
	}
	var terms []Node
	var points []scalar.Value
	bound := func(c cut, before, after dql.Op) {
		if c.after {
			before = after
		}
		terms = append(terms, Compares(f, scalar.Test{Op: before, Values: []scalar.Value{c.value}}))
	}
	if set.fromStart {
		bound(cuts[0], dql.Lt, dql.Le)
		cuts = cuts[1:]
	}
	for ; len(cuts) >= 2; cuts = cuts[2:] {
		if scalar.Compare(cuts[0].value, cuts[1].value) == 0 {
			points = append(points, cuts[0].value)
			continue
		}
		term, err := bounded(f, cuts[0], cuts[1])
		if err != nil {
			return nil, err
		}
		terms = append(terms, term)
	}
	if len(cuts) == 1 {
		bound(cuts[0], dql.Ge, dql.Gt)
	}
	return Any(append(terms, Compares(f, scalar.Test{Op: dql.Eq, Values: points}))...), nil
}

// bounded closes the ends of a range, since between is the only function that tests one element twice.
func bounded(f *model.Field, from, to cut) (Node, error) {
	low, high := from.value, to.value
	if from.after {
		low = neighbour(low, 1)
	}
	switch {
	case to.after:
		return Between(f, low, high), nil
	case high.Kind == model.String || high.Kind == model.Enum:
		return stringsBelow(f, low, high)
	}
	return Between(f, low, neighbour(high, -1)), nil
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

// stringsBelow tests low <= s < high. No string comes just before "b": those
// below it are the ones up to "a"+lastRune, and the ones that start so.
func stringsBelow(f *model.Field, low, high scalar.Value) (Node, error) {
	last, size := utf8.DecodeLastRuneInString(high.Text)
	high.Text = high.Text[:len(high.Text)-size]
	if last == 0 {
		return Between(f, low, high), nil
	}
	if last--; !utf8.ValidRune(last) {
		last = 0xd7ff // the one below the surrogates
	}
	high.Text += string(last) + lastRune
	if f.Scalar == model.Enum {
		return Between(f, low, high), nil
	}
	// Dgraph matches patterns line by line.
	if strings.Contains(high.Text, "\n") || low.Text > high.Text {
		return nil, errors.New("DQL cannot test one element exactly against this open upper bound; use le or between")
	}
	pattern, err := dql.Regexp(`/\A` + regexp.QuoteMeta(strings.TrimSuffix(high.Text, lastRune)) + `\x{10ffff}/`)
	return Any(Between(f, low, high), &Compare{Field: f, Func: dql.Search("regexp", f.Pred, pattern), Kind: Search}), err
}
