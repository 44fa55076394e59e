package check

import (
	"net/url"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/gqlschema/internal/sdl"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

// resolver returns the directive that resolves a field outside Dgraph, if it has one.
func (c *checker) resolver(owner string, def *ast.FieldDefinition) string {
	needs := c.readResolver(owner, def)
	if d := def.Directives.ForName("withSubscription"); d != nil && needs != customDQL && (needs != "@lambda" || owner != "Query") {
		c.Errorf(d.Position, "@withSubscription can stand only on a type or a custom DQL query")
	}
	for _, name := range []string{"search", "dgraph", "id", "hasInverse", "default", "external"} {
		if d := def.Directives.ForName(name); d != nil && needs != "" && (name != "id" || !isRootType(owner)) {
			c.Errorf(d.Position, "field %s.%s cannot have both %s and @%s", owner, def.Name, needs, name)
		}
	}
	return needs
}

func (c *checker) readResolver(owner string, def *ast.FieldDefinition) string {
	if def.Directives.ForName("lambda") != nil {
		c.Model.HasLambdas = true
		return "@lambda"
	}
	d := def.Directives.ForName("custom")
	if d == nil {
		return ""
	}
	http := sdl.Argument(d, "http")
	isDQL := sdl.Argument(d, "dql") != nil
	switch {
	case isDQL == (http != nil):
		c.Errorf(d.Position, "@custom on %s.%s needs exactly one of http and dql", owner, def.Name)
	case isDQL && owner != "Query":
		c.Errorf(d.Position, "@custom(dql:) can stand only on a field of Query")
	case isDQL:
		return customDQL
	default:
		c.checkCustomHTTP(http)
	}
	return "@custom(http:)"
}

const customDQL = "@custom(dql:)"

// newResolver returns the empty resolver that package remote fills in. The copies of an inherited field share it.
func newResolver(needs string) *model.Resolver {
	if needs == "" {
		return nil
	}
	return &model.Resolver{Lambda: needs == "@lambda"}
}

func (c *checker) checkCustomHTTP(http *ast.Value) {
	if v := sdl.Child(http, "url"); v == nil {
		c.Errorf(http.Position, "@custom(http:) needs a url")
	} else if _, err := url.ParseRequestURI(v.Raw); err != nil {
		c.Errorf(v.Position, "the url of @custom(http:) is not a valid URL")
	}
	methods := sdl.Prelude().Definitions.ForName("HTTPMethod").EnumValues
	if v := sdl.Child(http, "method"); v == nil || methods.ForName(v.Raw) == nil {
		c.Errorf(http.Position, "@custom(http:) needs a method: GET, POST, PUT, PATCH or DELETE")
	}
}

func (c *checker) readCustomRoots(typeName string) {
	def := c.Defs[typeName]
	if def == nil {
		return
	}
	for _, f := range def.Fields {
		needs := c.resolver(typeName, f)
		root := &model.Root{Kind: model.RemoteRoot, Resolver: newResolver(needs)}
		switch needs {
		case "":
			c.Errorf(f.Position, "field %s.%s needs @custom or @lambda; the others are generated", typeName, f.Name)
		case customDQL:
			d := f.Directives.ForName("custom")
			text := c.RequiredString(d, "dql")
			written := sdl.Argument(d, "dql")
			if strings.TrimSpace(text) == "" || written.Kind == ast.EnumValue {
				root.Resolver.Fault = "dql must be a string that holds a query"
				c.Toleratef(written.Position, "field %s.%s is refused: %s", typeName, f.Name, root.Resolver.Fault)
			} else {
				root = &model.Root{Kind: model.CustomDQLRoot, DQL: text}
			}
			for _, arg := range f.Arguments {
				if t := c.LookUp(arg.Type.Name()); t != nil && (t.Kind != ast.Scalar || arg.Type.Elem != nil) {
					c.Errorf(arg.Position, "argument %s of %s: a custom DQL query takes only scalars", arg.Name, f.Name)
				}
			}
		}
		for _, arg := range f.Arguments {
			if arg.DefaultValue != nil && !arg.Type.NonNull && needs != customDQL {
				c.Warnf(arg.Position, "the default of %s on %s.%s has no effect: as in Dgraph, it is not sent to the service", arg.Name, typeName, f.Name)
			}
		}
		if t := c.reservedFor(typeName, f.Name); t != nil {
			c.Errorf(f.Position, "field %s.%s: the name is reserved for the API generated for %s", typeName, f.Name, t.Name)
		}
		c.Roots(typeName)[f.Name] = root
	}
}

// reservedFor returns the type for which Dgraph keeps a root field's name, even if it generates no such field.
func (c *checker) reservedFor(typeName, name string) *model.Type {
	affixes := [][2]string{{"get", ""}, {"query", ""}, {"check", "Password"}}
	if typeName == "Mutation" {
		affixes = [][2]string{{"add", ""}, {"update", ""}, {"delete", ""}}
	}
	for _, affix := range affixes {
		rest, starts := strings.CutPrefix(name, affix[0])
		rest, ends := strings.CutSuffix(rest, affix[1])
		t := c.Model.ByName[rest]
		if !starts || !ends || t == nil || t.Remote || t.Kind == ast.Union {
			continue
		}
		if affix[0] != "add" || t.Kind == ast.Object {
			return t
		}
	}
	return nil
}
