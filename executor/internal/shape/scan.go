package shape

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strconv"

	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// text is a JSON reply from Dgraph. A value is known by the offset of its first byte.
type text []byte

// malformed ends a pass over a reply that is not what the plan asked for.
type malformed struct{ error }

func (t text) fail(at int, what string) {
	panic(malformed{fmt.Errorf("unexpected reply from Dgraph: %s at byte %d", what, at)})
}

// token skips white space, and returns the offset and first byte of what follows.
func (t text) token(i int) (int, byte) {
	for ; i < len(t); i++ {
		if c := t[i]; c > ' ' {
			return i, c
		}
	}
	t.fail(i, "early end")
	return i, 0
}

func (t text) stringEnd(i int) int {
	for j := i + 1; j < len(t); j++ {
		switch t[j] {
		case '"':
			return j + 1
		case '\\':
			j++
		}
	}
	t.fail(i, "unfinished string")
	return i
}

// end returns the offset after the value at i.
func (t text) end(i int) int {
	switch t[i] {
	case '"':
		return t.stringEnd(i)
	case '{', '[':
		for depth := 0; i < len(t); i++ {
			switch t[i] {
			case '"':
				i = t.stringEnd(i) - 1
			case '{', '[':
				depth++
			case '}', ']':
				depth--
				if depth == 0 {
					return i + 1
				}
			}
		}
		t.fail(i, "early end")
	}
	start := i
	for i < len(t) && t[i] > ' ' && t[i] != ',' && t[i] != '}' && t[i] != ']' {
		i++
	}
	if i == start {
		t.fail(i, "no value")
	}
	return i
}

// next moves from the opening of a list or an object, or from the end of an
// entry, to the next entry. If there is none it returns the offset after the closing.
func (t text) next(i int) (at int, more bool) {
	i, c := t.token(i)
	if c == ',' {
		i, c = t.token(i + 1)
	}
	if c == ']' || c == '}' {
		return i + 1, false
	}
	return i, true
}

// key reads the key at i, and returns the offset of its value.
func (t text) key(i int) (key []byte, value int) {
	if t[i] != '"' {
		t.fail(i, "no key")
	}
	end := t.stringEnd(i)
	colon, c := t.token(end)
	if c != ':' {
		t.fail(colon, "no colon")
	}
	value, _ = t.token(colon + 1)
	return t[i+1 : end-1], value
}

// each visits the entries of the list at i. Any other value counts as a list of one, and 0 as an empty one.
func (t text) each(i int, visit func(at int)) {
	if i == 0 {
		return
	}
	if t[i] != '[' {
		visit(i)
		return
	}
	for at, more := t.next(i + 1); more; at, more = t.next(t.end(at)) {
		visit(at)
	}
}

// first returns the first entry of the list at i, or else the value there. Of an empty list it returns the list itself.
func (t text) first(i int) node {
	i, c := t.token(i)
	if c != '[' {
		return t.node(i)
	}
	entry, more := t.next(i + 1)
	if !more {
		return node{text: t, at: i}
	}
	return t.node(entry)
}

// member returns the offset of a key's value in the object at i, or 0. It follows a link, and looks into a list's first entry.
func (t text) member(i int, name string) int {
	i = t.first(i).at
	if t[i] != '{' {
		return 0
	}
	for at, more := t.next(i + 1); more; {
		key, value := t.key(at)
		if string(key) == name {
			return value
		}
		at, more = t.next(t.end(value))
	}
	return 0
}

// entries returns the offset of each entry of the list at i.
func (t text) entries(i int) (offsets []int) {
	for at, more := t.next(i + 1); more; at, more = t.next(t.end(at)) {
		offsets = append(offsets, at)
	}
	return offsets
}

// members returns the offset of each value in the object at i, by its key.
func (t text) members(i int) map[string]int {
	offsets := map[string]int{}
	for at, more := t.next(i + 1); more; {
		_, value := t.key(at)
		offsets[t.plain(at)] = value
		at, more = t.next(t.end(value))
	}
	return offsets
}

// plain returns the scalar at i without its quotes.
func (t text) plain(i int) string {
	raw := t[i:t.end(i)]
	if raw[0] != '"' {
		return string(raw)
	}
	if bytes.IndexByte(raw, '\\') < 0 {
		return string(raw[1 : len(raw)-1])
	}
	var s string
	if json.Unmarshal(raw, &s) != nil {
		t.fail(i, "bad escape")
	}
	return s
}

func (t text) uid(row int) uint64 {
	at := t.member(row, "uid")
	if at == 0 {
		t.fail(row, "no uid")
	}
	uid, err := strconv.ParseUint(t.plain(at), 0, 64)
	if err != nil {
		t.fail(at, "bad uid")
	}
	return uid
}

// row reads one object from left to right, and notes where each slot's value starts.
type row struct {
	text   text
	object *plan.Object
	start  int
	// base is where the row's offsets begin in the shaper's stack.
	base int
	// at is the offset of the last value seen if pending, and else just after it.
	at      int
	pending bool
	last    int
	closed  bool

	// variant is the selection on a node's type, and inputs has the values of its Inputs once a call has read them.
	variant *plan.Variant
	inputs  map[string]json.RawMessage
	// representation is set if the node is an entry of _entities.
	representation []byte
	// members has the offset of each value if the object is a service's, which has no slots.
	members map[string]int
	// connection is set if the object is one of a connection's own, which are not in any text. Then edge says which edge it is.
	connection *connection
	edge       int
}

func (s *shaper) open(t text, at int, object *plan.Object) row {
	if t[at] != '{' {
		t.fail(at, "no object")
	}
	r := row{text: t, object: object, start: at, base: len(s.offsets), at: at + 1, last: -1}
	s.offsets = append(s.offsets, make([]int, len(object.Keys))...)
	return r
}

// seek returns the offset of a slot's value, or 0. Dgraph writes keys in the
// order asked, so the usual case reads one key and skips nothing.
func (s *shaper) seek(r *row, slot int) int {
	for s.offsets[r.base+slot] == 0 && !r.closed && (r.last < slot || r.object.Unordered) {
		s.advance(r)
	}
	return s.offsets[r.base+slot]
}

func (s *shaper) advance(r *row) {
	if r.pending {
		r.at = r.text.end(r.at)
	}
	r.at, r.pending = r.text.next(r.at)
	if !r.pending {
		r.closed = true
		return
	}
	var key []byte
	key, r.at = r.text.key(r.at)
	from := r.last + 1
	if r.object.Unordered {
		from = 0
	}
	for slot, want := range r.object.Keys[from:] {
		if string(key) == want {
			r.last = from + slot
			s.offsets[r.base+r.last] = r.at
			return
		}
	}
	// A key out of order would have been reported as a missing value.
	if !r.object.Unordered {
		r.text.fail(r.at, fmt.Sprintf("the key %q", key))
	}
}

// consumed spares advance from skipping a value that has just been read.
func (r *row) consumed(start, end int) {
	if r.pending && r.at == start {
		r.at, r.pending = end, false
	}
}

// close returns the offset after the object.
func (s *shaper) close(r *row) int {
	for !r.closed {
		s.advance(r)
	}
	s.offsets = s.offsets[:r.base]
	return r.at
}
