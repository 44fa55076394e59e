package release

import (
	"fmt"
	"slices"
	"testing"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/parser"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

func TestGeneratedAPI(t *testing.T) {
	doc, err := parser.ParseSchema(&ast.Source{Input: harness.Load(t, harness.Read(t, "testdata/api.graphql")).API()})
	harness.Must(t, err)
	var names []string
	// A new input that is required breaks a client, so those of one place share a line.
	inputs := func(place string, args ast.ArgumentDefinitionList) {
		var required []string
		for _, arg := range args {
			names = append(names, fmt.Sprintf("%s(%s: %s)", place, arg.Name, arg.Type))
			if arg.Type.NonNull && arg.DefaultValue == nil {
				required = append(required, arg.Name)
			}
		}
		if len(args) > 0 {
			names = append(names, fmt.Sprint(place, " requires ", required))
		}
	}
	for _, def := range doc.Definitions {
		names = append(names, def.Name+" "+string(def.Kind))
		for _, member := range slices.Concat(def.Interfaces, def.Types) {
			names = append(names, def.Name+" with "+member)
		}
		for _, value := range def.EnumValues {
			names = append(names, def.Name+"."+value.Name)
		}
		var keys ast.ArgumentDefinitionList
		for _, f := range def.Fields {
			if def.Kind == ast.InputObject {
				keys = append(keys, &ast.ArgumentDefinition{Name: f.Name, Type: f.Type, DefaultValue: f.DefaultValue})
				continue
			}
			names = append(names, fmt.Sprintf("%s.%s: %s", def.Name, f.Name, f.Type))
			inputs(def.Name+"."+f.Name, f.Arguments)
		}
		inputs(def.Name, keys)
	}
	for _, d := range doc.Directives {
		names = append(names, "@"+d.Name)
		inputs("@"+d.Name, d.Arguments)
	}
	keeps(t, "graphql.txt", names)
}
