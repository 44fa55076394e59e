package planner

import (
	"reflect"
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// ShareWalks
//
// When: a request needs the nodes part of the way along edges that one of its blocks already walks.
//
//	before: var(func: F) { Tag.posts { a as Post.author } }  var(func: F) { p as Tag.posts }
//	after:  var(func: F) { p as Tag.posts { a as Post.author } }
//
// Why: the edges are read once. A nested filter whose nodes lie on the way to the start of a search then costs nothing more.

// boundWalk is a set with steps, and the variable that holds its end.
type boundWalk struct {
	set
	end dql.Var
}

// noteWalk remembers that a block ends its walk in v.
func (r *request) noteWalk(s set, v dql.Var) {
	if len(s.steps) > 1 && r.on(plan.ShareWalks) {
		r.walks = append(r.walks, boundWalk{s, v})
	}
}

// onTheWay returns a variable for s within a longer walk, or "" if none passes it.
func (r *request) onTheWay(s set, hint string) dql.Var {
	depth := len(s.steps)
	i := slices.IndexFunc(r.walks, func(w boundWalk) bool {
		return depth > 0 && depth < len(w.steps) &&
			reflect.DeepEqual(s.steps, w.steps[:depth]) && reflect.DeepEqual(s.root, w.root) && reflect.DeepEqual(s.filter, w.filter)
	})
	if i < 0 {
		return ""
	}
	at := slices.IndexFunc(r.query.Blocks, func(b dql.Block) bool {
		return slices.Contains(definedIn(dql.Field{Fields: b.Fields}), r.walks[i].end)
	})
	fields := &r.query.Blocks[at].Fields
	var field *dql.Field
	for range depth {
		// A request that was forked from this one shares the old fields.
		*fields = slices.Clone(*fields)
		field = &(*fields)[0]
		fields = &field.Fields
	}
	if field.Var == "" {
		field.Var = r.newVar(hint)
	}
	r.used |= plan.ShareWalks
	return field.Var
}

// notePassed remembers a nested filter whose nodes a walk passes, if nothing else is asked of them.
func (r *request) notePassed(where filter.Node) {
	if e, alone := where.(*filter.Exists); alone && r.on(plan.ShareWalks) && r.bestStart(e.Edge.Owner, []filter.Node{e}) == 0 {
		r.passed = append(r.passed, e)
	}
}

// goesBackward is that of the planner, except that a walk which the request makes anyway is free.
func (r *request) goesBackward(e *filter.Exists, size float64) bool {
	isPassed := slices.ContainsFunc(r.passed, func(passed *filter.Exists) bool {
		return passed.Edge == e.Edge && reflect.DeepEqual(passed, e)
	})
	return isPassed || r.planner.goesBackward(e, size)
}
