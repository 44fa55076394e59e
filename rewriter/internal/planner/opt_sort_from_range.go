package planner

import (
	"math"
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
	"github.com/gql2dql/gql2dql/rewriter/internal/bind"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// SortFromRange
//
// When: a first page is sorted by an indexed field, of the rows or of their parents, and a sample holds the values that come first.
//
//	before: w as var(func: type(Post), orderdesc: Post.likes, first: 80)  v as var(func: uid(w)) @cascade { ... }
//	after:  v as var(func: ge(Post.likes, 950)) @cascade { ... }
//
// Why: Dgraph's sort goes through all the nodes of a type, even if the index gives it the first at once. A range reads only those.
// It holds every node that ties too, so a full page is the right one. An old sample only makes the range larger or smaller,
// and the engine gives up a window that has grown past a limit.

// rangeEntryCost is the cost of one value in a range of an index.
const rangeEntryCost = 1

// leadingRange is the values of a sort key up to a bound.
type leadingRange struct {
	field *model.Field
	desc  bool
	bound scalar.Value
	// before and tied are how many nodes come before the bound, and have it. Tied is infinite if the sample ends among them.
	before, tied float64
}

// leading returns the range that holds the first so many nodes, or false if no sample reaches that far.
func (p *planner) leading(key bind.SortKey, size float64) (leadingRange, bool) {
	field := p.Tuning.Live(key.Field)
	// A predicate that other types share has their values in its index too.
	if !p.on(plan.SortFromRange) || !field.Exclusive || !filter.Sortable(field) || p.writing || size > plan.MostLeaders {
		return leadingRange{}, false
	}
	values := p.Tuning.Database.Leaders(field, key.Desc)
	if size > float64(len(values)) {
		return leadingRange{}, false
	}
	bound := values[max(int(size), 1)-1]
	isBound := func(v scalar.Value) bool { return scalar.Compare(v, bound) == 0 }
	before := slices.IndexFunc(values, isBound)
	tied := float64(slices.IndexFunc(values[before:], func(v scalar.Value) bool { return !isBound(v) }))
	if tied < 0 {
		tied = float64(len(values) - before)
		if len(values) == plan.MostLeaders {
			tied = math.Inf(1)
		}
	}
	return leadingRange{field, key.Desc, bound, float64(before), tied}, true
}

// upTo finds the nodes of a range, with or without those that have its bound.
func (r *request) upTo(t *model.Type, l leadingRange, withBound bool) set {
	op, size := dql.Lt, l.before
	switch {
	case withBound && l.desc:
		op, size = dql.Ge, size+l.tied
	case withBound:
		op, size = dql.Le, size+l.tied
	case l.desc:
		op = dql.Gt
	}
	return r.inIndex(t, l, op, size)
}

// tiedWith finds the nodes that have the bound of a range.
func (r *request) tiedWith(t *model.Type, l leadingRange) set {
	return r.inIndex(t, l, dql.Eq, min(l.tied, r.population(t)/2))
}

func (r *request) inIndex(t *model.Type, l leadingRange, op dql.Op, size float64) set {
	within := filter.Compares(l.field, scalar.Test{Op: op, Values: []scalar.Value{l.bound}})
	found := r.start(t, expecting(within, max(size, 1)))
	// The bound changes with each sample, so nothing more is sampled from it.
	found.origin = origin{}
	return found
}

// withFirstTied joins the nodes before a bound with the first of those that tie on it. Ties go by uid, so no other can come before them.
func (r *request) withFirstTied(before, tied set, size float64) set {
	first := r.page(r.flat(tied), dql.Page{First: int64(size)}, "tied")
	return set{root: dql.InVars(r.bind(before), first.variable), size: before.size + first.size, proof: min(before.proof, tied.proof)}
}

// sortFromRange takes as candidates the nodes whose own key lies in a range.
func (p *planner) sortFromRange(rows *bind.Rows) windowKind {
	t, key := rows.Type, rows.Order[0]
	// Dgraph breaks ties its own way, so a page that it would sort alone may come from here only if none is cut at a tie.
	untied := !p.sortsHere(rows) && !p.tiesByID(rows)
	share := p.share(t, rows.Where) * min(p.population(t)/p.population(key.Field.Owner), 1)
	first := windowSize(float64(rows.Wanted()), share)
	return func(scale float64) *windowOffer {
		size := first * scale
		l, known := p.leading(key, size)
		if !known {
			return nil
		}
		cutsTies := l.tied > size && len(rows.Order) == 1 && !untied
		nodes, listing := l.before+l.tied, 0.0
		if cutsTies {
			nodes, listing = l.before+size, 2*blockCost+min(l.tied, p.population(t))*boundEntryCost
		}
		if nodes > plan.MostLeaders*windowGrowth || untied && scale > 1 {
			return nil
		}
		return &windowOffer{
			by: plan.SortFromRange, what: firstOf(nodes, "values of "+l.field.Name),
			cost: listing + nodes*(rangeEntryCost+2*share) + p.testCost(t, rows.Where, nodes),
			find: func(r *request, w *plan.Window) set {
				w.Untied = untied
				if cutsTies {
					return r.among(t, rows.Where, r.withFirstTied(r.upTo(t, l, false), r.tiedWith(t, l), size))
				}
				return r.among(t, rows.Where, r.upTo(t, l, true))
			},
		}
	}
}

// rangeOfParents takes as candidates the rows of the parents whose key lies in a range.
func (p *planner) rangeOfParents(rows *bind.Rows, path keyPath) windowKind {
	t, key := rows.Type, rows.Order[0]
	share := p.share(t, rows.Where)
	firstRows := windowSize(float64(rows.Wanted()), share)
	// Links are seldom spread evenly, and most parents have fewer than the average.
	firstParents := max(min(4, path.each)*firstRows/path.each, 1)
	ofFirst := p.rowsOfFirst(key, path)
	return func(scale float64) *windowOffer {
		path, firstParents := path, firstParents
		if scale == 1 && ofFirst > 2*firstRows {
			path.each, firstParents = ofFirst, 1
		}
		l, known := p.leading(key, firstParents*scale)
		if !known || l.tied > plan.MostLeaders {
			return nil
		}
		size := firstRows * scale
		parents := l.before + l.tied
		nodes := parents * path.each
		cutsTies := l.tied*path.each > 2*size && len(rows.Order) == 1
		cost := parents*rangeEntryCost + path.backCost(parents)
		if cutsTies {
			nodes = l.before*path.each + size
			cost += 2 * blockCost
		}
		return &windowOffer{
			by: plan.SortFromRange, what: "the rows of " + firstOf(parents, "parents"),
			cost: cost + p.testCost(t, rows.Where, nodes) + nodes*share*path.keyCost,
			find: func(r *request, _ *plan.Window) set {
				if !cutsTies {
					return r.rowsOf(rows, path, r.upTo(path.parent, l, true))
				}
				before := path.back(r.upTo(path.parent, l, false))
				before.size = l.before * path.each
				tied := path.back(r.tiedWith(path.parent, l))
				if len(key.Path) == 1 {
					tied = tied.cutLists(dql.Page{First: int64(size)})
				}
				return r.among(t, rows.Where, r.withFirstTied(before, tied, size))
			},
		}
	}
}

// rowsOfFirst returns how many rows a sample gives the very first parent, which may be a hub. It is zero without one.
func (p *planner) rowsOfFirst(key bind.SortKey, path keyPath) float64 {
	l, known := p.leading(key, 1)
	if !known || len(path.ways) > 1 {
		return 0
	}
	first := p.originOf(filter.Compares(l.field, scalar.Equal(l.bound)))
	if !first.known() {
		return 0
	}
	links, _ := p.sample(subject{from: first, edge: path.ways[0].pred})
	return links
}
