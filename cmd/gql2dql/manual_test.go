package main

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

func TestTheReferenceListsEveryCommandAndFlag(t *testing.T) {
	var pages string
	for _, path := range []string{"../../docs/reference/commands.md", "../../docs/reference/limits.md"} {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		pages += string(text)
	}
	// A command or a flag is listed if it stands in the first cell of a table's row.
	firstCells := strings.Join(regexp.MustCompile(`(?m)^\| .*? \|`).FindAllString(pages, -1), "\n")
	listed := map[string]bool{}
	for _, match := range regexp.MustCompile("`--([a-z-]+)").FindAllStringSubmatch(firstCells, -1) {
		listed[match[1]] = true
	}

	exists := map[string]bool{}
	for _, command := range rootCommand().Commands() {
		if !strings.Contains(firstCells, "`"+command.Name()+"`") {
			t.Errorf("the command %s has no row in docs/reference/commands.md", command.Name())
		}
		command.Flags().VisitAll(func(flag *pflag.Flag) { exists[flag.Name] = true })
	}
	for name := range exists {
		if !listed[name] {
			t.Errorf("--%s has no row in docs/reference/commands.md or limits.md", name)
		}
	}
	for name := range listed {
		if !exists[name] {
			t.Errorf("the reference lists --%s, which no command has", name)
		}
	}
}
