package doctor

import (
	"maps"
	"testing"
)

func TestASketchGivesBackTheLoneLinksOrSaysThatItCannot(t *testing.T) {
	for _, count := range []uint64{0, 1, 1000, sketchHolds, 2 * sketchHolds} {
		s := newSketch()
		for i := range uint64(100_000) {
			s.add(link{i % 7, i}, false)
			s.add(link{i % 7, i}, true)
		}
		want := map[loneLink]bool{}
		for i := range count {
			l := loneLink{link{1<<63 + i/3, i}, i%2 == 1}
			want[l] = true
			s.add(l.link, l.mirrored)
		}
		lone, complete := s.drain()
		got := map[loneLink]bool{}
		for _, l := range lone {
			got[l] = true
		}
		if complete != (count <= sketchHolds) || complete != maps.Equal(got, want) {
			t.Errorf("of %d lone links it gave %d, and complete is %t", count, len(lone), complete)
		}
	}
}
