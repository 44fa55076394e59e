package release

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

var (
	commandLine = regexp.MustCompile(`(?m)^  ([a-z][a-z-]*)  +[A-Z]`)
	// flagLine matches a flag's letter, its name, what a switch accepts, any other flag's operand, and its description.
	flagLine     = regexp.MustCompile(`^ +(?:(-\w), )?(--[\w-]+)(?:(\[=true\|false\])| (\S+))?  +(.*)$`)
	defaultValue = regexp.MustCompile(`\(default (\S+)\)$`)
)

func TestCommandsAndFlags(t *testing.T) {
	keeps(t, "commands.txt", describeCommand(t))
}

// describeCommand lists the flags of a command, and all the commands below it with theirs.
func describeCommand(t *testing.T, words ...string) (facts []string) {
	help := program.Run(t, 0, slices.Concat(words, []string{"--help"}))
	name := strings.Join(words, " ")
	if name == "" {
		name = "gql2dql"
	}
	facts = append(facts, name)

	_, flags, _ := strings.Cut(help, "\nFlags:\n")
	flags, _, _ = strings.Cut(flags, "\n\n")
	for line := range strings.SplitSeq(strings.TrimRight(flags, "\n"), "\n") {
		facts = append(facts, describeFlag(t, name, line)...)
	}

	_, commands, _ := strings.Cut(help, "\nAvailable Commands:\n")
	for _, match := range commandLine.FindAllStringSubmatch(commands, -1) {
		facts = append(facts, describeCommand(t, slices.Concat(words, match[1:])...)...)
	}
	return facts
}

// describeFlag lists what a script can depend on in a flag's line of help.
// That includes the default of a switch, a choice or an address. The default of a limit may be tuned.
func describeFlag(t *testing.T, command, line string) (facts []string) {
	match := flagLine.FindStringSubmatch(line)
	if match == nil {
		t.Fatalf("cannot read this flag of %s, so it would go unguarded: %q", command, line)
	}
	letter, name, isSwitch, operand, description := match[1], command+" "+match[2], match[3] != "", match[4], match[5]
	if letter != "" {
		facts = append(facts, name+" as "+letter)
	}
	byDefault := "nothing"
	if stated := defaultValue.FindStringSubmatch(description); stated != nil {
		byDefault = stated[1]
	} else if isSwitch {
		byDefault = "false"
	}

	switch {
	case isSwitch:
		return append(facts, name, name+" defaults to "+byDefault)
	case strings.Contains(operand, "|"):
		for choice := range strings.SplitSeq(operand, "|") {
			facts = append(facts, name+" "+choice)
		}
		return append(facts, name+" defaults to "+byDefault)
	case operand == "address":
		return append(facts, name+" VALUE", name+" defaults to "+byDefault)
	}
	return append(facts, name+" VALUE")
}

// Scripts set flags through the environment, and read the JSON that rewrite prints.
func TestRewriteFromAScript(t *testing.T) {
	query := filepath.Join(t.TempDir(), "query.graphql")
	harness.Must(t, os.WriteFile(query, []byte(`{ queryMaker(filter: {tools: {stock: {eq: 3}}}) { name } }`), 0o600))
	script := program
	script.Env = []string{"GQL2DQL_SCHEMA=" + releasesDir + "/6cefd74/schema.graphql", "GQL2DQL_FORMAT=json", "GQL2DQL_EXPLAIN=true"}
	printed := script.Run(t, 0, []string{"rewrite", query})

	var plan struct {
		Steps []struct{ Title, DQL string }
		Notes []string
	}
	harness.Must(t, json.Unmarshal([]byte(printed), &plan))
	if len(plan.Steps) == 0 || len(plan.Notes) == 0 {
		t.Fatalf("want steps and notes in:\n%s", printed)
	}
	harness.Contains(t, printed, `"steps":`, `"title":`, `"dql":`, `"notes":`)
	harness.Contains(t, plan.Steps[0].DQL, "Tool.stock")
}
