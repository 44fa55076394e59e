package planner

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// proof is what a condition shows of a node that passes it. Each level includes those before.
type proof int

const (
	unproven proof = iota // it may have been deleted
	alive                 // it has a predicate, so it has not
	owned                 // it has a predicate that only the type in question has
	checked               // its dgraph.type was tested
)

// proofOf returns what having a value of f shows of a node that should be a t.
func proofOf(t *model.Type, f *model.Field) proof {
	switch {
	case f.Pred.Reverse: // edges to a deleted node stay
		return unproven
	case f.Exclusive && t.Includes(f.Owner):
		return owned
	}
	return alive
}

// cond is a condition in DQL.
type cond struct {
	expr  dql.Expr
	proof proof
}

func (c cond) and(other cond) cond {
	return cond{dql.And(c.expr, other.expr), max(c.proof, other.proof)}
}

// set describes nodes: a root function, and then steps along edges. It is a
// value that adds nothing to the request until it is bound, so no block goes unused.
type set struct {
	root   dql.Func
	filter dql.Expr
	steps  []step
	size   float64
	proof  proof
	// most bounds the size. It is zero if nothing does.
	most float64
	// tested is the size before the last step, or the root, was filtered.
	tested float64
	// whole is set if the set is just type(whole).
	whole *model.Type
	// variable is set if the set is just uid(variable).
	variable dql.Var
	// hint is what to name a variable for it.
	hint string
	// origin, if it is known, holds the set.
	origin origin
	// having is set if each node has a value of that field.
	having *model.Field
}

type step struct {
	pred   dql.Pred
	filter dql.Expr
	// page keeps only some of each node's links.
	page dql.Page
}

// candidates returns how many nodes a condition is tested on, if it joins the last filter.
func (s set) candidates() float64 { return max(s.tested, s.size) }

// where keeps the share of the nodes that pass c.
func (s set) where(c cond, share float64) set {
	s.proof = max(s.proof, c.proof)
	if c.expr == nil {
		return s
	}
	s.tested, s.size, s.whole, s.variable = s.candidates(), s.size*share, nil, ""
	if len(s.steps) == 0 {
		s.filter = dql.And(s.filter, c.expr)
		return s
	}
	s.steps = slices.Clone(s.steps)
	last := &s.steps[len(s.steps)-1]
	last.filter = dql.And(last.filter, c.expr)
	return s
}

// cutLists keeps one page of each list of links in the last step.
func (s set) cutLists(page dql.Page) set {
	s.steps = slices.Clone(s.steps)
	s.steps[len(s.steps)-1].page = page
	return s
}

func (s set) along(pred dql.Pred, hint string, size float64) set {
	return set{root: s.root, filter: s.filter, steps: append(slices.Clip(s.steps), step{pred: pred}), size: size, hint: hint, origin: s.origin.along(pred)}
}

// held returns s as the nodes in v.
func (s set) held(v dql.Var) set {
	return set{root: dql.InVars(v), size: s.size, most: s.most, proof: s.proof, variable: v, hint: s.hint, origin: s.origin, having: s.having}
}

func (p *planner) everything(t *model.Type) set {
	return set{root: dql.Type(t.Dgraph), size: p.population(t), proof: checked, whole: t}
}

// typed adds a type check, unless the set has the proof that is needed.
func (p *planner) typed(s set, t *model.Type, needed proof) set {
	if s.proof >= needed {
		return s
	}
	return s.where(p.typeCheckOf(t, s), 1)
}

func typeCheck(t *model.Type) cond {
	if t.Kind != ast.Union {
		return cond{dql.Type(t.Dgraph), checked}
	}
	members := make([]dql.Expr, len(t.Objects))
	for i, member := range t.Objects {
		members[i] = dql.Type(member.Dgraph)
	}
	return cond{dql.Or(members...), checked}
}

// bind puts the set in a variable.
func (r *request) bind(s set) dql.Var {
	if s.variable != "" {
		return s.variable
	}
	hint := s.hint
	if hint == "" {
		hint = "nodes"
	}
	if v := r.onTheWay(s, hint); v != "" {
		return v
	}
	v := r.define(hint, s.binding)
	r.noteWalk(s, v)
	return v
}

// binding returns the block that puts the set in v.
func (s set) binding(v dql.Var) dql.Block {
	block := dql.Block{Func: s.root, Filter: s.filter}
	if len(s.steps) == 0 {
		block.Var = v
	}
	for _, step := range slices.Backward(s.steps) {
		block.Fields = []dql.Field{{Var: v, Source: step.pred, Page: step.page, Filter: step.filter, Fields: block.Fields}}
		v = ""
	}
	return block
}

// flat returns the set in a form that can head a block.
func (r *request) flat(s set) set {
	if len(s.steps) == 0 {
		return s
	}
	return s.held(r.bind(s))
}

// pin evaluates the set once, for several blocks to start from. An index is cheap to read again, but has() reads each node.
func (r *request) pin(s set) set {
	if s.filter == nil && len(s.steps) == 0 && s.having == nil && !r.rereadMayDiffer(s) {
		return s
	}
	return s.held(r.bind(s))
}

func (s set) block() dql.Block { return dql.Block{Func: s.root, Filter: s.filter} }

// find returns the nodes that pass where. They need not be of type t: see their proof.
func (r *request) find(t *model.Type, where filter.Node) set {
	terms := filter.Terms(where)
	i := r.bestStart(t, terms)
	var from set
	switch {
	case i >= 0:
		from, terms = r.start(t, terms[i]), leftAfter(terms, i)
	case t.Kind == ast.Union: // no node has a union's name as its type
		members := make(filter.Or, len(t.Objects))
		for i, member := range t.Objects {
			members[i] = filter.IsType{Type: member}
		}
		from = r.start(t, members)
	default:
		from = r.everything(t)
	}
	_, found := r.conjunction(t, terms, from)
	return found
}

func without(terms []filter.Node, i int) []filter.Node {
	if i == 0 {
		return terms[1:]
	}
	return slices.Concat(terms[:i], terms[i+1:])
}

// withValue returns the nodes that have a value of f.
func withValue(t *model.Type, f *model.Field, size float64) set {
	return set{root: dql.Has(f.Pred), size: size, proof: proofOf(t, f), having: f}
}
