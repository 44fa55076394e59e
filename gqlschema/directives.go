package gqlschema

import (
	"regexp"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/model"
)

// checkDirectives checks names, places and argument names. Whoever reads an argument checks its value.
func (l *loader) checkDirectives(directives ast.DirectiveList, location ast.DirectiveLocation) {
	for _, d := range directives {
		def := l.doc.Directives.ForName(d.Name)
		for _, doc := range l.givenDocs() {
			if given := doc.Directives.ForName(d.Name); given != nil {
				def = given
			}
		}
		switch {
		case def == nil && d.Name == "extends":
			l.errorf(d.Position, "a type can be extended only with Apollo Federation's @key")
			continue
		case def == nil:
			l.errorf(d.Position, "undefined directive @%s", d.Name)
			continue
		case (location == ast.LocationInputFieldDefinition || location == ast.LocationEnumValue) && slices.Contains(def.Locations, ast.LocationFieldDefinition):
			// Dgraph lets a field's directives stand there too, to no effect.
		case !slices.Contains(def.Locations, location):
			l.errorf(d.Position, "@%s cannot stand on %s", d.Name, strings.ToLower(strings.ReplaceAll(string(location), "_", " ")))
		}
		for _, arg := range d.Arguments {
			if def.Arguments.ForName(arg.Name) == nil {
				l.errorf(arg.Position, "@%s has no argument %q", d.Name, arg.Name)
			}
		}
	}
}

// argument returns nil if the directive or its argument is absent.
func argument(d *ast.Directive, name string) *ast.Value {
	if d == nil {
		return nil
	}
	if arg := d.Arguments.ForName(name); arg != nil && arg.Value.Kind != ast.NullValue {
		return arg.Value
	}
	return nil
}

// child returns nil if the object or its field is absent.
func child(object *ast.Value, name string) *ast.Value {
	if object == nil {
		return nil
	}
	return object.Children.ForName(name)
}

// requiredString takes a bare name too, as older schemas write it.
func (l *loader) requiredString(d *ast.Directive, name string) string {
	v := argument(d, name)
	if v == nil || v.Raw == "" || v.Kind != ast.StringValue && v.Kind != ast.BlockValue && v.Kind != ast.EnumValue {
		l.errorf(d.Position, "@%s needs a %s here, as a string that is not empty", d.Name, name)
		return ""
	}
	return v.Raw
}

// quotedString is requiredString for the arguments where Dgraph takes no bare name.
func (l *loader) quotedString(d *ast.Directive, name string) string {
	if v := argument(d, name); v != nil && v.Kind == ast.EnumValue {
		l.errorf(v.Position, "write the %s of @%s in quotes", name, d.Name)
	}
	return l.requiredString(d, name)
}

func (l *loader) flag(v *ast.Value, absent bool) bool {
	if v == nil {
		return absent
	}
	if v.Kind != ast.BooleanValue {
		l.errorf(v.Position, "expected true or false, found %s", v)
	}
	return v.Raw == "true"
}

// readTypeDirectives reads what needs the type's fields to be known.
func (l *loader) readTypeDirectives(t *model.Type) {
	def := l.defs[t.Name]
	if d := def.Directives.ForName("lambdaOnMutate"); d != nil {
		t.LambdaOnMutate, l.schema.HasLambdas = map[model.Action]bool{}, true
		for _, action := range []model.Action{model.Add, model.Update, model.Delete} {
			t.LambdaOnMutate[action] = l.flag(argument(d, string(action)), false)
		}
	}
	for _, name := range []string{"auth", "lambdaOnMutate"} {
		if d := def.Directives.ForName(name); d != nil && t.Remote {
			l.errorf(d.Position, "type %s cannot have both @%s and @remote", t.Name, name)
		}
	}
	if d := def.Directives.ForName("withSubscription"); d != nil && t.Remote {
		l.toleratef(d.Position, "@withSubscription on %s has no effect: a @remote type has no queries", t.Name)
	}
	for _, name := range []string{"query", "mutation"} {
		if v := argument(def.Directives.ForName("generate"), name); v != nil && v.Kind != ast.ObjectValue {
			l.errorf(v.Position, "@generate(%s:) takes an object of switches, not %s", name, v)
		}
	}
	l.readSecret(t)
}

var fieldName = regexp.MustCompile(`^[A-Za-z_]\w*$`)

func (l *loader) readSecret(t *model.Type) {
	for _, declarer := range slices.Concat(t.Interfaces, []*model.Type{t}) {
		for _, d := range l.defs[declarer.Name].Directives.ForNames("secret") {
			name := l.requiredString(d, "field")
			switch {
			case name == "":
			case !fieldName.MatchString(name) || strings.HasPrefix(name, "__"):
				l.errorf(d.Position, "@secret on %s: %q cannot name a field", declarer.Name, name)
			case t.Password != nil:
				l.errorf(d.Position, "type %s has more than one @secret", t.Name)
			case t.ByName[name] != nil:
				l.errorf(d.Position, "type %s has a field with the name of its @secret, %s", t.Name, name)
			default:
				t.Password = &model.Field{
					Name: name, Owner: t, Declarer: declarer, Scalar: model.String,
					Def: &ast.FieldDefinition{Name: name, Type: ast.NonNullNamedType("String", d.Position), Position: d.Position},
				}
				t.Password.Pred.Name = declarer.Dgraph + "." + name
				if argument(d, "pred") != nil {
					written := l.requiredString(d, "pred")
					if t.Password.Pred.Name = strings.Trim(written, "<>"); written != "" && !validInDQL(t.Password.Pred.Name) {
						l.errorf(d.Position, "@secret on %s: %q cannot name a predicate", declarer.Name, written)
					}
				}
			}
		}
	}
}
