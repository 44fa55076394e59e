package shape

import (
	"fmt"
	"slices"

	"github.com/gql2dql/gql2dql/internal/data/cursor"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// connection is one list's page by cursors.
type connection struct {
	rows           []keyed
	total          int64
	previous, next bool
	// text is the connection as JSON. It is made once, since the lists inside it are known by their place.
	text text
}

// between returns where the sorted rows between the cursors start and end.
func between(sort *plan.Sort, rows []keyed) (start, end int) {
	find := func(p *cursor.Position) (int, bool) {
		return slices.BinarySearchFunc(rows, keyed{uid: p.UID, keys: p.Keys}, func(a, b keyed) int { return compareRows(sort.Keys, a, b) })
	}
	if end = len(rows); sort.Slice.After != nil {
		var there bool
		if start, there = find(sort.Slice.After); there {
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
	p, c := s.pageOf(f.Sort), &connection{}
	if at != 0 {
		if c = s.sorter.connections[&t[at]]; c == nil {
			c = slice(f.Sort, t.sortList(p, at, s.Limits))
			s.sorter.connections[&t[at]] = c
			s.want(p, c.rows)
		}
	}
	if len(p.uids) > 0 && c.text == nil {
		s.out = append(s.out, "{}"...) // the next pass writes it
		return written
	}
	if c.text == nil {
		if count := f.Sort.Slice.Count; count != nil {
			c.total = t.column(around, *count).Int
		}
		if key := f.Sort.Slice.Start; key != "" {
			start := t.member(around, key)
			c.previous = start != 0 && t.uid(start) <= f.Sort.Slice.After.UID
		}
		c.text = c.json(p, t)
	}
	_, result := s.value(f, f.Type, c.text, 0)
	return result
}

// json writes the connection as Dgraph might have, to be read like any other object.
func (c *connection) json(p *page, t text) text {
	slice := p.sort.Slice
	var nodes, edges, first, last []byte
	for _, row := range c.rows {
		from, at := p.selection(t, row)
		if !from.allows(slice.Check, at) {
			continue
		}
		node := from[at:from.end(at)]
		if last = cursor.Append(nil, slice.Order, cursor.Position{Keys: row.keys, UID: row.uid}); first == nil {
			first = last
		}
		if edges = append(append(append(edges, `{"cursor":"`...), last...), '"'); slice.Edges {
			edges = append(append(edges, `,"node":`...), node...)
		}
		if edges = append(edges, '}', ','); slice.Nodes {
			nodes = append(append(nodes, node...), ',')
		}
	}
	info := fmt.Appendf(nil, `"hasNextPage":%t,"hasPreviousPage":%t`, c.next, c.previous)
	if first != nil {
		info = fmt.Appendf(info, `,"startCursor":"%s","endCursor":"%s"`, first, last)
	}
	return fmt.Appendf(nil, `{"totalCount":%d,"pageInfo":{%s},"nodes":[%s],"edges":[%s]}`, c.total, info, nodes, edges)
}
