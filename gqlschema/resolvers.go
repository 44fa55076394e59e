package gqlschema

import (
	"cmp"
	"net/url"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/model"
)

// resolver returns the directive that resolves a field outside Dgraph, if it has one.
func (l *loader) resolver(owner string, def *ast.FieldDefinition) string {
	needs := l.readResolver(owner, def)
	if d := def.Directives.ForName("withSubscription"); d != nil && needs != customDQL && (needs != "@lambda" || owner != "Query") {
		l.errorf(d.Position, "@withSubscription can stand only on a type or a custom DQL query")
	}
	for _, name := range []string{"search", "dgraph", "id", "hasInverse", "default", "external"} {
		if d := def.Directives.ForName(name); d != nil && needs != "" && (name != "id" || !isRootType(owner)) {
			l.errorf(d.Position, "field %s.%s cannot have both %s and @%s", owner, def.Name, needs, name)
		}
	}
	return needs
}

func (l *loader) readResolver(owner string, def *ast.FieldDefinition) string {
	if def.Directives.ForName("lambda") != nil {
		l.schema.HasLambdas = true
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
	}
	return "@custom(http:)"
}

const customDQL = "@custom(dql:)"

// newResolver returns what [loader.readResolvers] fills in. The copies of an inherited field share it.
func newResolver(needs string) *model.Resolver {
	if needs == "" {
		return nil
	}
	return &model.Resolver{Lambda: needs == "@lambda"}
}

// refuseField warns of a fault that leaves the rest of the schema working.
func (l *loader) refuseField(r *model.Resolver, name string, at *ast.Position, fault string, dgraphRefuses bool) {
	warn := l.warnf
	if dgraphRefuses {
		warn = l.toleratef
	}
	warn(at, "field %s is refused: %s", name, fault)
	r.Fault = cmp.Or(r.Fault, fault)
}

func (l *loader) roots(typeName string) map[string]*model.Root {
	if typeName == "Mutation" {
		return l.schema.Mutations
	}
	return l.schema.Queries
}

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

func (l *loader) readCustomRoots(typeName string) {
	def := l.defs[typeName]
	if def == nil {
		return
	}
	for _, f := range def.Fields {
		needs := l.resolver(typeName, f)
		root := &model.Root{Kind: model.RemoteRoot, Resolver: newResolver(needs)}
		switch needs {
		case "":
			l.errorf(f.Position, "field %s.%s needs @custom or @lambda; the others are generated", typeName, f.Name)
		case customDQL:
			d := f.Directives.ForName("custom")
			if text, written := l.requiredString(d, "dql"), argument(d, "dql"); strings.TrimSpace(text) == "" || written.Kind == ast.EnumValue {
				l.refuseField(root.Resolver, typeName+"."+f.Name, written.Position, "dql must be a string that holds a query", true)
			} else {
				root = &model.Root{Kind: model.CustomDQLRoot, DQL: text}
			}
			for _, arg := range f.Arguments {
				if t := l.lookUp(arg.Type.Name()); t != nil && (t.Kind != ast.Scalar || arg.Type.Elem != nil) {
					l.errorf(arg.Position, "argument %s of %s: a custom DQL query takes only scalars", arg.Name, f.Name)
				}
			}
		}
		for _, arg := range f.Arguments {
			if arg.DefaultValue != nil && !arg.Type.NonNull && needs != customDQL {
				l.warnf(arg.Position, "the default of %s on %s.%s has no effect: as in Dgraph, it is not sent to the service", arg.Name, typeName, f.Name)
			}
		}
		if t := l.reserver(typeName, f.Name); t != nil {
			l.errorf(f.Position, "field %s.%s: the name is reserved for the API generated for %s", typeName, f.Name, t.Name)
		}
		l.roots(typeName)[f.Name] = root
	}
}

// reserver returns the type for which Dgraph keeps a root field's name, even if it generates no such field.
func (l *loader) reserver(typeName, name string) *model.Type {
	affixes := [][2]string{{"get", ""}, {"query", ""}, {"check", "Password"}}
	if typeName == "Mutation" {
		affixes = [][2]string{{"add", ""}, {"update", ""}, {"delete", ""}}
	}
	for _, affix := range affixes {
		rest, starts := strings.CutPrefix(name, affix[0])
		rest, ends := strings.CutSuffix(rest, affix[1])
		if t := l.schema.ByName[rest]; starts && ends && t != nil && !t.Remote && t.Kind != ast.Union {
			if affix[0] != "add" || t.Kind == ast.Object {
				return t
			}
		}
	}
	return nil
}
