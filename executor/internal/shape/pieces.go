package shape

import (
	"slices"

	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// A reply can be far larger than the data behind it, because it repeats a shared node under each parent. So a pass
// writes such a node once, as a piece, and leaves a gap wherever it belongs. The pass takes time and memory in
// proportion to the data, and still knows the size of the whole reply. Only a reply within the limit has its gaps filled.

// piece is the selection on one shared node.
type piece struct {
	bytes []byte
	gaps  []gap
	// size is the number of bytes once the gaps are filled.
	size   int
	result outcome
	// errs have the paths of the place where the node was first met, which has that many steps.
	errs  gqlerror.List
	depth int
}

// gap is an offset at which something is still missing: a piece, or the answer to a question.
type gap struct {
	offset   int
	piece    *piece
	question *Question
}

type pieceKey struct {
	selection      *plan.Object
	node           *byte
	representation string
}

// writeNode writes the selection on a node. Its representation is nil unless it is an entry of _entities.
// The offset that it returns is the end of the node, unless the node is shared.
func (s *shaper) writeNode(selection *plan.Object, n node, representation []byte) (int, outcome) {
	if n.shared {
		return 0, s.writeShared(selection, n, representation)
	}
	r := s.openNode(n.text, n.at, selection)
	r.representation = representation
	result := s.object(r.variant.Fields, &r)
	return s.close(&r), result
}

func (s *shaper) writeShared(selection *plan.Object, n node, representation []byte) outcome {
	key := pieceKey{selection, n.identity(), string(representation)}
	p := s.pieces[key]
	if p == nil {
		p = s.newPiece(selection, n, representation)
		if s.pieces == nil {
			s.pieces = map[pieceKey]*piece{}
		}
		s.pieces[key] = p
	} else {
		s.repeatErrors(p)
	}
	if p.result == written {
		s.gaps = append(s.gaps, gap{offset: len(s.out), piece: p})
		s.gapBytes += p.size
		s.checkSize()
	}
	return p.result
}

// newPiece writes a node at the end of the reply, and then moves it out.
func (s *shaper) newPiece(selection *plan.Object, n node, representation []byte) *piece {
	start, sizeBefore := len(s.out), s.size()
	gapsBefore, errsBefore := len(s.gaps), len(s.errs)
	_, result := s.writeNode(selection, node{text: n.text, at: n.at}, representation)

	p := &piece{result: result, errs: slices.Clone(s.errs[errsBefore:]), depth: len(s.path)}
	if result == written {
		p.bytes = slices.Clone(s.out[start:])
		p.size = s.size() - sizeBefore
		for _, g := range s.gaps[gapsBefore:] {
			g.offset -= start
			p.gaps = append(p.gaps, g)
		}
	}
	s.undo(start)
	return p
}

// repeatErrors records the errors of a piece again, at the current path.
func (s *shaper) repeatErrors(p *piece) {
	for _, first := range p.errs {
		if !s.hasRoomForError() {
			return
		}
		err := *first
		err.Path = s.errorPath()
		if len(first.Path) > p.depth {
			err.Path = append(err.Path, first.Path[p.depth:]...)
		}
		s.errs = append(s.errs, &err)
	}
}

// size is the number of bytes in the reply so far, once its gaps are filled.
func (s *shaper) size() int { return len(s.out) - s.start + s.gapBytes }

func (s *shaper) checkSize() {
	if s.size() > s.Limits.ReplyBytes {
		panic(malformed{plan.Exceeded("the size of the reply", s.Limits.ReplyBytes, "max-reply-bytes")})
	}
	if s.size() > s.paid {
		s.pay()
	}
}

// pay charges the account a little ahead of the reply. A buffer that grows is held twice while it is copied.
func (s *shaper) pay() {
	const ahead, copies = 4 << 10, 2
	size := s.size() + ahead
	if err := s.Account.Take(copies * (size - s.paid)); err != nil {
		panic(malformed{err})
	}
	s.paid = size
}

// undo takes back what was written from an offset on.
func (s *shaper) undo(mark int) {
	s.out = s.out[:mark]
	for len(s.gaps) > 0 && s.gaps[len(s.gaps)-1].offset >= mark {
		last := len(s.gaps) - 1
		if p := s.gaps[last].piece; p != nil {
			s.gapBytes -= p.size
		}
		s.gaps = s.gaps[:last]
	}
}

// fillGaps puts each piece in its gaps. It works from the end backwards, so that the reply needs no second buffer.
func (s *shaper) fillGaps() {
	end := len(s.out)
	size := end + s.gapBytes
	if cap(s.out) < size {
		// Whoever sends the reply adds a few bytes to it, for which it should not be copied again.
		const spare = 4096
		s.out = append(make([]byte, 0, size+spare), s.out...)
	}
	s.out = s.out[:size]
	shift := s.gapBytes
	for _, g := range slices.Backward(s.gaps) {
		if g.piece == nil {
			continue
		}
		copy(s.out[g.offset+shift:], s.out[g.offset:end])
		shift -= g.piece.size
		g.piece.appendTo(s.out[:g.offset+shift])
		end = g.offset
	}
}

func (p *piece) appendTo(out []byte) []byte {
	copied := 0
	for _, g := range p.gaps {
		if g.piece != nil {
			out = append(out, p.bytes[copied:g.offset]...)
			out = g.piece.appendTo(out)
			copied = g.offset
		}
	}
	return append(out, p.bytes[copied:]...)
}
