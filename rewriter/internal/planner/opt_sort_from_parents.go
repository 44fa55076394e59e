package planner

import (
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/bind"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// SortFromParents
//
// When: a first page is sorted by a field at the end of to-one edges, each of which has a way back.
//
//	before: q(func: type(Post)) { uid Post.author { Author.name } }
//	after:  w as var(func: type(Author), orderasc: Author.name, first: 16)  var(func: uid(w)) { v as Author.posts }
//	        q(func: uid(v)) @filter(type(Post)) { uid Post.author { Author.name } }
//
// Why: the first rows belong to the first parents, so the others need not be read. Under
// a narrow filter, Dgraph sorts only the parents of the rows that pass it.

// keyPath is the edges from rows to the parents that have their first sort key.
type keyPath struct {
	hops   []filter.Hop
	ways   []way
	parent *model.Type
	// each is how many rows a parent has, and lists how many lists of links lead from it to those.
	each, lists float64
	// keyCost is the cost of reading and sending one row's keys.
	keyCost float64
}

// pathToKey reports false unless each edge has a way back.
func (p *planner) pathToKey(rows *bind.Rows) (keyPath, bool) {
	hops := rows.Order[0].Path
	path := keyPath{hops: hops, parent: hops[len(hops)-1].Edge.Target, keyCost: float64(len(hops) + len(rows.Order))}
	for _, hop := range hops {
		back, ok := p.wayBack(&filter.Exists{Hop: hop})
		if !ok {
			return path, false
		}
		path.ways = append(path.ways, back)
		path.lists += p.population(hop.Edge.Target) / p.population(path.parent)
	}
	path.each = p.population(rows.Type) / p.population(path.parent)
	return path, p.counted(path.parent)
}

// back returns the nodes that the path leads back to from some parents.
func (k keyPath) back(parents set) set {
	size := parents.size * k.each
	for i, back := range slices.Backward(k.ways) {
		parents = parents.along(back.pred, k.hops[i].Edge.Name, size)
	}
	return parents
}

func (k keyPath) backCost(parents float64) float64 {
	return parents * (k.lists*listCost + k.each*linkCost)
}

// sortsOfParents returns the kinds of window in which Dgraph sorts parents.
func (p *planner) sortsOfParents(rows *bind.Rows, path keyPath) []windowKind {
	if !p.on(plan.SortFromParents) || !p.dgraphSorts(rows.Order[0]) {
		return nil
	}
	return []windowKind{p.sortFromFirstParent(rows, path), p.sortFromParents(rows, path), p.sortParentsOfMatches(rows, path)}
}

// sortFromParents has Dgraph sort all the parents.
func (p *planner) sortFromParents(rows *bind.Rows, path keyPath) windowKind {
	t, key := rows.Type, rows.Order[0]
	parents, share := p.population(path.parent), p.share(t, rows.Where)
	// Links are seldom spread evenly, and most parents have fewer than the average.
	first := 4*float64(rows.Wanted())/(path.each*share) + 3
	return func(scale float64) *windowOffer {
		size := first * scale
		if size >= min(parents, allRows) {
			return nil
		}
		nodes := size * path.each
		sorting := parents*indexEntryCost + p.firstCost(key.Field, parents, size)
		return &windowOffer{
			by: plan.SortFromParents, what: "the rows of " + firstOf(size, "parents"),
			cost: sorting + path.backCost(size) + p.testCost(t, rows.Where, nodes) + nodes*share*path.keyCost,
			find: func(r *request, w *plan.Window) set {
				w.Ragged = true
				return r.rowsOf(rows, path, r.firstBy(key, r.everything(path.parent), int64(size)))
			},
		}
	}
}

// rowsOf returns those rows of some parents that could reach the page.
func (r *request) rowsOf(rows *bind.Rows, path keyPath, parents set) set {
	t, found := rows.Type, path.back(parents)
	share := r.share(t, rows.Where)
	// Cutting each list after a nested filter reads the lists twice, which does not pay for short ones.
	if len(rows.Order) > 1 || path.each*share < float64(rows.Wanted()) && testsEach(rows.Where) {
		return r.among(t, rows.Where, r.flat(found))
	}
	c, _ := r.conjunction(t, filter.Terms(rows.Where), found)
	return r.firstOfEach(rows, r.typed(found.where(c, share), t, checked))
}

// sortFromFirstParent takes the first rows of the first parent alone, where one has many times the page.
// It adds a few rows of the second parent, whose key shows that no other ties with the first.
func (p *planner) sortFromFirstParent(rows *bind.Rows, path keyPath) windowKind {
	t, key := rows.Type, rows.Order[0]
	if len(rows.Order) > 1 {
		return nil
	}
	share := p.share(t, rows.Where)
	size, few := windowSize(float64(rows.Wanted()), share), windowSize(1, share)
	return func(scale float64) *windowOffer {
		if scale > 1 || 4*size > min(path.each, allRows) {
			return nil
		}
		parents := p.population(path.parent)
		sorting := parents*indexEntryCost + p.firstCost(key.Field, parents, 2) + 3*blockCost
		return &windowOffer{
			by: plan.SortFromParents, what: "the rows of the first parent",
			cost: sorting + path.backCost(1) + p.testCost(t, rows.Where, size+few) + (size+few)*share*path.keyCost,
			find: func(r *request, w *plan.Window) set {
				w.Ragged = true
				r.watchFloats(key.Field)
				firstRows := func(offset, size int64) set {
					order := []dql.Order{{By: key.Field.Pred, Desc: key.Desc}}
					found := path.back(r.page(r.everything(path.parent), dql.Page{Order: order, Offset: offset, First: 1}, "parent"))
					if offset > 0 || len(found.steps) == 1 {
						found.steps[0].page = dql.Page{First: size}
					}
					return r.page(r.flat(found), dql.Page{First: size}, "window")
				}
				first, second := firstRows(0, int64(size)), firstRows(1, int64(few))
				return r.among(t, rows.Where, set{root: dql.InVars(first.variable, second.variable), size: size + few})
			},
		}
	}
}

// sortParentsOfMatches has Dgraph sort the parents of the rows, one edge away.
func (p *planner) sortParentsOfMatches(rows *bind.Rows, path keyPath) windowKind {
	t, key := rows.Type, rows.Order[0]
	if len(key.Path) > 1 || filter.Is(rows.Where, filter.True) {
		return nil
	}
	matches := p.count(t, rows.Where)
	parents := min(matches, p.population(path.parent))
	first := raggedSize(rows, 1)*parents/matches + 3
	return func(scale float64) *windowOffer {
		size := first * scale
		if size >= min(parents, allRows) {
			return nil
		}
		nodes := size * matches / parents
		finding := p.findCost(t, rows.Where) + matches*listCost
		return &windowOffer{
			by: plan.SortFromParents, what: "the rows of " + firstOf(size, "parents that have any"),
			cost:    finding + p.firstCost(key.Field, parents, size) + path.backCost(size) + nodes*path.keyCost,
			passing: 1, counts: true,
			find: func(r *request, w *plan.Window) set {
				w.Ragged = true
				all := r.allMatches(rows)
				edge := key.Path[0].Edge
				first := r.firstBy(key, r.flat(all.along(edge.Pred, edge.Name, parents)), int64(size))
				found := r.typed(path.back(first).where(cond{dql.InVars(r.bind(all)), all.proof}, 1), t, checked)
				found.size = nodes
				return r.firstOfEach(rows, found)
			},
		}
	}
}

// firstOfEach drops the rows that cannot reach the page: under a single key, those of one parent tie and go by uid.
func (r *request) firstOfEach(rows *bind.Rows, found set) set {
	if len(rows.Order) == 1 {
		found = found.cutLists(dql.Page{First: min(rows.Wanted(), allRows)})
	}
	return r.flat(found)
}
