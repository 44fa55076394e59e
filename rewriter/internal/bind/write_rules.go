package bind

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/write"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// Which nodes a write touches is known only as it runs. So this file binds every rule and preset that its input
// could come to need, and the write refuses to go on if it ever needs one that is missing.

// reach is something that a write may do to the nodes of a type, or to a field.
type reach struct {
	what  string
	typ   *model.Type
	field *model.Field
}

// firstTime reports whether a reach has not been followed yet.
func (w *writer) firstTime(r reach) bool {
	if w.reached[r] {
		return false
	}
	if w.reached == nil {
		w.reached = map[reach]bool{}
	}
	w.reached[r] = true
	return true
}

// bindRules follows a write from its input to all that it may change.
func (w *writer) bindRules() {
	p := w.Plan
	if !w.schema.HasRules && !p.Extended {
		return
	}
	switch {
	case p.Action == model.Delete:
		w.mayDelete(p.Type)
	case p.Action == model.Update:
		w.mayUpdate(p.Type)
	case p.Upsert:
		w.guard(model.Guard{Type: p.Type, Action: model.Update})
		w.guard(model.Guard{Type: p.Type, Action: model.Read})
		w.mayUpdate(p.Type)
	}
	for _, inc := range p.Increments {
		w.mayGive(inc.Field)
	}
	p.EachInput(func(in *plan.Input, nested bool) {
		if nested || p.Action == model.Add {
			w.mayName(in, nested)
		}
		for _, a := range in.Values {
			w.mayGive(a.Field)
		}
		for _, link := range in.Links {
			w.mayGive(link.Field)
			if link.Null && (in == p.Remove || p.Strict) {
				w.guard(model.Guard{Type: link.Field.Target, Action: model.Read})
			}
		}
	})
}

// mayName follows an object that may stand for a new node or a stored one.
func (w *writer) mayName(in *plan.Input, nested bool) {
	p := w.Plan
	if in.Type.Kind == ast.Object && w.firstTime(reach{what: "add", typ: in.Type}) {
		w.guard(model.Guard{Type: in.Type, Action: model.Add})
		w.bindPresets(in.Type, model.Add)
	}
	if nested && p.Strict {
		w.guard(model.Guard{Type: in.Type, Action: model.Read})
	}
	if nested && p.Deep {
		w.mayUpdateAlso(in.Type)
	}
}

// mayUpdate follows the update of nodes whose rules before the write have been tested.
func (w *writer) mayUpdate(t *model.Type) {
	if !w.Plan.Extended || !w.firstTime(reach{what: "update", typ: t}) {
		return
	}
	w.guard(model.Guard{Type: t, Action: model.Update})
	for _, object := range t.WithObjects() {
		w.guard(model.Guard{Type: object, Action: model.AfterUpdate})
		w.bindPresets(object, model.Update)
	}
}

// mayUpdateAlso follows the update of nodes that no filter has picked.
func (w *writer) mayUpdateAlso(t *model.Type) {
	for _, object := range t.WithObjects() {
		w.guard(model.Guard{Type: object, Action: model.Update})
		w.guard(model.Guard{Type: object, Action: model.Read})
	}
	w.mayUpdate(t)
}

// mayGive follows a change to a field, on each type that has it.
func (w *writer) mayGive(f *model.Field) {
	if !w.firstTime(reach{what: "give", field: f}) {
		return
	}
	for _, owner := range f.Owner.WithObjects() {
		own := owner.ByName[f.Name]
		if own == nil {
			own = owner.Password
		}
		if own == nil {
			continue
		}
		if w.Plan.Extended {
			for _, action := range []model.Action{model.Read, model.Add, model.Update} {
				w.guard(model.FieldGuard(own, action))
			}
		}
		if own.Target != nil {
			w.mayLink(own)
		}
	}
}

// mayLink follows the change of a link to its other end.
func (w *writer) mayLink(f *model.Field) {
	p := w.Plan
	// A link that moves is taken from another node, which the caller must be allowed to update.
	if f.Inverse != nil && !p.Strict {
		w.guard(model.Guard{Type: f.Target, Action: model.Update})
		w.guard(model.Guard{Type: f.Inverse.Target, Action: model.Update})
	}
	if !p.Extended {
		return
	}
	w.guard(model.Guard{Type: f.Target, Action: model.Read})
	switch {
	case f.List || f.Inverse == nil:
	case p.Strict:
		w.mayUpdateAlso(f.Owner)
	default:
		w.guard(model.Guard{Type: f.Owner, Action: model.AfterUpdate})
	}
	for _, target := range f.Target.WithObjects() {
		for _, side := range f.OtherSides(target) {
			w.mayGive(side)
		}
	}
}

// mayDelete follows the edges with @cascadeDelete.
func (w *writer) mayDelete(t *model.Type) {
	if !w.Plan.Extended {
		return
	}
	w.guard(model.Guard{Type: t, Action: model.Delete})
	for _, object := range t.WithObjects() {
		if !w.firstTime(reach{what: "delete", typ: object}) {
			continue
		}
		w.findReferring(object)
		for _, f := range write.DeleteFields(object) {
			if !f.CascadeDelete {
				continue
			}
			for _, target := range f.Target.WithObjects() {
				w.guard(model.Guard{Type: target, Action: model.Read})
				w.guard(model.Guard{Type: target, Action: model.Delete})
			}
			w.mayDelete(f.Target)
		}
	}
}

// findReferring lists, in strict mode, the required edges to a type that no inverse tells of.
func (w *writer) findReferring(deleted *model.Type) {
	p := w.Plan
	if !p.Strict {
		return
	}
	for _, t := range w.schema.Types {
		for _, f := range t.Fields {
			refers := t.Kind == ast.Object && f.Target != nil && f.Target.Includes(deleted)
			if refers && f.Required() && f.Inverse == nil && !f.Pred.Reverse && !slices.Contains(p.Referring, f) {
				p.Referring = append(p.Referring, f)
			}
		}
	}
}

// guard binds one rule.
func (w *writer) guard(guard model.Guard) {
	if !w.schema.HasRules || w.tuning.Loading {
		return
	}
	if w.Guards == nil {
		w.Guards = map[model.Guard]filter.Node{}
	}
	if w.Guards[guard] != nil {
		return
	}
	var where filter.Node
	if guard.Field != nil {
		where = w.permitsField(guard.Field, guard.Action)
	} else {
		where = w.permits(guard.Type, guard.Action)
	}
	if guard.AfterWrite() {
		avoidScans(where)
	}
	w.Guards[guard] = where
}
