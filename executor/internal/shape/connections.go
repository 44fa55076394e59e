package shape

import (
	"slices"
	"strconv"

	"github.com/gql2dql/gql2dql/internal/data/cursor"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// connection is one list's page by cursors.
type connection struct {
	order          cursor.Order
	rows           []keyed
	total          int64
	previous, next bool
	// nodes has the selection of each row, once the page is fetched. Then rows has only those that the caller may see.
	nodes    []node
	complete bool
}

// between returns where the sorted rows between the cursors start and end.
func between(sort *plan.Sort, rows []keyed) (start, end int) {
	find := func(p *cursor.Position) (int, bool) {
		return slices.BinarySearchFunc(rows, keyed{uid: p.UID, keys: p.Keys}, func(a, b keyed) int { return compareRows(sort.Keys, a, b) })
	}
	end = len(rows)
	if sort.Slice.After != nil {
		var there bool
		start, there = find(sort.Slice.After)
		if there {
			start++
		}
	}
	if sort.Slice.Before != nil {
		end, _ = find(sort.Slice.Before)
	}
	return start, end
}

// slice cuts sorted rows as Relay's specification does.
func slice(sort *plan.Sort, rows []keyed) *connection {
	start, end := between(sort, rows)
	c := &connection{rows: rows[start:max(start, end)], total: int64(len(rows)), previous: start > 0, next: end < len(rows)}
	size := int64(len(c.rows))
	if first := sort.Slice.First; first >= 0 {
		c.rows, c.next = c.rows[:min(first, size)], size > first
	}
	if last := sort.Slice.Last; last >= 0 {
		c.rows, c.previous = c.rows[max(int64(len(c.rows))-last, 0):], size > last
	}
	return c
}

// connection writes the list at an offset, which is 0 if the object around it has none.
func (s *shaper) connection(f *plan.Field, t text, around, at int) outcome {
	p := s.pageOf(f.Sort)
	c := &connection{}
	if at != 0 {
		c = s.sorter.connections[&t[at]]
		if c == nil {
			c = slice(f.Sort, t.sortList(p, at, s.Limits))
			s.sorter.connections[&t[at]] = c
			s.want(p, c.rows)
		}
	}
	if len(p.uids) > 0 && !c.complete {
		s.out = append(s.out, "{}"...) // the next pass writes it
		return written
	}
	if !c.complete {
		s.completeConnection(c, p, t, around)
	}
	return s.connectionObject(f.Object, c, 0)
}

// completeConnection finds the selection of each row, and what the object around the list says of it.
func (s *shaper) completeConnection(c *connection, p *page, t text, around int) {
	slice := p.sort.Slice
	c.complete = true
	c.order = slice.Order
	if slice.Count != nil {
		c.total = t.column(around, *slice.Count).Int
	}
	if slice.Start != "" {
		start := t.member(around, slice.Start)
		c.previous = start != 0 && t.uid(start) <= slice.After.UID
	}
	visible := c.rows[:0]
	for _, row := range c.rows {
		if n := p.selection(t, row); s.allows(slice.Check, n) {
			visible = append(visible, row)
			c.nodes = append(c.nodes, n)
		}
	}
	c.rows = visible
}

// connectionObject writes a connection, its pageInfo or one of its edges.
func (s *shaper) connectionObject(selection *plan.Object, c *connection, edge int) outcome {
	r := row{object: selection, connection: c, edge: edge}
	return s.object(selection.Variants[0].Fields, &r)
}

// connectionField writes a field of one of those objects.
func (s *shaper) connectionField(f *plan.Field, r *row) outcome {
	c := r.connection
	switch r.object.Keys[f.Slot] {
	case "totalCount":
		s.out = strconv.AppendInt(s.out, c.total, 10)
	case "hasNextPage":
		s.out = strconv.AppendBool(s.out, c.next)
	case "hasPreviousPage":
		s.out = strconv.AppendBool(s.out, c.previous)
	case "startCursor":
		return s.cursor(c, 0)
	case "endCursor":
		return s.cursor(c, len(c.rows)-1)
	case "cursor":
		return s.cursor(c, r.edge)
	case "pageInfo":
		return s.connectionObject(f.Object, c, 0)
	case "node":
		_, result := s.writeNode(f.Object, c.nodes[r.edge], nil)
		return result
	case "nodes":
		s.out = append(s.out, '[')
		for i, n := range c.nodes {
			if !s.nodeEntry(f, i, n) {
				return failed
			}
		}
		return s.endList(true)
	case "edges":
		s.out = append(s.out, '[')
		for i := range c.rows {
			mark := s.startEntry(i)
			if !s.endEntry(f, f.Type.Elem, mark, s.connectionObject(f.Object, c, i)) {
				return failed
			}
		}
		return s.endList(true)
	}
	return written
}

// cursor writes the cursor of a row. An empty page has none.
func (s *shaper) cursor(c *connection, index int) outcome {
	if len(c.rows) == 0 {
		return missing
	}
	row := c.rows[index]
	s.out = append(s.out, '"')
	s.out = cursor.Append(s.out, c.order, cursor.Position{Keys: row.keys, UID: row.uid})
	s.out = append(s.out, '"')
	return written
}
