package check

import (
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/gqlschema/internal/sdl"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

// readExternal decides, as Dgraph does, whether to store a field that another service owns. It is stored
// if it is the type's @key or some @provides names it. An ID is then stored as a String with @id.
func (c *checker) readExternal(f *model.Field) {
	if f.Def.Directives.ForName("external") == nil {
		return
	}
	key := sdl.Argument(c.Directive(f.Owner.Name, "key"), "fields")
	switch {
	case (key == nil || key.Raw != f.Name) && !c.provided(f):
		f.Needs = "@external"
		f.Pred = dql.Pred{}
		c.Model.HasResolvers = true
	case f.Scalar == model.ID:
		f.Scalar = model.String
		f.Key = true
		f.Pred.Name = f.Owner.Dgraph + "." + f.Name
	}
}

// provided reports whether some @provides names the field.
func (c *checker) provided(f *model.Field) bool {
	if c.provisions == nil {
		c.provisions = map[string]bool{}
		for _, def := range c.Doc.Definitions {
			for _, edge := range def.Fields {
				if names := sdl.Argument(edge.Directives.ForName("provides"), "fields"); names != nil {
					for name := range strings.FieldsSeq(names.Raw) {
						c.provisions[edge.Type.Name()+"."+name] = true
					}
				}
			}
		}
	}
	return c.provisions[f.String()]
}

// checkFederation reads Apollo's directives.
func (c *checker) checkFederation() {
	if !c.Federated {
		return
	}
	for _, t := range c.Model.Types {
		c.checkEntityKey(t)
		for _, f := range t.Fields {
			if f.Declarer == t {
				c.checkFederatedField(f)
			}
			if names := sdl.Argument(f.Def.Directives.ForName("requires"), "fields"); names != nil {
				f.Requires = strings.Fields(names.Raw)
			}
		}
	}
}

func (c *checker) checkEntityKey(t *model.Type) {
	directives := c.Defs[t.Name].Directives
	keys := directives.ForNames("key")
	if len(keys) == 0 {
		if d := directives.ForName("extends"); d != nil {
			c.Errorf(d.Position, "type %s extends another service's type, so it needs @key", t.Name)
		}
		return
	}
	name := c.RequiredString(keys[0], "fields")
	f := t.ByName[name]
	switch {
	case len(keys) > 1:
		c.Errorf(keys[1].Position, "type %s has more than one @key", t.Name)
	case t.Remote:
		c.Errorf(keys[0].Position, "type %s cannot have both @key and @remote", t.Name)
	case name != "" && (f == nil || f.Def.Type.Name() != "ID" && !f.Key):
		c.Errorf(keys[0].Position, "@key on %s must name its ID field or an @id field", t.Name)
	default:
		t.EntityKey = f
	}
}

func (c *checker) checkFederatedField(f *model.Field) {
	extension := c.Directive(f.Owner.Name, "extends") != nil
	for _, d := range f.Def.Directives {
		switch {
		case (d.Name == "external" || d.Name == "requires") && !extension:
			c.Errorf(d.Position, "field %s: @%s can stand only in a type that is extended", f, d.Name)
		case d.Name == "requires":
			for _, needed := range c.fieldSet(d, f.Owner) {
				if needed.Def.Directives.ForName("external") == nil {
					c.Errorf(d.Position, "field %s requires %s, which must be @external", f, needed)
				}
			}
		case d.Name == "provides" && (f.Target == nil || c.Directive(f.Target.Name, "key") == nil):
			c.Errorf(d.Position, "field %s: @provides needs a type that has a @key", f)
		case d.Name == "provides":
			c.fieldSet(d, f.Target)
		case f.Needs == "@external" && (d.Name == "search" || d.Name == "id"):
			c.Errorf(d.Position, "field %s is @external and not the key, so it cannot have @%s", f, d.Name)
		}
	}
}

// fieldSet returns the fields of t that a directive names, and reports those that t lacks.
func (c *checker) fieldSet(d *ast.Directive, t *model.Type) []*model.Field {
	var fields []*model.Field
	for name := range strings.FieldsSeq(c.RequiredString(d, "fields")) {
		if f := t.ByName[name]; f != nil {
			fields = append(fields, f)
		} else {
			c.Errorf(d.Position, "@%s names %s, which is not a field of %s", d.Name, name, t.Name)
		}
	}
	return fields
}
