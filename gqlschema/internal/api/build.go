package api

import (
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/model"
)

func enumValues(names []string) ast.EnumValueList {
	values := make(ast.EnumValueList, len(names))
	for i, name := range names {
		values[i] = &ast.EnumValueDefinition{Name: name}
	}
	return values
}

func fieldNames(t *model.Type, keep func(*model.Field) bool) []string {
	var names []string
	for _, f := range t.Fields {
		if keep(f) {
			names = append(names, f.Name)
		}
	}
	return names
}

func field(name, typ string, args ...*ast.ArgumentDefinition) *ast.FieldDefinition {
	return &ast.FieldDefinition{Name: name, Type: parseType(typ), Arguments: args}
}

func arg(name, typ string) *ast.ArgumentDefinition {
	return &ast.ArgumentDefinition{Name: name, Type: parseType(typ)}
}

// parseType reads a type such as "[Post!]!".
func parseType(text string) *ast.Type {
	text, nonNull := strings.CutSuffix(text, "!")
	if text[0] == '[' {
		return &ast.Type{Elem: parseType(text[1 : len(text)-1]), NonNull: nonNull}
	}
	return &ast.Type{NamedType: text, NonNull: nonNull}
}

func lowerFirst(name string) string { return strings.ToLower(name[:1]) + name[1:] }

func described(f *ast.FieldDefinition, description string) *ast.FieldDefinition {
	f.Description = description
	return f
}

func deprecation(directives ast.DirectiveList) ast.DirectiveList {
	return directives.ForNames("deprecated")
}

func deprecatedFor(reason string) ast.DirectiveList {
	value := &ast.Value{Kind: ast.StringValue, Raw: reason}
	return ast.DirectiveList{{Name: "deprecated", Arguments: ast.ArgumentList{{Name: "reason", Value: value}}}}
}

func publicField(f *ast.FieldDefinition) *ast.FieldDefinition {
	return &ast.FieldDefinition{
		Name: f.Name, Description: f.Description, Type: f.Type, DefaultValue: f.DefaultValue,
		Arguments: slices.Clone(f.Arguments), Directives: deprecation(f.Directives),
	}
}
