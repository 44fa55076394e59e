package release

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/parser"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

var (
	commandLine = regexp.MustCompile(`(?m)^  ([a-z]+)  +[A-Z]`)
	flagLine    = regexp.MustCompile(`(?m)^ +(?:-\w, )?(--[\w-]+)( \S+)?  `)
)

func TestCommandsAndFlags(t *testing.T) {
	var names []string
	for _, command := range commandLine.FindAllStringSubmatch(program.Run(t, 0, []string{"--help"}), -1) {
		names = append(names, command[1])
		for _, flag := range flagLine.FindAllStringSubmatch(program.Run(t, 0, []string{command[1], "--help"}), -1) {
			name := command[1] + " " + flag[1]
			switch operand := strings.TrimSpace(flag[2]); {
			case strings.Contains(operand, "|"):
				for word := range strings.SplitSeq(operand, "|") {
					names = append(names, name+" "+word)
				}
			case operand != "":
				names = append(names, name+" VALUE")
			default:
				names = append(names, name)
			}
		}
	}
	keeps(t, "commands.txt", names)
}

func TestGeneratedAPI(t *testing.T) {
	doc, err := parser.ParseSchema(&ast.Source{Input: harness.Load(t, harness.Read(t, "testdata/api.graphql")).API()})
	harness.Must(t, err)
	var names []string
	// A new input that is required breaks a client, so those of one place share a line.
	inputs := func(place string, args ast.ArgumentDefinitionList) {
		var required []string
		for _, arg := range args {
			if names = append(names, fmt.Sprintf("%s(%s: %s)", place, arg.Name, arg.Type)); arg.Type.NonNull && arg.DefaultValue == nil {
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
