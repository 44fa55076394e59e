package check

import (
	"regexp"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/gqlschema/internal/sdl"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

// checkDirectives checks names, places and argument names. An argument's value is checked where it is read.
func (c *checker) checkDirectives(directives ast.DirectiveList, location ast.DirectiveLocation) {
	for _, d := range directives {
		def := c.Doc.Directives.ForName(d.Name)
		for _, doc := range c.BuiltIns() {
			if given := doc.Directives.ForName(d.Name); given != nil {
				def = given
			}
		}
		own := c.isOwn(d.Name)
		if own {
			def = sdl.Own().ForName(d.Name)
		}
		switch {
		case def == nil && d.Name == "extends":
			c.Errorf(d.Position, "a type can be extended only with Apollo Federation's @key")
			continue
		case def == nil:
			c.Errorf(d.Position, "undefined directive @%s", d.Name)
			continue
		case !own && (location == ast.LocationInputFieldDefinition || location == ast.LocationEnumValue) && slices.Contains(def.Locations, ast.LocationFieldDefinition):
			// Dgraph lets a field's directives stand there too, to no effect.
		case !slices.Contains(def.Locations, location):
			c.Errorf(d.Position, "@%s cannot stand on %s", d.Name, strings.ToLower(strings.ReplaceAll(string(location), "_", " ")))
		}
		for _, arg := range d.Arguments {
			if def.Arguments.ForName(arg.Name) == nil {
				c.Errorf(arg.Position, "@%s has no argument %q", d.Name, arg.Name)
			}
		}
	}
}

// readTypeDirectives reads what needs the type's fields to be known.
func (c *checker) readTypeDirectives(t *model.Type) {
	def := c.Defs[t.Name]
	if d := def.Directives.ForName("lambdaOnMutate"); d != nil {
		c.Model.HasLambdas = true
		t.LambdaOnMutate = map[model.Action]bool{}
		for _, action := range []model.Action{model.Add, model.Update, model.Delete} {
			t.LambdaOnMutate[action] = c.Flag(sdl.Argument(d, string(action)), false)
		}
	}
	for _, name := range []string{"auth", "lambdaOnMutate"} {
		if d := def.Directives.ForName(name); d != nil && t.Remote {
			c.Errorf(d.Position, "type %s cannot have both @%s and @remote", t.Name, name)
		}
	}
	if d := def.Directives.ForName("withSubscription"); d != nil && t.Remote {
		c.Toleratef(d.Position, "@withSubscription on %s has no effect: a @remote type has no queries", t.Name)
	}
	for _, name := range []string{"query", "mutation"} {
		if v := sdl.Argument(def.Directives.ForName("generate"), name); v != nil && v.Kind != ast.ObjectValue {
			c.Errorf(v.Position, "@generate(%s:) takes an object of switches, not %s", name, v)
		}
	}
	c.readSecret(t)
}

var fieldName = regexp.MustCompile(`^[A-Za-z_]\w*$`)

func (c *checker) readSecret(t *model.Type) {
	for _, declarer := range slices.Concat(t.Interfaces, []*model.Type{t}) {
		for _, d := range c.Defs[declarer.Name].Directives.ForNames("secret") {
			name := c.RequiredString(d, "field")
			switch {
			case name == "":
			case !fieldName.MatchString(name) || strings.HasPrefix(name, "__"):
				c.Errorf(d.Position, "@secret on %s: %q cannot name a field", declarer.Name, name)
			case t.Password != nil:
				c.Errorf(d.Position, "type %s has more than one @secret", t.Name)
			case t.ByName[name] != nil:
				c.Errorf(d.Position, "type %s has a field with the name of its @secret, %s", t.Name, name)
			default:
				t.Password = c.passwordField(t, declarer, name, d)
			}
		}
	}
}

// passwordField returns the field of t that the @secret d on declarer describes.
func (c *checker) passwordField(t, declarer *model.Type, name string, d *ast.Directive) *model.Field {
	f := &model.Field{
		Name: name, Owner: t, Declarer: declarer, Scalar: model.String,
		Def: &ast.FieldDefinition{Name: name, Type: ast.NonNullNamedType("String", d.Position), Position: d.Position},
	}
	f.Pred.Name = declarer.Dgraph + "." + name
	if sdl.Argument(d, "pred") != nil {
		written := c.RequiredString(d, "pred")
		f.Pred.Name = strings.Trim(written, "<>")
		if written != "" && !validInDQL(f.Pred.Name) {
			c.Errorf(d.Position, "@secret on %s: %q cannot name a predicate", declarer.Name, written)
		}
	}
	return f
}
