package scalar

import (
	"slices"

	"github.com/gql2dql/gql2dql/dql"
)

// Set is a set of values, given by its boundaries in ascending order. The lowest values are in the set if
// FromStart is true, and each cut switches between in and out. So x > 5 is one cut, just after 5.
type Set struct {
	FromStart bool
	Cuts      []Cut
}

// Cut is the gap just before or just after a value.
type Cut struct {
	Value Value
	After bool
}

func compareCuts(a, b Cut) int {
	c := Compare(a.Value, b.Value)
	switch {
	case c != 0 || a.After == b.After:
		return c
	case a.After:
		return 1
	}
	return -1
}

// Everything is the set of every value.
var Everything = Set{FromStart: true}

// Passing returns the values that pass a test.
func Passing(test Test) Set {
	if test.Op != dql.Eq {
		below := test.Op == dql.Lt || test.Op == dql.Le
		return Set{below, []Cut{{test.Values[0], test.Op == dql.Le || test.Op == dql.Gt}}}
	}
	var set Set
	sorted := slices.SortedFunc(slices.Values(test.Values), Compare)
	for _, v := range slices.CompactFunc(sorted, func(a, b Value) bool { return Compare(a, b) == 0 }) {
		set.Cuts = append(set.Cuts, Cut{v, false}, Cut{v, true})
	}
	return set
}

// Complement returns the values that are not in s.
func (s Set) Complement() Set { return Set{!s.FromStart, s.Cuts} }

// Union returns the values in any of the sets.
func Union(sets ...Set) Set {
	// Going through all cuts in order, inside counts the sets that contain the current value.
	type change struct {
		Cut
		by int
	}
	var changes []change
	inside := 0
	for _, s := range sets {
		by := 1
		if s.FromStart {
			inside++
			by = -1
		}
		for _, c := range s.Cuts {
			changes = append(changes, change{c, by})
			by = -by
		}
	}
	slices.SortStableFunc(changes, func(a, b change) int { return compareCuts(a.Cut, b.Cut) })
	union := Set{FromStart: inside > 0}
	wasInside := union.FromStart
	for i, c := range changes {
		inside += c.by
		lastAtCut := i+1 == len(changes) || compareCuts(c.Cut, changes[i+1].Cut) != 0
		if lastAtCut && wasInside != (inside > 0) {
			union.Cuts = append(union.Cuts, c.Cut)
			wasInside = !wasInside
		}
	}
	return union
}

// Intersection returns the values in all of the sets.
func Intersection(sets ...Set) Set {
	outside := make([]Set, len(sets))
	for i, s := range sets {
		outside[i] = s.Complement()
	}
	return Union(outside...).Complement()
}

// Contains reports whether v is in the set.
func (s Set) Contains(v Value) bool {
	passed, _ := slices.BinarySearchFunc(s.Cuts, Cut{v, true}, compareCuts)
	return s.FromStart == (passed%2 == 0)
}

// Points returns the single values that make up the set or, if FromStart, that it leaves out.
// It reports false if the set has a range as well.
func (s Set) Points() (points []Value, only bool) {
	for pair := range slices.Chunk(s.Cuts, 2) {
		if len(pair) < 2 || Compare(pair[0].Value, pair[1].Value) != 0 {
			return nil, false
		}
		points = append(points, pair[0].Value)
	}
	return points, true
}
