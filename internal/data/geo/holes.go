package geo

import (
	"math"
	"slices"
	"sync"

	"github.com/golang/geo/s1"
	"github.com/golang/geo/s2"

	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

// The operators, by their names in GraphQL and DQL.
const (
	Near       = "near"
	Within     = "within"
	Contains   = "contains"
	Intersects = "intersects"
)

const (
	// earthRadius is the one that Dgraph measures by, in metres.
	earthRadius = 6_371_000
	// Farthest is the distance to the other side of the Earth, in metres.
	Farthest = math.Pi * earthRadius
	// touching is how close a point must be to a line to lie on it. It is under a micrometre, and allows for rounding.
	touching s1.Angle = 1e-13
)

// Holes is a [scalar.Condition] on the GeoJSON of the values that Dgraph has found for a search.
// It holds of those that a hole, in the value or in the operand, rules out. The rim of a hole belongs to its polygon.
type Holes struct {
	operator string
	written  Coordinates
	operand  func() []part
	// reach is how far from the operand a value may lie.
	reach s1.Angle
}

// NewHoles returns the condition for one search. The distance, in metres, is zero except for near.
func NewHoles(operator string, operand Coordinates, distance float64) *Holes {
	reach := s1.Angle(distance/earthRadius) + touching
	return &Holes{operator: operator, written: operand, operand: sync.OnceValue(operand.parts), reach: reach}
}

// Matter reports whether a hole can change the search's answer for a value.
func (h *Holes) Matter(valueMayHaveHoles bool) bool {
	// What lies within an outline does so with its holes filled in too.
	return h.written.hasHoles() || valueMayHaveHoles && h.operator != Within
}

// Contains implements [scalar.Condition].
func (h *Holes) Contains(v scalar.Value) bool {
	written, known := parse(v.Text)
	if !known || !h.Matter(written.hasHoles()) {
		return false
	}
	value := written.parts()
	switch h.operator {
	case Within:
		return holeUncovers(h.operand(), value)
	case Contains:
		return holeUncovers(value, h.operand())
	}
	return h.holesSeparate(value, h.operand())
}

// holeUncovers reports whether some part of inner lies inside an outline of outer, but reaches into a hole of each such polygon.
func holeUncovers(outer, inner []part) bool {
	return slices.ContainsFunc(inner, func(piece part) bool {
		uncovered := false
		for _, polygon := range outer {
			// Where there is only one outline, Dgraph has tested it.
			if len(outer) > 1 && !piece.inside(polygon.outline) {
				continue
			}
			if !slices.ContainsFunc(polygon.holes, piece.reachesInto) {
				return false
			}
			uncovered = true
		}
		return uncovered
	})
}

// holesSeparate reports whether some parts of a and b meet when they are filled in, and none do with their holes.
func (h *Holes) holesSeparate(a, b []part) bool {
	separated := false
	for _, one := range a {
		for _, other := range b {
			if h.alone(one, other.holes) || h.alone(other, one.holes) {
				separated = true
			} else if h.meetWhenFilled(one, other) {
				return false
			}
		}
	}
	return separated
}

// alone reports whether p lies in one of the holes, out of reach of its rim.
func (h *Holes) alone(p part, holes []*s2.Loop) bool {
	return slices.ContainsFunc(holes, func(hole *s2.Loop) bool {
		if p.outline == nil {
			return hole.ContainsPoint(p.point) && distanceToRim(p.point, hole) > h.reach
		}
		return hole.Contains(p.outline) && !shareCorner(hole, p.outline)
	})
}

func (h *Holes) meetWhenFilled(a, b part) bool {
	if a.outline == nil {
		a, b = b, a
	}
	switch {
	case a.outline == nil:
		return a.point.Distance(b.point) <= h.reach
	case b.outline == nil:
		return a.outline.ContainsPoint(b.point) || distanceToRim(b.point, a.outline) <= h.reach
	}
	return a.outline.Intersects(b.outline) || shareCorner(a.outline, b.outline)
}

// inside reports whether all of p lies inside an outline, or on it.
func (p part) inside(outline *s2.Loop) bool {
	if p.outline == nil {
		return outline.ContainsPoint(p.point) || distanceToRim(p.point, outline) <= touching
	}
	return outline.Contains(p.outline)
}

// reachesInto reports whether some of p lies in a hole of another polygon, beyond its rim.
func (p part) reachesInto(hole *s2.Loop) bool {
	if p.outline == nil {
		return hole.ContainsPoint(p.point) && distanceToRim(p.point, hole) > touching
	}
	goesRound := slices.ContainsFunc(p.holes, func(own *s2.Loop) bool { return own.Contains(hole) })
	return !goesRound && p.outline.Intersects(hole)
}

func distanceToRim(p s2.Point, loop *s2.Loop) s1.Angle {
	least := s1.InfAngle()
	for i := range loop.NumEdges() {
		edge := loop.Edge(i)
		least = min(least, s2.DistanceFromSegment(p, edge.V0, edge.V1))
	}
	return least
}

func shareCorner(a, b *s2.Loop) bool {
	corners := make(map[s2.Point]bool, a.NumVertices())
	for _, corner := range a.Vertices() {
		corners[corner] = true
	}
	return slices.ContainsFunc(b.Vertices(), func(corner s2.Point) bool { return corners[corner] })
}
