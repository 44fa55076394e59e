package planner

import (
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/bind"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// This file plans the field fRecursive. Dgraph sends each node that any parent reaches once, and each link
// between those once. gql2dql then walks the links from each parent, and sorts and cuts its list.
//
//	var(func: uid(parents)) @recurse { v as Folder.children }
//	links(func: uid(parents, v)) { uid to: Folder.children { uid } }
//	reached(func: uid(v)) @filter(type(Folder)) { uid Folder.name }

// parentKind says what is known of the set from which a field's blocks would start.
type parentKind int

const (
	// looseParents may be far more than the reply shows, as under a page. So a second request starts from those that it does.
	looseParents parentKind = iota
	exactParents
	// oneParent is the node of a get or of an ID. All that it reaches are its rows, so no link need be sent.
	oneParent
	// keyedParent is picked by an @id value, which two nodes can share. So the request checks that it is the only one.
	keyedParent
)

// classifyParents records the parentKind of each fRecursive below a root field.
func (p *planner) classifyParents(root *bind.Rows) {
	switch {
	case root == nil || root.Similar != nil || root.Password != nil:
	case slices.ContainsFunc(filter.Terms(root.Where), namesOneNode):
		p.classifyBelow(root, oneParent)
	case mostMatches(root.Where) == 1 && !p.Sure:
		p.classifyBelow(root, keyedParent)
	default:
		p.classifyBelow(root, exactParents)
	}
}

// namesOneNode reports whether a condition is one ID, or the key of a get, which fails if several nodes have it.
func namesOneNode(n filter.Node) bool {
	ids, _ := n.(filter.IDs)
	key, _ := n.(*filter.Compare)
	return len(ids) == 1 || key != nil && key.Identifies
}

func (p *planner) classifyBelow(parents *bind.Rows, kind parentKind) {
	if parents.First != 0 || parents.Offset != 0 || parents.Connection != nil {
		return
	}
	for _, f := range parents.Selection.Fields {
		if f.Rows == nil {
			continue
		}
		if f.Rows.Path != nil {
			if p.parentKinds == nil {
				p.parentKinds = map[*bind.Rows]parentKind{}
			}
			p.parentKinds[f.Rows] = kind
		}
		// Under a nested filter, the set of an edge's nodes may be all of their type that pass it.
		if !filter.Nested(f.Rows.Where) {
			p.classifyBelow(f.Rows, exactParents)
		}
	}
}

// selectsRecursive reports whether a field's rows have an fRecursive. That reads more than their own block shows.
func selectsRecursive(f *bind.Field) bool {
	return f.Rows != nil && slices.ContainsFunc(f.Rows.Selection.Fields, func(below *bind.Field) bool {
		return below.Rows != nil && below.Rows.Path != nil
	})
}

// walk plans an fRecursive of the parents, and completes out.
func (r *request) walk(out *plan.Field, rows *bind.Rows, parents set) {
	kind := r.parentKinds[rows]
	if kind != looseParents {
		r.walkHere(out, rows, parents, kind)
		return
	}
	next, shown := r.followUp(parents.size)
	next.quiet = r.quiet
	next.walkHere(out, rows, shown, exactParents)
	out.Walk.Fetch = next.fetch("the nodes of " + out.Name + ", for all its parents")
}

func (r *request) walkHere(out *plan.Field, rows *bind.Rows, parents set, kind parentKind) {
	walk := &plan.Walk{}
	if kind == keyedParent {
		r.doubtSecond(parents)
	}
	if kind == exactParents {
		r.notef("%s: the links from about %.0f parents are read once, and followed in memory", out.Name, parents.size)
	} else {
		r.notef("%s: Dgraph follows the links from the one parent", out.Name)
	}
	reached := r.follow(*rows.Path, parents, walk, kind == exactParents)
	_, nodes := r.conjunction(rows.Type, filter.Terms(rows.Where), reached)
	nodes = r.ofType(rows.Type, r.flat(nodes))

	block := nodes.block()
	block.Page, block.Fields = r.sorted(out, rows, nodes, parents.size)
	if kind != exactParents && len(rows.Order) == 0 && rows.First > 0 {
		block.Page.First = min(block.Page.First, rows.Wanted())
	}
	slot := r.result("reached", r.joinLevels(block, unbounded))
	walk.Rows = r.keys[slot]
	out.Sort.Shared = kind == exactParents
	out.Kind = plan.Walked
	out.Walk = walk
}

// doubtSecond has the plan's fallback answer if the set has a second node.
func (r *request) doubtSecond(nodes set) {
	block := r.flat(nodes).block()
	block.Page = dql.Page{First: 1, Offset: 1}
	block.Fields = []dql.Field{{Source: dql.UID{}}}
	slot := r.result("second", block)
	r.doubts = append(r.doubts, r.keys[slot])
	r.doubtful = true
}

// follow returns the nodes that a path reaches from any of the parents. With sendLinks, it adds the walk's blocks of links.
func (r *request) follow(path bind.Path, parents set, walk *plan.Walk, sendLinks bool) set {
	first, later := path.First, path.Later
	if first.Closed() {
		return set{root: dql.UIDs(), proof: checked}
	}
	size := r.areaSize(later.Edge, r.reached(parents, first.Edge))
	if path.Plain() {
		if !sendLinks {
			return r.beyond(parents, later.Edge.Pred, nil, size)
		}
		parents = r.inVariable(parents)
		reached := r.beyond(parents, later.Edge.Pred, nil, size)
		walk.First = r.links("links", r.union(parents, reached), later.Edge, nil)
		walk.Later = walk.First
		return reached
	}

	_, parents = r.conjunction(first.Edge.Owner, filter.Terms(first.From), parents)
	parents = r.pin(parents)
	nearest := parents.along(first.Edge.Pred, first.Edge.Name, r.reached(parents, first.Edge))
	_, nearest = r.conjunction(first.Edge.Target, filter.Terms(first.To), nearest)
	nearest = r.inVariable(nearest)
	if sendLinks {
		walk.First = r.links("links", parents, first.Edge, nearest.root)
	}
	if later.Closed() {
		return nearest
	}

	// A condition may need the nodes that it is tested on, so those are found first.
	area := r.union(nearest, r.beyond(nearest, later.Edge.Pred, nil, size))
	reached, inner := area, area
	var mayEnter dql.Expr
	if !later.Open() {
		mayEnter = r.testedOnce(later, later.To, area)
		mayLeave := r.testedOnce(later, later.From, area)
		starts := r.inVariable(nearest.where(cond{expr: mayLeave}, 1))
		inner = r.union(starts, r.beyond(starts, later.Edge.Pred, dql.And(mayEnter, mayLeave), size))
		further := inner.along(later.Edge.Pred, later.Edge.Name, size).where(cond{expr: mayEnter}, 1)
		reached = r.union(nearest, further)
	}
	if sendLinks {
		walk.Later = r.links("links", inner, later.Edge, mayEnter)
	}
	return reached
}

// testedOnce tests one of a step's conditions on the area once, and returns the condition that a node has passed.
func (r *request) testedOnce(step filter.Step, n filter.Node, area set) dql.Expr {
	if filter.Is(n, filter.True) {
		return nil
	}
	_, passed := r.conjunction(step.Edge.Owner, filter.Terms(n), area)
	return dql.InVars(r.bind(passed))
}
