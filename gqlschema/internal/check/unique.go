package check

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/gqlschema/internal/sdl"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

// readUnique reads each @unique of a type.
func (c *checker) readUnique(t *model.Type) {
	for _, d := range c.Defs[t.Name].Directives.ForNames("unique") {
		names := listItems(sdl.Argument(d, "fields"))
		if len(names) == 0 && len(d.Arguments) > 0 {
			c.Errorf(d.Position, "@unique on %s needs the name of at least one field", t.Name)
		}
		var key []*model.Field
		for _, name := range names {
			f := t.ByName[name.Raw]
			switch {
			case name.Kind != ast.StringValue && name.Kind != ast.BlockValue:
				c.Errorf(name.Position, "@unique on %s takes the names of fields in quotes, not %s", t.Name, name)
			case t.Password != nil && t.Password.Name == name.Raw:
				c.Errorf(name.Position, "@unique on %s names the password %s, which cannot be compared", t.Name, name.Raw)
			case f == nil:
				c.Errorf(name.Position, "@unique names %s, which is not a field of %s", name.Raw, t.Name)
			case slices.Contains(key, f):
				c.Errorf(name.Position, "@unique on %s names %s twice", t.Name, f.Name)
			case !f.Stored() || f.List || f.Scalar.Geo() || f.Pred.Lang != "":
				c.Errorf(name.Position, "@unique cannot have %s: it takes stored scalars and to-one edges, "+
					"and no ID, list, vector, geometry or language tag", f)
			default:
				key = append(key, f)
			}
		}
		t.Unique = append(t.Unique, key)
	}
}

// listItems returns the items of a list. As everywhere in GraphQL, a single value stands for a list of one.
func listItems(v *ast.Value) []*ast.Value {
	if v == nil {
		return nil
	}
	if v.Kind != ast.ListValue {
		return []*ast.Value{v}
	}
	items := make([]*ast.Value, len(v.Children))
	for i, child := range v.Children {
		items[i] = child.Value
	}
	return items
}
