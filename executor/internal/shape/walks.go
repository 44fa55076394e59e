package shape

import (
	"maps"
	"slices"

	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// graph holds a block of links: for each node, the nodes that it leads to.
type graph map[uint64][]uint64

// readLinks reads a block of links. Each link counts against the limit on rows.
func (t text) readLinks(block string, limits plan.Limits) graph {
	links := graph{}
	nodes, count := 0, 0
	t.each(t.member(0, block), func(row int) {
		countStep(&nodes, limits)
		from := t.uid(row)
		t.each(t.member(row, plan.LinksKey), func(target int) {
			countStep(&count, limits)
			links[from] = append(links[from], t.uid(target))
		})
	})
	return links
}

func countStep(steps *int, limits plan.Limits) {
	*steps++
	if *steps > limits.Rows {
		panic(malformed{plan.Exceeded("the number of nodes or links that a recursive filter or field follows", limits.Rows, "max-rows")})
	}
}

// from lists the nodes in next and all that they lead to, each once. It adds the links that it follows to steps.
func (g graph) from(next []uint64, steps *int, limits plan.Limits) (reached []uint64) {
	seen := map[uint64]bool{}
	visit := func(targets []uint64) {
		for _, uid := range targets {
			countStep(steps, limits)
			if !seen[uid] {
				seen[uid] = true
				reached = append(reached, uid)
			}
		}
	}
	visit(next)
	for i := 0; i < len(reached); i++ {
		visit(g[reached[i]])
	}
	return reached
}

// leadingToGoals answers a scan that has [plan.Paths].
func (t text) leadingToGoals(paths *plan.Paths, limits plan.Limits) []uint64 {
	back := graph{}
	for from, targets := range t.readLinks(plan.RowsKey, limits) {
		for _, to := range targets {
			back[to] = append(back[to], from)
		}
	}
	var next []uint64
	goals, steps := 0, 0
	t.each(t.member(0, plan.GoalsKey), func(row int) {
		countStep(&goals, limits)
		goal := t.uid(row)
		if paths.OrSelf {
			next = append(next, goal)
		} else {
			next = append(next, back[goal]...)
		}
	})
	found := back.from(next, &steps, limits)
	slices.Sort(found)
	return found
}

// walker holds the walks of one reply, from pass to pass.
type walker struct {
	areas map[areaKey]*area
	// wanted holds the areas for which this pass has met new parents.
	wanted []*area
}

// areaKey tells areas apart. Reply is nil if the walk has a request of its own.
type areaKey struct {
	walk  *plan.Walk
	reply *byte
}

// area is all that the parents of one fRecursive reach.
type area struct {
	walk *plan.Walk
	// parents holds those that a request of the walk's own is for. Pending means that it has yet to be sent.
	parents map[uint64]bool
	pending bool

	text text
	// rows are in the field's order, and rank gives the index of each. They are read when a parent first needs them.
	read         bool
	rows         []keyed
	rank         map[uint64]int
	first, later graph
	// lists holds the page of each parent, and steps counts the links that were followed to find them.
	lists map[uint64][]keyed
	steps int
}

// bytesPerListedRow is the size of a [keyed], and of the uid by which its selection may be fetched.
const bytesPerListedRow = 48

// walked writes the fRecursive of a parent.
func (s *shaper) walked(f *plan.Field, parent *row) outcome {
	uid := parent.text.uid(parent.start)
	a := s.areaOf(f.Walk, parent.text, uid)
	if a.pending {
		s.out = append(s.out, "[]"...) // a later pass writes the rows
		return written
	}
	p := s.pageOf(f.Sort)
	if !a.read {
		a.readBlocks(p, s.Limits)
	}
	rows, known := a.lists[uid]
	if !known {
		rows = slices.Clone(cut(a.reachedFrom(uid, s.Limits), f.Sort.First, f.Sort.Offset))
		// The lists of many parents can take far more memory than the reply that they come from.
		if err := s.Account.Take(len(rows) * bytesPerListedRow); err != nil {
			panic(malformed{err})
		}
		a.lists[uid] = rows
		s.want(p, rows)
	}
	return s.sortedRows(f, p, a.text, rows)
}

// areaOf returns the area that has a parent's rows, and asks for it if it needs a request.
func (s *shaper) areaOf(walk *plan.Walk, reply text, parent uint64) *area {
	key := areaKey{walk: walk}
	if walk.Fetch == nil {
		key.reply = &reply[0]
	}
	a := s.walker.areas[key]
	if a == nil {
		a = &area{walk: walk, text: reply, parents: map[uint64]bool{}}
		if s.walker.areas == nil {
			s.walker.areas = map[areaKey]*area{}
		}
		s.walker.areas[key] = a
	}
	if walk.Fetch != nil && !a.parents[parent] {
		a.parents[parent] = true
		if !a.pending {
			a.pending = true
			s.walker.wanted = append(s.walker.wanted, a)
		}
	}
	return a
}

// fetchAreas makes one request for each fRecursive, however many parents it has.
func (s *shaper) fetchAreas() error {
	for _, a := range s.walker.wanted {
		reply, err := s.FetchPage(a.walk.Fetch, slices.Sorted(maps.Keys(a.parents)))
		if err != nil {
			return err
		}
		*a = area{walk: a.walk, text: reply, parents: a.parents}
	}
	s.walker.wanted = nil
	return nil
}

func (a *area) readBlocks(p *page, limits plan.Limits) {
	a.read = true
	a.lists = map[uint64][]keyed{}
	p.sorted = 0 // these rows replace any that were read before
	a.rows = a.text.sortList(p, a.text.member(0, a.walk.Rows), limits)
	if a.walk.First == "" {
		return
	}
	a.rank = make(map[uint64]int, len(a.rows))
	for i, row := range a.rows {
		a.rank[row.uid] = i
	}
	a.first = a.text.readLinks(a.walk.First, limits)
	a.later = a.first
	if a.walk.Later != a.walk.First {
		a.later = a.text.readLinks(a.walk.Later, limits)
	}
}

// reachedFrom returns the rows of one parent, in order.
func (a *area) reachedFrom(parent uint64, limits plan.Limits) []keyed {
	if a.walk.First == "" {
		return a.rows
	}
	var ranks []int
	for _, uid := range a.later.from(a.first[parent], &a.steps, limits) {
		if rank, isRow := a.rank[uid]; isRow {
			ranks = append(ranks, rank)
		}
	}
	slices.Sort(ranks)
	rows := make([]keyed, len(ranks))
	for i, rank := range ranks {
		rows[i] = a.rows[rank]
	}
	return rows
}
