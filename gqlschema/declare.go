package gqlschema

import (
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/model"
)

func isRootType(name string) bool { return name == "Query" || name == "Mutation" }

// isKeyword reports whether DQL's own use of a word keeps it from being a name.
func isKeyword(name string) bool { return name == "uid" || strings.EqualFold(name, "as") }

// validInDQL reports whether a predicate or a type may have the name.
func validInDQL(name string) bool {
	return name != "" && !isKeyword(name) && !strings.HasPrefix(strings.ToLower(name), "dgraph.") &&
		!strings.ContainsAny(name, " \t\r\n<>\"{}|^`\\")
}

// declare registers every definition, and links interfaces and unions to their objects.
func (l *loader) declare() {
	// As in Dgraph, "extend type" declares a type that another service owns.
	for _, ext := range l.doc.Extensions {
		if !isRootType(ext.Name) {
			ext.Directives = append(ext.Directives, &ast.Directive{Name: "extends", Position: ext.Position})
		}
	}
	l.doc.Definitions = append(l.doc.Definitions, l.doc.Extensions...)
	l.doc.Definitions = slices.DeleteFunc(l.doc.Definitions, func(def *ast.Definition) bool { return !l.declareOne(def) })
	for _, schema := range slices.Concat(l.doc.Schema, l.doc.SchemaExtension) {
		l.warnf(schema.Position, "the schema definition has no effect: Query and Mutation are generated")
	}
	for _, def := range l.doc.Definitions {
		l.checkDefinition(def)
	}
	for _, d := range l.doc.Directives {
		if prelude().Directives.ForName(d.Name) != nil {
			l.errorf(d.Position, "@%s is built in; remove the definition", d.Name)
		}
		for _, arg := range d.Arguments {
			l.checkTypeUse(arg.Type, true)
		}
	}
	for _, t := range l.schema.Types {
		l.linkInterfaces(t)
		l.linkMembers(t)
	}
}

func (l *loader) declareOne(def *ast.Definition) bool {
	switch {
	case l.defs[def.Name] != nil:
		l.errorf(def.Position, "type %s is declared twice", def.Name)
		return false
	case def.Kind == ast.Scalar:
		l.errorf(def.Position, "scalar %s: Dgraph has no custom scalars; remove the definition", def.Name)
		return false
	case l.lookUp(def.Name) != nil, isKeyword(def.Name), def.Name == "Subscription", strings.HasPrefix(def.Name, "__"),
		isRootType(def.Name) && def.Kind != ast.Object:
		l.errorf(def.Position, "%s is a reserved name; give the type another", def.Name)
		return false
	}
	l.defs[def.Name] = def
	l.federated = l.federated || def.Directives.ForName("key") != nil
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
		if name := l.quotedString(d, "type"); name != "" {
			if t.Dgraph = strings.Trim(name, "<>"); !validInDQL(t.Dgraph) {
				l.errorf(d.Position, "type %s: %q cannot name a type in Dgraph", t.Name, name)
			}
		}
	}
	l.schema.Types = append(l.schema.Types, t)
	l.schema.ByName[t.Name] = t
	return true
}

// checkDefinition makes the checks that GraphQL itself asks for.
func (l *loader) checkDefinition(def *ast.Definition) {
	l.checkDirectives(def.Directives, ast.DirectiveLocation(def.Kind))
	if def.Kind == ast.Enum && len(def.EnumValues) == 0 {
		l.errorf(def.Position, "enum %s has no values", def.Name)
	}
	if (def.Kind == ast.InputObject || isRootType(def.Name)) && len(def.Fields) == 0 {
		l.errorf(def.Position, "%s has no fields", def.Name)
	}
	for _, value := range def.EnumValues {
		if value.Name == "true" || value.Name == "false" || value.Name == "null" {
			l.warnf(value.Position, "enum %s has the value %s, %s", def.Name, value.Name, invalidAPI)
		}
		l.checkDirectives(value.Directives, ast.LocationEnumValue)
	}
	isInput, location := def.Kind == ast.InputObject, ast.LocationFieldDefinition
	if isInput {
		location = ast.LocationInputFieldDefinition
	}
	seen := map[string]bool{}
	for _, f := range def.Fields {
		if seen[f.Name] {
			l.errorf(f.Position, "field %s.%s is declared twice", def.Name, f.Name)
		}
		seen[f.Name] = true
		if strings.HasPrefix(f.Name, "__") {
			l.errorf(f.Position, "field %s.%s: names that start with __ are reserved", def.Name, f.Name)
		}
		if isKeyword(f.Name) || strings.HasSuffix(f.Name, "Aggregate") {
			l.errorf(f.Position, "field %s.%s: uid, as and names that end in Aggregate are reserved", def.Name, f.Name)
		}
		if elem := f.Type.Elem; elem != nil && (elem.Elem != nil || elem.NamedType == "ID" || elem.NamedType == "Boolean") {
			l.errorf(f.Position, "field %s.%s: Dgraph has no lists of lists, of ID or of Boolean", def.Name, f.Name)
		}
		l.checkDirectives(f.Directives, location)
		l.checkTypeUse(f.Type, isInput)
		for _, arg := range f.Arguments {
			if f.Arguments.ForName(arg.Name) != arg {
				l.errorf(arg.Position, "field %s.%s has the argument %s twice", def.Name, f.Name, arg.Name)
			}
			l.checkDirectives(arg.Directives, ast.LocationArgumentDefinition)
			l.checkTypeUse(arg.Type, true)
		}
	}
}

func (l *loader) checkTypeUse(t *ast.Type, asInput bool) {
	def := l.lookUp(t.Name())
	switch {
	case def == nil:
		l.errorf(t.Position, "undefined type %s", t.Name())
	case asInput && !def.IsInputType():
		l.errorf(t.Position, "%s is not an input type", t.Name())
	case !asInput && def.Kind == ast.InputObject:
		l.errorf(t.Position, "%s is an input type, so no field can return it", t.Name())
	}
}

func (l *loader) linkInterfaces(t *model.Type) {
	def := l.defs[t.Name]
	for _, name := range def.Interfaces {
		in := l.schema.ByName[name]
		switch {
		case t.Kind == ast.Interface:
			l.errorf(def.Position, "interface %s: in Dgraph an interface cannot implement another", t.Name)
		case in == nil || in.Kind != ast.Interface:
			l.errorf(def.Position, "type %s implements %s, which is not an interface", t.Name, name)
		case in.Remote != t.Remote:
			l.errorf(def.Position, "type %s and its interface %s must both be @remote, or neither", t.Name, name)
		case slices.Contains(t.Interfaces, in):
			l.errorf(def.Position, "type %s implements %s twice", t.Name, name)
		default:
			t.Interfaces = append(t.Interfaces, in)
			in.Objects = append(in.Objects, t)
		}
	}
}

func (l *loader) linkMembers(t *model.Type) {
	def := l.defs[t.Name]
	if t.Kind == ast.Union && len(def.Types) == 0 {
		l.errorf(def.Position, "union %s has no members", t.Name)
	}
	for _, name := range def.Types {
		member := l.schema.ByName[name]
		switch {
		case member == nil || member.Kind != ast.Object:
			l.errorf(def.Position, "union %s: %s is not an object type of this schema", t.Name, name)
		case slices.Contains(t.Objects, member):
			l.errorf(def.Position, "union %s lists %s twice", t.Name, name)
		case member.Remote && !t.Remote:
			l.errorf(def.Position, "union %s must be @remote, since its member %s is", t.Name, name)
		default:
			t.Objects = append(t.Objects, member)
		}
	}
}
