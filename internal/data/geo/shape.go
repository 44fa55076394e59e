// Package geo corrects Dgraph's geo searches, which treat every polygon as if it had no holes.
// Like Dgraph, it works on a sphere, and an edge is the shortest line between its ends.
package geo

import (
	"encoding/json"
	"slices"

	"github.com/golang/geo/r3"
	"github.com/golang/geo/s2"
)

// Position is a longitude and a latitude, in degrees.
type Position [2]float64

// Ring is a closed line. Its last position repeats its first.
type Ring []Position

// Coordinates is a geometry as it was written: its polygons if it has any, or else a point.
// A polygon's first ring is its outline, and the others are its holes.
type Coordinates struct {
	Point    Position
	Polygons [][]Ring
}

// parse reads GeoJSON. It reports false for a kind of geometry that GraphQL does not have.
func parse(text string) (c Coordinates, ok bool) {
	var written struct {
		Type        string
		Coordinates json.RawMessage
	}
	if json.Unmarshal([]byte(text), &written) != nil {
		return c, false
	}
	var into any
	switch written.Type {
	case "Point":
		into = &c.Point
	case "Polygon":
		c.Polygons = make([][]Ring, 1)
		into = &c.Polygons[0]
	case "MultiPolygon":
		into = &c.Polygons
	default:
		return c, false
	}
	err := json.Unmarshal(written.Coordinates, into)
	return c, err == nil
}

func (c Coordinates) hasHoles() bool {
	return slices.ContainsFunc(c.Polygons, func(rings []Ring) bool { return len(rings) > 1 })
}

// part is one connected piece of a geometry: a polygon, or a point if it has no outline.
type part struct {
	point   s2.Point
	outline *s2.Loop
	holes   []*s2.Loop
}

func (c Coordinates) parts() []part {
	if len(c.Polygons) == 0 {
		return []part{{point: c.Point.onSphere()}}
	}
	var parts []part
	for _, rings := range c.Polygons {
		if len(rings) == 0 {
			continue
		}
		p := part{outline: rings[0].loop()}
		for _, ring := range rings[1:] {
			if hole := ring.loop(); !hole.IsEmpty() {
				p.holes = append(p.holes, hole)
			}
		}
		parts = append(parts, p)
	}
	return parts
}

func (p Position) onSphere() s2.Point {
	return s2.PointFromLatLng(s2.LatLngFromDegrees(p[1], p[0]))
}

// loop returns the area that the ring bounds, whichever way it runs: the one that leaves out the far side of the Earth.
func (r Ring) loop() *s2.Loop {
	points := make([]s2.Point, len(r))
	for i, position := range r {
		points[i] = position.onSphere()
	}
	points = slices.Compact(points)
	if last := len(points) - 1; last > 0 && points[0] == points[last] {
		points = points[:last]
	}
	if len(points) < 3 {
		return s2.EmptyLoop()
	}
	var middle r3.Vector
	for _, point := range points {
		middle = middle.Add(point.Vector)
	}
	// The way that a ring turns would say nothing if it doubles back or crosses itself.
	loop := s2.LoopFromPoints(points)
	if loop.ContainsPoint(s2.PointFromCoords(-middle.X, -middle.Y, -middle.Z)) {
		loop.Invert()
	}
	return loop
}
