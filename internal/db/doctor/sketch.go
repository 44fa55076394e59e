package doctor

import "hash/maphash"

// link is a link in the direction of the check's Edge, whichever side it was read from.
type link struct{ from, to uint64 }

// loneLink is a link that only one side has. Mirrored means that this is the inverse.
type loneLink struct {
	link
	mirrored bool
}

const (
	rowBits  = 15
	rowCells = 1 << rowBits
	// sketchHolds is how many lone links a sketch is all but sure to give back.
	sketchHolds = 2 * rowCells
)

// sketch finds the difference of two sets of links in constant memory. It is an invertible Bloom lookup table:
// a link is added to one cell in each row, and its other half is subtracted from the same cells. So only
// lone links leave a trace, and one that has a cell to itself can be read from that cell.
type sketch struct {
	seed maphash.Seed
	rows [3][rowCells]cell
}

// cell holds sums, which wrap around.
type cell struct{ count, from, to, hash uint64 }

// minusOne is -1 in a sum that wraps around.
const minusOne = ^uint64(0)

func newSketch() *sketch { return &sketch{seed: maphash.MakeSeed()} }

// add adds a link of the Edge, or subtracts a mirrored one.
func (s *sketch) add(l link, mirrored bool) {
	sign := uint64(1)
	if mirrored {
		sign = minusOne
	}
	hash := maphash.Comparable(s.seed, l)
	for row := range s.rows {
		c := &s.rows[row][hash>>(row*rowBits)%rowCells]
		c.count += sign
		c.from += sign * l.from
		c.to += sign * l.to
		c.hash += sign * hash
	}
}

// drain takes the lone links out. It reports false if there are too many to tell apart.
func (s *sketch) drain() (lone []loneLink, complete bool) {
	// Taking one link out may leave another alone in its cell.
	for before := -1; before < len(lone); {
		before, complete = len(lone), true
		for row := range s.rows {
			for i := range s.rows[row] {
				c := s.rows[row][i]
				complete = complete && c == cell{}
				if found, alone := s.onlyLinkIn(c); alone {
					lone = append(lone, found)
					s.add(found.link, !found.mirrored)
				}
			}
		}
	}
	return lone, complete
}

func (s *sketch) onlyLinkIn(c cell) (loneLink, bool) {
	if c.count != 1 && c.count != minusOne {
		return loneLink{}, false
	}
	l := link{c.count * c.from, c.count * c.to}
	return loneLink{l, c.count == minusOne}, maphash.Comparable(s.seed, l) == c.count*c.hash
}
