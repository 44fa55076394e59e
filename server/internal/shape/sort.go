package shape

import (
	"cmp"
	"slices"

	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

// sorter holds the sorted lists of one reply, from pass to pass.
type sorter struct {
	// lists holds the uids on the page of each list, by where its keys start.
	lists map[*byte][]uint64
	// wanted holds the pages that this pass found no rows for.
	wanted []*page
	pages  map[*plan.Sort]*page
}

// page is the rows of all the lists that one field has.
type page struct {
	sort *plan.Sort
	// sorted counts the rows that were sorted for it.
	sorted int
	uids   []uint64
	text   text
	rows   map[uint64]int
}

func (s *shaper) sorted(f *plan.Field, t text, at int) outcome {
	if s.sorter.pages == nil {
		s.sorter.pages, s.sorter.lists = map[*plan.Sort]*page{}, map[*byte][]uint64{}
	}
	p := s.sorter.pages[f.Sort]
	if p == nil {
		p = &page{sort: f.Sort}
		s.sorter.pages[f.Sort] = p
	}
	var uids []uint64
	if at != 0 {
		var known bool
		if uids, known = s.sorter.lists[&t[at]]; !known {
			uids = s.sortList(p, t, at)
			s.sorter.lists[&t[at]] = uids
			if len(p.uids) == 0 && len(uids) > 0 {
				s.sorter.wanted = append(s.sorter.wanted, p)
			}
			p.uids = append(p.uids, uids...)
		}
	}
	s.out = append(s.out, '[')
	if len(p.uids) > 0 {
		return s.endList(true) // the next pass writes the rows
	}
	for i, uid := range uids {
		row, found := p.rows[uid]
		if !found {
			t.fail(at, "a sorted row that its page lacks")
		}
		if _, complete := s.entry(f, f.Type.Elem, i, p.text, row); !complete {
			return failed
		}
	}
	return s.endList(true)
}

func countRow(rows *int, limits plan.Limits) {
	if *rows++; *rows > limits.Rows {
		panic(malformed{plan.Exceeded("the number of rows to sort, group or test in the front-end", limits.Rows, "max-rows")})
	}
}

// sortList returns the uids on the page of one list.
func (s *shaper) sortList(p *page, t text, at int) []uint64 {
	type keyed struct {
		uid   uint64
		first int // the index of its keys in values
	}
	var rows []keyed
	var values []scalar.Value
	keys := p.sort.Keys
	t.each(at, func(row int) {
		countRow(&p.sorted, s.Limits)
		rows = append(rows, keyed{t.uid(row), len(values)})
		for _, key := range keys {
			values = append(values, t.column(row, key.Column))
		}
	})
	slices.SortFunc(rows, func(a, b keyed) int {
		for i := range keys {
			if c := compareKeys(&values[a.first+i], &values[b.first+i], keys[i].Desc); c != 0 {
				return c
			}
		}
		return cmp.Compare(a.uid, b.uid)
	})
	rows = cut(rows, p.sort.First, p.sort.Offset)
	uids := make([]uint64, len(rows))
	for i, row := range rows {
		uids[i] = row.uid
	}
	return uids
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
