package geo

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

// disc is a ring of many corners, which makes s2 use its indexes.
type disc struct{ x, radius float64 }

func (d disc) ring() (r Ring) {
	const corners = 200
	for i := range corners {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / corners)
		r = append(r, Position{math.Remainder(d.x+d.radius*cos, 360), d.radius * sin})
	}
	return append(r, r[0])
}

func geoJSON(t *testing.T, rings ...Ring) scalar.Value {
	t.Helper()
	text, err := json.Marshal(map[string]any{"type": "Polygon", "coordinates": rings})
	if err != nil {
		t.Fatal(err)
	}
	return scalar.Value{Text: string(text)}
}

func TestDiscsBesideAHole(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 0))
	for range 60 {
		middle := []float64{0, 45, 180}[r.IntN(3)] // the last two cross an edge of s2's cube, and the date line
		outline, hole := disc{middle, 3}, disc{middle, 1}
		apart, radius := float64(r.IntN(15))/10, float64(r.IntN(15))/10+0.05
		piece := disc{middle + apart, radius}
		inHole, overHole := apart+radius < hole.radius, apart-radius < hole.radius
		holed, plain := []Ring{outline.ring(), hole.ring()}, []Ring{piece.ring()}
		for _, c := range []struct {
			operator       string
			value, operand []Ring
			ruledOut       bool
		}{
			{Contains, holed, plain, overHole}, {Within, plain, holed, overHole},
			{Intersects, holed, plain, inHole}, {Intersects, plain, holed, inHole},
			{Contains, holed, holed, false}, {Within, holed, holed, false}, {Intersects, holed, holed[1:], false},
		} {
			holes := NewHoles(c.operator, Coordinates{Polygons: [][]Ring{c.operand}}, 0)
			if got := holes.Contains(geoJSON(t, c.value...)); got != c.ruledOut {
				t.Errorf("%s with %+v and the hole %+v: ruled out is %v", c.operator, piece, hole, got)
			}
		}
	}
}

// Dgraph stores holes that are open, flat or that cross themselves. None of them is near the point.
func TestMalformedHolesRuleOutNothingElsewhere(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 0))
	scribble := func() (ring Ring) {
		for range r.IntN(50) / (1 + r.IntN(10)) {
			ring = append(ring, Position{float64(r.IntN(4)), float64(r.IntN(4))})
		}
		return ring
	}
	outline := disc{0, 20}.ring()
	for range 300 {
		rings := []Ring{outline, scribble()}
		value := geoJSON(t, rings...)
		if NewHoles(Contains, Coordinates{Point: Position{-9, -9}}, 0).Contains(value) {
			t.Fatalf("the hole %v rules out a point far away", rings[1])
		}
		// These have no right answer, but must give one.
		operand := Coordinates{Polygons: [][]Ring{{scribble(), scribble()}, {scribble()}}}
		for _, operator := range []string{Contains, Within, Intersects} {
			NewHoles(operator, operand, 0).Contains(value)
		}
	}
}
