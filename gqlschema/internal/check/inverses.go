package check

import (
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/model"
)

// pairInverses gives both fields of every @hasInverse pair their Inverse,
// whichever side declares it.
func (c *checker) pairInverses() {
	for _, t := range c.Model.Types {
		for _, f := range t.Fields {
			if d := f.Def.Directives.ForName("hasInverse"); d != nil && f.Declarer == t && f.Needs == "" {
				c.pair(f, d)
			}
		}
	}
}

func (c *checker) pair(f *model.Field, d *ast.Directive) {
	name := c.RequiredString(d, "field")
	if name == "" {
		return
	}
	if f.Target == nil || f.Target.Kind == ast.Union {
		c.Errorf(d.Position, "field %s: @hasInverse needs an object type or an interface, not %s", f, f.Def.Type.Name())
		return
	}
	inverse := f.Target.ByName[name]
	switch {
	case inverse == nil:
		c.Errorf(d.Position, "field %s: its inverse %s.%s does not exist", f, f.Target.Name, name)
	case inverse.Needs != "":
		c.Errorf(d.Position, "field %s: its inverse %s is not stored, since it has %s", f, inverse, inverse.Needs)
	case inverse.Target != f.Owner:
		c.Errorf(d.Position, "field %s: its inverse %s must be of type %s, not %s", f, inverse, f.Owner.Name, inverse.Def.Type)
	case f.Pred.Reverse || inverse.Pred.Reverse:
		c.Errorf(d.Position, "field %s: a reverse predicate cannot be part of a @hasInverse pair", f)
	case !f.Owner.Remote:
		if c.setInverse(f, inverse, d) {
			c.setInverse(inverse, f, d)
		}
	}
}

// setInverse sets the inverse of f and of the copies that implementations have.
// It reports false if one of them has another inverse already.
func (c *checker) setInverse(f, inverse *model.Field, d *ast.Directive) bool {
	copies := []*model.Field{f}
	for _, object := range f.Owner.Objects {
		copies = append(copies, object.ByName[f.Name])
	}
	for _, field := range copies {
		if field.Inverse != nil && field.Inverse != inverse {
			c.Errorf(d.Position, "field %s cannot be the inverse of both %s and %s", field, field.Inverse, inverse)
			return false
		}
		field.Inverse = inverse
	}
	return true
}
