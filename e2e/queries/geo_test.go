package queries

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

var geoSearches = flag.Int("geo-searches", 120, "random searches among polygons with holes")

const parks = `
	type Park { key: String! @id  spot: Point @search  area: Polygon @search  areas: MultiPolygon @search  town: Town }
	type Town { key: String! @id  parks: [Park] @hasInverse(field: town) }
	type Zone @auth(add: {rule: "query { queryZone(filter: {area: {contains: {point: {longitude: 5, latitude: 5}}}}) { key } }"}) {
		key: String! @id  area: Polygon @search
	}
	# Dgraph.Authorization {"VerificationKey": "key", "Header": "X-Token", "Namespace": "app", "Algo": "HS256"}`

// box is a rectangle, in degrees.
type box struct{ west, south, east, north float64 }

func square(low, high float64) box { return box{low, low, high, high} }

func pointRef(x, y float64) string { return fmt.Sprintf("{longitude: %v, latitude: %v}", x, y) }

func (b box) has(x, y float64) bool { return b.west < x && x < b.east && b.south < y && y < b.north }

// polygon is an outline, and then its holes.
type polygon []box

func (p polygon) has(x, y float64) bool {
	return p[0].has(x, y) && !slices.ContainsFunc(p[1:], func(hole box) bool { return hole.has(x, y) })
}

func (p polygon) String() string {
	var rings []string
	for i, b := range p {
		corners := []string{pointRef(b.west, b.south), pointRef(b.east, b.south), pointRef(b.east, b.north), pointRef(b.west, b.north), pointRef(b.west, b.south)}
		if i%2 == 1 { // a ring may run either way
			slices.Reverse(corners)
		}
		rings = append(rings, fmt.Sprintf("{points: %v}", corners))
	}
	return fmt.Sprintf("{coordinates: %v}", rings)
}

func TestHolesAndLargeCircles(t *testing.T) {
	ring, island := polygon{square(0, 10), square(3, 7)}, polygon{square(4, 6)}
	db.Install(t, parks)
	db.BuiltIn.Data(t, fmt.Sprintf(`mutation { addPark(input: [
		{key: "ring", area: %[1]v, areas: {polygons: [%[1]v]}, spot: %[3]s, town: {key: "outer"}},
		{key: "island", area: %[2]v, areas: {polygons: [%[1]v, %[2]v]}, spot: %[4]s, town: {key: "inner"}},
		{key: "far", spot: %[5]s}, {key: "opposite", spot: %[6]s}, {key: "nowhere"}]) { numUids } }`,
		ring, island, pointRef(1, 1), pointRef(5, 5), pointRef(100, 0), pointRef(-180, 0)))
	servers := everyStrategy(t, parks)
	near := func(x, y, metres float64) string {
		return fmt.Sprintf("{near: {coordinate: %s, distance: %.0f}}", pointRef(x, y), metres)
	}
	middle := "{contains: {point: " + pointRef(5, 5) + "}}"
	for _, c := range []struct{ filter, want, dgraph string }{
		{"area: " + middle, "island", "island ring"},
		{"areas: " + middle, "island", "island ring"},
		{"not: {area: " + middle + "}, has: area", "ring", ""},
		{"area: {contains: {point: " + pointRef(3, 5) + "}}", "ring", "ring"},
		{fmt.Sprintf("area: {contains: {polygon: %v}}", polygon{square(2, 8)}), "", "ring"},
		{fmt.Sprintf("area: {contains: {polygon: %v}}", polygon{square(1, 9), square(3, 7)}), "ring", "ring"},
		{fmt.Sprintf("area: {intersects: {polygon: %v}}", polygon{square(4.5, 5.5)}), "island", "island ring"},
		{fmt.Sprintf("area: {intersects: {polygon: %v}}", polygon{square(3, 7)}), "island ring", "island ring"},
		{fmt.Sprintf("area: {intersects: {multiPolygon: {polygons: [%v]}}}", polygon{square(-2, 12), square(-1, 11)}), "", "island ring"},
		{fmt.Sprintf("area: {within: {polygon: %v}}", polygon{square(-1, 11), square(3.5, 6.5)}), "ring", "island ring"},
		{fmt.Sprintf("spot: {within: {polygon: %v}}", ring), "ring", "island ring"},
		{"area: " + near(5, 5, 200e3), "island", "island ring"},
		{"area: " + near(5, 5, 240e3), "island ring", "island ring"},
		{"spot: " + near(0, 0, 11_000e3), "island ring", "island ring"},
		{"spot: " + near(0, 0, 11_200e3), "far island ring", "far island ring"},
		{"spot: " + near(0, 0, 20_015e3), "far island ring", "far island ring"},
		{"spot: " + near(0, 0, 20_016e3), "far island opposite ring", "far island ring"},
		{"spot: " + near(0, 0, 40_000e3), "far island opposite ring", ""},
		{"area: " + near(0, 0, 40_000e3), "island ring", "ring"},
		{"area: " + near(-175, -5, 19_000e3), "", ""},
		{"area: " + near(-175, -5, 19_500e3), "ring", "ring"},
	} {
		query := "{ queryPark(filter: {" + c.filter + "}, order: {asc: key}) { key } }"
		for i, server := range servers {
			if got := leaves(server.Ask(t, query)); got != c.want {
				t.Errorf("%s under %s: got %q, want %q", query, harness.Strategies[i], got, c.want)
			}
		}
		if got := leaves(db.BuiltIn.Ask(t, query)); got != c.dgraph {
			t.Errorf("%s: Dgraph answers %q, want %q", query, got, c.dgraph)
		}
	}
	for _, server := range servers {
		if got := leaves(server.Ask(t, "{ queryTown(filter: {parks: {area: "+middle+"}}) { key } }")); got != "inner" {
			t.Errorf("across an edge: got %q", got)
		}
	}
	for _, step := range [][2]string{
		{fmt.Sprintf(`addZone(input: {key: "ring", area: %v}) { numUids }`, ring), "null"},
		{fmt.Sprintf(`addZone(input: {key: "island", area: %v}) { numUids }`, island), "1"},
		{"deletePark(filter: {area: " + middle + "}) { park { key } }", "island"},
	} {
		if got := leaves(as(t, servers[0], "ann").Ask(t, "mutation { "+step[0]+" }")); got != step[1] {
			t.Errorf("%s: got %q, want %q", step[0], got, step[1])
		}
	}
}

// The random shapes are small, so that the Earth is as good as flat. Their corners lie on a grid with
// cells of gridStep degrees, and the operands' are half a cell off, so that no two shapes merely touch.
const (
	gridCells = 16
	gridStep  = 0.01
)

// randomPolygons returns a polygon, which mostly has holes, and now and then an island in the first.
func randomPolygons(r *rand.Rand, shift float64) []polygon {
	inside := func(b box) (box, bool) {
		width, height := int(b.east-b.west)-2, int(b.north-b.south)-2
		margin := func(room int) float64 { return float64(1 + r.IntN(max(room/2, 1))) }
		inner := box{b.west + margin(width), b.south + margin(height), b.east - margin(width), b.north - margin(height)}
		return inner, inner.west < inner.east && inner.south < inner.north
	}
	outline, _ := inside(square(0, gridCells))
	if r.IntN(3) == 0 {
		outline = square(float64(r.IntN(2)), gridCells-float64(r.IntN(2)))
	}
	polygons := []polygon{{outline}}
	if hole, fits := inside(outline); fits && r.IntN(5) > 0 {
		polygons[0] = append(polygons[0], hole)
		if island, fits := inside(hole); fits && r.IntN(2) == 0 {
			polygons = append(polygons, polygon{island})
		}
	}
	for _, p := range polygons {
		for i, b := range p {
			p[i] = box{(b.west + shift) * gridStep, (b.south + shift) * gridStep, (b.east + shift) * gridStep, (b.north + shift) * gridStep}
		}
	}
	return polygons
}

// patches calls visit with the middle of each quarter of a cell. Every shape is made of such quarters.
func patches(visit func(x, y float64)) {
	for i := range 2*gridCells + 2 {
		for j := range 2*gridCells + 2 {
			visit((float64(i)/2+0.25)*gridStep, (float64(j)/2+0.25)*gridStep)
		}
	}
}

func covered(polygons []polygon, x, y float64) bool {
	return slices.ContainsFunc(polygons, func(p polygon) bool { return p.has(x, y) })
}

// overlap says whether some patch lies in both shapes, only in the first, and only in the second.
func overlap(a, b []polygon) (both, onlyA, onlyB bool) {
	patches(func(x, y float64) {
		inA, inB := covered(a, x, y), covered(b, x, y)
		both, onlyA, onlyB = both || inA && inB, onlyA || inA && !inB, onlyB || inB && !inA
	})
	return both, onlyA, onlyB
}

// cellsAway returns the distance from a point to a shape, in cells.
func cellsAway(polygons []polygon, x, y float64) float64 {
	least := math.Inf(1)
	patches(func(px, py float64) {
		if covered(polygons, px, py) {
			least = min(least, math.Hypot(max(math.Abs(px-x)/gridStep-0.25, 0), max(math.Abs(py-y)/gridStep-0.25, 0)))
		}
	})
	return least
}

func randomSearch(r *rand.Rand) (operator string, holds func(value []polygon) bool) {
	operand := randomPolygons(r, 0.5)
	x, y := (float64(r.IntN(gridCells))+0.5)*gridStep, (float64(r.IntN(gridCells))+0.5)*gridStep
	switch r.IntN(6) {
	case 0:
		return "contains: {point: " + pointRef(x, y) + "}", func(value []polygon) bool { return covered(value, x, y) }
	case 1:
		const metresInACell = 111_195 * gridStep
		cells := float64(r.IntN(3)) + 0.8
		operator = fmt.Sprintf("near: {coordinate: %s, distance: %.0f}", pointRef(x, y), cells*metresInACell)
		return operator, func(value []polygon) bool { return cellsAway(value, x, y) < cells }
	case 2:
		return fmt.Sprintf("within: {polygon: %v}", operand[0]), func(value []polygon) bool {
			_, outside, _ := overlap(value, operand[:1])
			return !outside
		}
	case 3:
		last := operand[len(operand)-1:]
		return fmt.Sprintf("contains: {polygon: %v}", last[0]), func(value []polygon) bool {
			_, _, outside := overlap(value, last)
			return !outside
		}
	}
	return fmt.Sprintf("intersects: {multiPolygon: {polygons: %v}}", operand), func(value []polygon) bool {
		both, _, _ := overlap(value, operand)
		return both
	}
}

func TestRandomPolygonsWithHoles(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 0))
	db.Install(t, parks)
	values := make([][]polygon, 40)
	var inputs []string
	for i := range values {
		values[i] = randomPolygons(r, 0)
		inputs = append(inputs, fmt.Sprintf(`{key: "p%02d", area: %v, areas: {polygons: %v}}`, i, values[i][0], values[i]))
	}
	servers := everyStrategy(t, parks)
	servers[0].Data(t, fmt.Sprintf("mutation { addPark(input: %v) { numUids } }", inputs))
	corrected := 0
	for i := range *geoSearches {
		operator, holds := randomSearch(r)
		field := []string{"area", "areas"}[r.IntN(2)]
		var keys []string
		for n, value := range values {
			if field == "area" {
				value = value[:1]
			}
			if holds(value) {
				keys = append(keys, fmt.Sprintf("p%02d", n))
			}
		}
		query := fmt.Sprintf("{ queryPark(filter: {%s: {%s}}, order: {asc: key}) { key } }", field, operator)
		want := strings.Join(keys, " ")
		if got := leaves(servers[i%len(servers)].Ask(t, query)); got != want {
			t.Fatalf("%s\n got %s\nwant %s", query, got, want)
		}
		if leaves(db.BuiltIn.Ask(t, query)) != want {
			corrected++
		}
	}
	if corrected < *geoSearches/4 {
		t.Errorf("holes changed only %d of %d answers", corrected, *geoSearches)
	}
}
