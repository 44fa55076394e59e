package gqlschema

import (
	"fmt"
	"strings"
	"testing"
)

// manyTypes returns a ring of n types that share an interface, each with indexes, an inverse pair and a rule.
func manyTypes(n int) string {
	var sdl strings.Builder
	sdl.WriteString("enum State { ON OFF }\ninterface Node { id: ID! made: DateTime @search links: [Node] }\n")
	for i := range n {
		fmt.Fprintf(&sdl, `type T%[1]d implements Node @auth(query: {rule: "query($me: String!) { queryT%[1]d(filter: {key: {eq: $me}}) { id } }"}) {
  key: String! @id
  text: String @search(by: [term, regexp])
  size: Int @search
  state: State @search
  tags: [String]
  next: [T%[2]d] @hasInverse(field: previous)
  previous: T%[3]d
}
`, i, (i+1)%n, (i+n-1)%n)
	}
	return sdl.String()
}

func BenchmarkLoad(b *testing.B) {
	for _, n := range []int{50, 500, 5000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			sdl := manyTypes(n)
			b.ReportAllocs()
			for b.Loop() {
				mustLoad(b, sdl)
			}
		})
	}
}

// Allocations stand in for time, which a test cannot rely on.
func TestLoadGrowsLinearly(t *testing.T) {
	allocations := func(n int) float64 {
		sdl := manyTypes(n)
		return testing.AllocsPerRun(1, func() { mustLoad(t, sdl) })
	}
	if few, many := allocations(50), allocations(500); many > 11*few {
		t.Errorf("50 types take %.0f allocations, and 500 take %.0f", few, many)
	}
}
