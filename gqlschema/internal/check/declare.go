package check

import (
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/gqlschema/internal/sdl"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

func isRootType(name string) bool { return name == "Query" || name == "Mutation" }

// isKeyword reports whether a word is reserved in DQL, and so cannot be a name.
func isKeyword(name string) bool { return name == "uid" || strings.EqualFold(name, "as") }

// validInDQL reports whether a predicate or a type may have the name.
func validInDQL(name string) bool {
	return name != "" && !isKeyword(name) && !strings.HasPrefix(strings.ToLower(name), "dgraph.") &&
		!strings.ContainsAny(name, " \t\r\n<>\"{}|^`\\")
}

// declare registers every definition, and links interfaces and unions to their objects.
func (c *checker) declare() {
	// As in Dgraph, "extend type" declares a type that another service owns.
	for _, ext := range c.Doc.Extensions {
		if !isRootType(ext.Name) {
			ext.Directives = append(ext.Directives, &ast.Directive{Name: "extends", Position: ext.Position})
		}
	}
	c.Doc.Definitions = append(c.Doc.Definitions, c.Doc.Extensions...)
	c.Doc.Definitions = slices.DeleteFunc(c.Doc.Definitions, func(def *ast.Definition) bool { return !c.declareOne(def) })
	for _, schema := range slices.Concat(c.Doc.Schema, c.Doc.SchemaExtension) {
		c.Warnf(schema.Position, "the schema definition has no effect: Query and Mutation are generated")
	}
	for _, def := range c.Doc.Definitions {
		c.checkDefinition(def)
	}
	c.dropNamesakes()
	for _, d := range c.Doc.Directives {
		if sdl.Prelude().Directives.ForName(d.Name) != nil {
			c.Errorf(d.Position, "@%s is built in; remove the definition", d.Name)
		}
		for _, arg := range d.Arguments {
			c.checkTypeUse(arg.Type, true)
		}
	}
	for _, t := range c.Model.Types {
		c.linkInterfaces(t)
		c.linkMembers(t)
	}
}

// declareOne registers a definition, and reports whether it was accepted.
func (c *checker) declareOne(def *ast.Definition) bool {
	switch {
	case c.Defs[def.Name] != nil:
		c.Errorf(def.Position, "type %s is declared twice", def.Name)
		return false
	case def.Kind == ast.Scalar:
		c.Errorf(def.Position, "scalar %s: Dgraph has no custom scalars; remove the definition", def.Name)
		return false
	case c.LookUp(def.Name) != nil, isKeyword(def.Name), def.Name == "Subscription", strings.HasPrefix(def.Name, "__"),
		isRootType(def.Name) && def.Kind != ast.Object:
		c.Errorf(def.Position, "%s is a reserved name; give the type another", def.Name)
		return false
	}
	c.Defs[def.Name] = def
	c.Federated = c.Federated || def.Directives.ForName("key") != nil
	if !def.IsCompositeType() || isRootType(def.Name) {
		return true
	}
	t := &model.Type{
		Name: def.Name, Dgraph: def.Name, Kind: def.Kind,
		Remote: def.Directives.ForName("remote") != nil,
		ByName: map[string]*model.Field{},
	}
	if def.Kind == ast.Object {
		t.Objects = []*model.Type{t}
	}
	if d := def.Directives.ForName("dgraph"); d != nil {
		if name := c.QuotedString(d, "type"); name != "" {
			t.Dgraph = strings.Trim(name, "<>")
			if !validInDQL(t.Dgraph) {
				c.Errorf(d.Position, "type %s: %q cannot name a type in Dgraph", t.Name, name)
			}
		}
	}
	c.Model.Types = append(c.Model.Types, t)
	c.Model.ByName[t.Name] = t
	return true
}

// checkDefinition makes the checks that GraphQL itself asks for.
func (c *checker) checkDefinition(def *ast.Definition) {
	c.checkDirectives(def.Directives, ast.DirectiveLocation(def.Kind))
	if def.Kind == ast.Enum && len(def.EnumValues) == 0 {
		c.Errorf(def.Position, "enum %s has no values", def.Name)
	}
	if (def.Kind == ast.InputObject || isRootType(def.Name)) && len(def.Fields) == 0 {
		c.Errorf(def.Position, "%s has no fields", def.Name)
	}
	for _, value := range def.EnumValues {
		if value.Name == "true" || value.Name == "false" || value.Name == "null" {
			c.Warnf(value.Position, "enum %s has the value %s, %s", def.Name, value.Name, sdl.InvalidAPI)
		}
		c.checkDirectives(value.Directives, ast.LocationEnumValue)
	}
	c.checkFieldDefinitions(def)
}

func (c *checker) checkFieldDefinitions(def *ast.Definition) {
	isInput := def.Kind == ast.InputObject
	location := ast.LocationFieldDefinition
	if isInput {
		location = ast.LocationInputFieldDefinition
	}
	seen := map[string]bool{}
	for _, f := range def.Fields {
		if seen[f.Name] {
			c.Errorf(f.Position, "field %s.%s is declared twice", def.Name, f.Name)
		}
		seen[f.Name] = true
		if strings.HasPrefix(f.Name, "__") {
			c.Errorf(f.Position, "field %s.%s: names that start with __ are reserved", def.Name, f.Name)
		}
		if isKeyword(f.Name) || strings.HasSuffix(f.Name, "Aggregate") {
			c.Errorf(f.Position, "field %s.%s: uid, as and names that end in Aggregate are reserved", def.Name, f.Name)
		}
		if elem := f.Type.Elem; elem != nil && (elem.Elem != nil || elem.NamedType == "ID" || elem.NamedType == "Boolean") {
			c.Errorf(f.Position, "field %s.%s: Dgraph has no lists of lists, of ID or of Boolean", def.Name, f.Name)
		}
		c.checkDirectives(f.Directives, location)
		c.checkTypeUse(f.Type, isInput)
		for _, arg := range f.Arguments {
			if f.Arguments.ForName(arg.Name) != arg {
				c.Errorf(arg.Position, "field %s.%s has the argument %s twice", def.Name, f.Name, arg.Name)
			}
			c.checkDirectives(arg.Directives, ast.LocationArgumentDefinition)
			c.checkTypeUse(arg.Type, true)
		}
	}
}

func (c *checker) checkTypeUse(t *ast.Type, asInput bool) {
	def := c.LookUp(t.Name())
	switch {
	case def == nil:
		c.Errorf(t.Position, "undefined type %s", t.Name())
	case asInput && !def.IsInputType():
		c.Errorf(t.Position, "%s is not an input type", t.Name())
	case !asInput && def.Kind == ast.InputObject:
		c.Errorf(t.Position, "%s is an input type, so no field can return it", t.Name())
	}
}

func (c *checker) linkInterfaces(t *model.Type) {
	def := c.Defs[t.Name]
	for _, name := range def.Interfaces {
		in := c.Model.ByName[name]
		switch {
		case t.Kind == ast.Interface:
			c.Errorf(def.Position, "interface %s: in Dgraph an interface cannot implement another", t.Name)
		case in == nil || in.Kind != ast.Interface:
			c.Errorf(def.Position, "type %s implements %s, which is not an interface", t.Name, name)
		case in.Remote != t.Remote:
			c.Errorf(def.Position, "type %s and its interface %s must both be @remote, or neither", t.Name, name)
		case slices.Contains(t.Interfaces, in):
			c.Errorf(def.Position, "type %s implements %s twice", t.Name, name)
		default:
			t.Interfaces = append(t.Interfaces, in)
			in.Objects = append(in.Objects, t)
		}
	}
}

func (c *checker) linkMembers(t *model.Type) {
	def := c.Defs[t.Name]
	if t.Kind == ast.Union && len(def.Types) == 0 {
		c.Errorf(def.Position, "union %s has no members", t.Name)
	}
	for _, name := range def.Types {
		member := c.Model.ByName[name]
		switch {
		case member == nil || member.Kind != ast.Object:
			c.Errorf(def.Position, "union %s: %s is not an object type of this schema", t.Name, name)
		case slices.Contains(t.Objects, member):
			c.Errorf(def.Position, "union %s lists %s twice", t.Name, name)
		case member.Remote && !t.Remote:
			c.Errorf(def.Position, "union %s must be @remote, since its member %s is", t.Name, name)
		default:
			t.Objects = append(t.Objects, member)
		}
	}
}
