package gqlschema

import (
	"net/url"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/model"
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
		l.warnUnsupported(d.Position, "@lambdaOnMutate")
		t.LambdaOnMutate = map[model.Action]bool{}
		for _, action := range []model.Action{model.Add, model.Update, model.Delete} {
			t.LambdaOnMutate[action] = l.flag(argument(d, string(action)), false)
		}
	}
	if d := def.Directives.ForName("auth"); d != nil && t.Remote {
		l.errorf(d.Position, "type %s cannot have both @auth and @remote", t.Name)
	}
	if d := def.Directives.ForName("key"); d != nil {
		name := l.requiredString(d, "fields")
		if f := t.ByName[name]; name != "" && (f == nil || f.Def.Type.Name() != "ID" && !f.Key) {
			l.errorf(d.Position, "@key on %s must name its ID field or an @id field", t.Name)
		}
	}
	l.readSecret(t)
}

func (l *loader) readSecret(t *model.Type) {
	for _, declarer := range slices.Concat(t.Interfaces, []*model.Type{t}) {
		for _, d := range l.defs[declarer.Name].Directives.ForNames("secret") {
			name := l.requiredString(d, "field")
			switch {
			case name == "":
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
					t.Password.Pred.Name = strings.Trim(l.requiredString(d, "pred"), "<>")
				}
			}
		}
	}
}

// resolver returns the directive that resolves a field outside Dgraph, if it has one.
func (l *loader) resolver(owner string, def *ast.FieldDefinition) string {
	if d := def.Directives.ForName("lambda"); d != nil {
		l.warnUnsupported(d.Position, "@lambda")
		return "@lambda"
	}
	d := def.Directives.ForName("custom")
	if d == nil {
		return ""
	}
	http, isDQL := argument(d, "http"), argument(d, "dql") != nil
	switch {
	case isDQL == (http != nil):
		l.errorf(d.Position, "@custom on %s.%s needs exactly one of http and dql", owner, def.Name)
	case isDQL && owner != "Query":
		l.errorf(d.Position, "@custom(dql:) can stand only on a field of Query")
	case isDQL:
		return customDQL
	default:
		l.checkCustomHTTP(http)
		l.warnUnsupported(d.Position, "@custom(http:)")
	}
	return "@custom(http:)"
}

const customDQL = "@custom(dql:)"

func (l *loader) checkCustomHTTP(http *ast.Value) {
	if v := child(http, "url"); v == nil {
		l.errorf(http.Position, "@custom(http:) needs a url")
	} else if _, err := url.ParseRequestURI(v.Raw); err != nil {
		l.errorf(v.Position, "the url of @custom(http:) is not a valid URL")
	}
	methods := prelude().Definitions.ForName("HTTPMethod").EnumValues
	if v := child(http, "method"); v == nil || methods.ForName(v.Raw) == nil {
		l.errorf(http.Position, "@custom(http:) needs a method: GET, POST, PUT, PATCH or DELETE")
	}
}
