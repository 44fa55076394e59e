package bind

import (
	"reflect"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
	"github.com/gql2dql/gql2dql/rewriter/internal/input"
	"github.com/gql2dql/gql2dql/rewriter/internal/operation"
)

// Path says how to follow an edge to any depth. Its first step may be along another type's edge than the later ones.
type Path struct{ First, Later filter.Step }

// Plain reports whether the path is any chain of links of one predicate.
func (p Path) Plain() bool {
	first, later := p.First.Edge, p.Later.Edge
	return p.First.Open() && p.Later.Open() && first.Pred == later.Pred && later.Owner.Includes(first.Owner)
}

// uniform reports whether the first node that a path reaches answers to the same conditions as the later ones.
func (p Path) uniform() bool {
	return p.First.Edge.Target == p.Later.Edge.Target && reflect.DeepEqual(p.First.To, p.Later.To)
}

// reaching returns the condition that the path leads to a goal. Unless the path is uniform, that holds the goal twice.
func (p Path) reaching(goal func() filter.Node) filter.Node {
	if p.Plain() {
		return filter.Reach(p.Later.Edge, goal())
	}
	if p.uniform() {
		return oneStep(p.First, filter.AtOrBeyond(p.Later, goal()))
	}
	further := oneStep(p.Later, filter.AtOrBeyond(p.Later, goal()))
	return oneStep(p.First, filter.All(p.First.To, filter.Any(goal(), further)))
}

// oneStep asks for a link to a node that passes where, which must include the step's To.
func oneStep(step filter.Step, where filter.Node) filter.Node {
	return filter.All(step.From, filter.Some(filter.Hop{Edge: step.Edge, Where: where, Typed: true}))
}

func (b *binder) path(edge *model.Field) Path {
	return Path{First: b.step(edge), Later: b.step(edge.Onward())}
}

// step returns the links of an edge that the caller may see.
func (b *binder) step(edge *model.Field) filter.Step {
	hop := b.along(edge, filter.True)
	step := filter.Step{Edge: edge, From: filter.True, To: hop.Where}
	if hop.From != nil {
		step.From = hop.From
	}
	// A reverse edge leads to any type that has its predicate. Another leads to its type or to a deleted node, where a path ends anyway.
	if edge.Pred.Reverse {
		step.To = filter.All(step.To, filter.IsType{Type: edge.Target})
	}
	return step
}

// recursiveCondition reads TFilter.fRecursive.
func (b *binder) recursiveCondition(edge *model.Field, v input.Value) filter.Node {
	return b.path(edge).reaching(func() filter.Node {
		b.nested++
		b.checkNested(v)
		return b.where(edge.Target, v)
	})
}

// recursiveField binds T.fRecursive. The filter of its rows picks among the nodes that the path reaches.
func (b *binder) recursiveField(edge *model.Field, m operation.Merged, c *cascade) *Field {
	out := b.out(m[0], plan.Walked)
	before := b.nested
	b.nested++
	rows := b.rows(edge.Target, nil, m, c)
	rows.Edge = edge
	rows.Path = new(b.path(edge))
	required := c != nil && c.coversRecursive(edge)
	if required && !rows.Path.uniform() {
		b.nested += b.nested - before // The cascade's condition holds all that is below twice.
	}
	b.checkNested(input.Value{At: m[0].Position})
	switch {
	case rows.First < 0:
		b.failf(m[0].Position, "a negative first cannot be used on %s; give it a descending order instead", m[0].Name)
	case rows.Offset > 0 && required:
		b.failf(m[0].Position, "offset cannot be used on %s under @cascade", m[0].Name)
	}
	return &Field{Out: out, Rows: rows}
}

// requiresPath returns the condition that an fRecursive has a row, or true if the cascade does not cover it.
func (c *cascade) requiresPath(s Selection, rows *Rows) filter.Node {
	if !c.coversRecursive(rows.Edge) {
		return filter.True
	}
	return ofAnyType(s, rows.Hop, func(hop filter.Hop) filter.Node {
		path := *rows.Path
		path.First.Edge = hop.Edge
		return path.reaching(func() filter.Node { return rows.Where })
	})
}

func (c *cascade) coversRecursive(edge *model.Field) bool {
	return c.only == nil || c.recursive[edge.Pred]
}

// refuseRecursive fails if f is an fRecursive of t. It is for results that gql2dql does not read itself.
func (b *binder) refuseRecursive(t *model.Type, f *ast.Field, result string) {
	if edge := t.RecursiveEdge(f.Name); edge != nil {
		b.failf(f.Position, "%s cannot be selected in the result of %s; select %s", f.Name, result, edge.Name)
	}
}
