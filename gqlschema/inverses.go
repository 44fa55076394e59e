package gqlschema

import (
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/model"
)

// pairInverses gives both fields of every @hasInverse pair their Inverse,
// whichever side declares it.
func (l *loader) pairInverses() {
	for _, t := range l.schema.Types {
		for _, f := range t.Fields {
			if d := f.Def.Directives.ForName("hasInverse"); d != nil && f.Declarer == t && f.Needs == "" {
				l.pair(f, d)
			}
		}
	}
}

func (l *loader) pair(f *model.Field, d *ast.Directive) {
	name := l.requiredString(d, "field")
	if name == "" {
		return
	}
	if f.Target == nil || f.Target.Kind == ast.Union {
		l.errorf(d.Position, "field %s: @hasInverse needs an object type or an interface, not %s", f, f.Def.Type.Name())
		return
	}
	inverse := f.Target.ByName[name]
	switch {
	case inverse == nil:
		l.errorf(d.Position, "field %s: its inverse %s.%s does not exist", f, f.Target.Name, name)
	case inverse.Needs != "":
		l.errorf(d.Position, "field %s: its inverse %s is not stored, since it has %s", f, inverse, inverse.Needs)
	case inverse.Target != f.Owner:
		l.errorf(d.Position, "field %s: its inverse %s must be of type %s, not %s", f, inverse, f.Owner.Name, inverse.Def.Type)
	case f.Pred.Reverse || inverse.Pred.Reverse:
		l.errorf(d.Position, "field %s: a reverse predicate cannot be part of a @hasInverse pair", f)
	case !f.Owner.Remote:
		_ = l.setInverse(f, inverse, d) && l.setInverse(inverse, f, d)
	}
}

// setInverse sets the inverse of f and of the copies that implementations have.
func (l *loader) setInverse(f, inverse *model.Field, d *ast.Directive) bool {
	copies := []*model.Field{f}
	for _, object := range f.Owner.Objects {
		copies = append(copies, object.ByName[f.Name])
	}
	for _, c := range copies {
		if c.Inverse != nil && c.Inverse != inverse {
			l.errorf(d.Position, "field %s cannot be the inverse of both %s and %s", c, c.Inverse, inverse)
			return false
		}
		c.Inverse = inverse
	}
	return true
}
