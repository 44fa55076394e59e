package shape

import (
	"cmp"
	"slices"

	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

// sorter holds the sorted lists of one reply, from pass to pass.
type sorter struct {
	// lists holds the rows on the page of each list, by where it starts.
	lists map[*byte][]keyed
	// connections holds those that are not empty, likewise.
	connections map[*byte]*connection
	// wanted holds the pages that this pass found no rows for.
	wanted []*page
	pages  map[*plan.Sort]*page
}

// keyed is a row and its sort keys.
type keyed struct {
	uid  uint64
	at   int
	keys []scalar.Value
}

// page is the rows of all the lists that one field has.
type page struct {
	sort *plan.Sort
	// sorted counts the rows that were sorted for it.
	sorted int
	values sharedValues
	uids   []uint64
	text   text
	rows   map[uint64]int
}

func (s *shaper) sorted(f *plan.Field, t text, at int) outcome {
	p := s.pageOf(f.Sort)
	var rows []keyed
	if at != 0 {
		var known bool
		rows, known = s.sorter.lists[&t[at]]
		if !known {
			all := t.sortList(p, at, s.Limits)
			if f.Sort.Margins && inDoubt(f.Sort, all) {
				panic(malformed{ErrInDoubt})
			}
			rows = cut(all, f.Sort.First, f.Sort.Offset)
			s.sorter.lists[&t[at]] = rows
			s.want(p, rows)
		}
	}
	return s.sortedRows(f, p, t, rows)
}

// sortedRows writes the page of one list, whose rows are in t.
func (s *shaper) sortedRows(f *plan.Field, p *page, t text, rows []keyed) outcome {
	s.out = append(s.out, '[')
	if len(p.uids) > 0 {
		return s.endList(true) // the next pass writes the rows
	}
	i := 0
	for _, row := range rows {
		n := p.selection(t, row)
		if s.hidden(f, n) {
			continue
		}
		if !s.nodeEntry(f, i, n) {
			return failed
		}
		i++
	}
	return s.endList(true)
}

// nodeEntry writes a node as an entry of a field's list. It reports false if that is null and cannot be.
func (s *shaper) nodeEntry(f *plan.Field, index int, n node) bool {
	mark := s.startEntry(index)
	_, result := s.writeNode(f.Object, n, nil)
	return s.endEntry(f, f.Type.Elem, mark, result)
}

func (s *shaper) pageOf(sort *plan.Sort) *page {
	if s.sorter.pages == nil {
		s.sorter.pages, s.sorter.lists, s.sorter.connections = map[*plan.Sort]*page{}, map[*byte][]keyed{}, map[*byte]*connection{}
	}
	if s.sorter.pages[sort] == nil {
		s.sorter.pages[sort] = &page{sort: sort}
	}
	return s.sorter.pages[sort]
}

// want notes the rows whose selection another request must fetch.
func (s *shaper) want(p *page, rows []keyed) {
	if p.sort.Page == nil || len(rows) == 0 {
		return
	}
	if len(p.uids) == 0 {
		s.sorter.wanted = append(s.sorter.wanted, p)
	}
	for _, row := range rows {
		p.uids = append(p.uids, row.uid)
	}
}

// selection returns where the selection of a row of t is.
func (p *page) selection(t text, row keyed) node {
	n := t.node(row.at)
	if p.sort.Page != nil {
		at, found := p.rows[row.uid]
		if !found {
			t.fail(row.at, "a sorted row that its page lacks")
		}
		n = p.text.node(at)
	}
	n.shared = n.shared || p.sort.Shared
	return n
}

func countRow(rows *int, limits plan.Limits) {
	*rows++
	if *rows > limits.Rows {
		panic(malformed{plan.Exceeded("the number of rows to sort, group or test in memory", limits.Rows, "max-rows")})
	}
}

// sortList returns the rows of one list in order.
func (t text) sortList(p *page, at int, limits plan.Limits) []keyed {
	var rows []keyed
	var values []scalar.Value
	keys := p.sort.Keys
	t.each(at, func(row int) {
		if !p.sort.Margins {
			countRow(&p.sorted, limits)
		}
		rows = append(rows, keyed{uid: t.uid(row), at: row})
		for _, key := range keys {
			values = append(values, p.values.column(t, row, key.Column))
		}
	})
	for i := range rows {
		rows[i].keys = values[i*len(keys) : (i+1)*len(keys)]
	}
	slices.SortFunc(rows, func(a, b keyed) int { return compareRows(keys, a, b) })
	return rows
}

func compareRows(keys []plan.SortKey, a, b keyed) int {
	for i := range keys {
		if c := compareKeys(&a.keys[i], &b.keys[i], keys[i].Desc); c != 0 {
			return c
		}
	}
	return cmp.Compare(a.uid, b.uid)
}

// inDoubt reports whether Dgraph may have cut a page with margins in the wrong place.
func inDoubt(sort *plan.Sort, rows []keyed) bool {
	unclear := func(i int64) bool { return i > 0 && i < int64(len(rows)) && alike(rows[i-1], rows[i]) }
	end := sort.Offset + sort.First
	return unclear(sort.Offset) || sort.First > 0 && unclear(end) || sort.MayBeShort && len(rows) > 0 && int64(len(rows)) <= end
}

// alike reports whether Dgraph may put two rows either way round: it looks at no key after one that both lack.
func alike(a, b keyed) bool {
	for i := range a.keys {
		if compareKeys(&a.keys[i], &b.keys[i], false) != 0 {
			return false
		}
		if a.keys[i].Missing() {
			break
		}
	}
	return true
}

// compareKeys puts a missing value last in both directions.
func compareKeys(a, b *scalar.Value, desc bool) int {
	switch {
	case a.Missing() && b.Missing():
		return 0
	case a.Missing():
		return 1
	case b.Missing():
		return -1
	case desc:
		return scalar.Compare(*b, *a)
	}
	return scalar.Compare(*a, *b)
}

func cut[T any](rows []T, first, offset int64) []T {
	rows = rows[min(offset, int64(len(rows))):]
	if first > 0 {
		rows = rows[:min(first, int64(len(rows)))]
	}
	return rows
}

// fetchPages makes one request for each sorted field, however many lists it has.
func (s *shaper) fetchPages() error {
	for _, p := range s.sorter.wanted {
		for uid := range p.rows {
			p.uids = append(p.uids, uid) // the new reply replaces the old
		}
		slices.Sort(p.uids)
		reply, err := s.FetchPage(p.sort.Page, slices.Compact(p.uids))
		if err != nil {
			return err
		}
		p.text, p.uids, p.rows = reply, nil, map[uint64]int{}
		p.text.each(p.text.member(0, plan.RowsKey), func(row int) { p.rows[p.text.uid(row)] = row })
	}
	s.sorter.wanted = nil
	return nil
}
