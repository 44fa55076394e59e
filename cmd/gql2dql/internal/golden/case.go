// Package golden runs golden-file tests of GraphQL to DQL. docs/how-to/write-golden-tests.md describes the format.
package golden

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/gql2dql/gql2dql/internal/data/textfile"
	"github.com/gql2dql/gql2dql/rewriter"
)

// Extension ends the name of a case's file.
const Extension = ".txtar"

// The sections of a case.
const (
	querySection     = "query.graphql"
	variablesSection = "variables.json"
	claimsSection    = "claims.json"
	operationSection = "operation"
	schemaSection    = "schema.graphql"
	errorSection     = "want.error"
)

var dqlSections = map[rewriter.Strategy]string{
	rewriter.Auto: "want.dql", rewriter.Cascade: "want.cascade.dql", rewriter.Inverse: "want.inverse.dql",
}

var knownSections = []string{
	querySection, variablesSection, claimsSection, operationSection, schemaSection, errorSection,
	dqlSections[rewriter.Auto], dqlSections[rewriter.Cascade], dqlSections[rewriter.Inverse],
}

// paddedMarker matches the line that starts a section if blanks follow it. Nobody sees them, but txtar would take the line for text.
var paddedMarker = regexp.MustCompile(`(?m)^(-- +(?:` + strings.ReplaceAll(strings.Join(knownSections, "|"), ".", `\.`) + `) +--)[ \t]+(\r?)$`)

// Case is one golden file.
type Case struct {
	Path    string
	archive *txtar.Archive
}

// ReadCase reads a case from its file.
func ReadCase(path string) (*Case, error) {
	text, err := textfile.Read(path)
	if err != nil {
		return nil, err
	}
	return ParseCase(path, text)
}

// ParseCase reads a case from its text.
func ParseCase(path string, text []byte) (*Case, error) {
	c := &Case{path, txtar.Parse(paddedMarker.ReplaceAll(text, []byte("$1$2")))}
	for i, section := range c.archive.Files {
		if !slices.Contains(knownSections, section.Name) {
			return nil, fmt.Errorf("%s: unknown section %q; a case may have %s", path, section.Name, strings.Join(knownSections, ", "))
		}
		if c.index(section.Name) != i {
			return nil, fmt.Errorf("%s: the section %s is there twice", path, section.Name)
		}
	}
	if c.index(querySection) < 0 {
		return nil, fmt.Errorf("%s: the case has no line \"-- %s --\"", path, querySection)
	}
	return c, nil
}

func (c *Case) index(name string) int {
	return slices.IndexFunc(c.archive.Files, func(f txtar.File) bool { return f.Name == name })
}

func (c *Case) section(name string) []byte {
	if i := c.index(name); i >= 0 {
		return c.archive.Files[i].Data
	}
	return nil
}

// Title returns the first line of the case's comment.
func (c *Case) Title() string {
	title, _, _ := strings.Cut(string(c.archive.Comment), "\n")
	return title
}

// Request returns the case's operation, variables and claims.
func (c *Case) Request() rewriter.Request {
	return rewriter.Request{
		Query: string(c.section(querySection)), OperationName: strings.TrimSpace(string(c.section(operationSection))),
		Variables: c.section(variablesSection), Claims: c.section(claimsSection),
	}
}

// WantsError reports whether the case expects its operation to be refused.
func (c *Case) WantsError() bool { return c.index(errorSection) >= 0 }

// Strategies lists the strategies that the case has DQL for. If it has no DQL, that is just auto.
func (c *Case) Strategies() []rewriter.Strategy {
	all := []rewriter.Strategy{rewriter.Auto, rewriter.Cascade, rewriter.Inverse}
	if have := slices.DeleteFunc(all, func(s rewriter.Strategy) bool { return c.index(dqlSections[s]) < 0 }); len(have) > 0 {
		return have
	}
	return []rewriter.Strategy{rewriter.Auto}
}

// expect stores an outcome, and removes the sections that it contradicts.
func (c *Case) expect(name, text string) {
	c.archive.Files = slices.DeleteFunc(c.archive.Files, func(f txtar.File) bool {
		return strings.HasPrefix(f.Name, "want.") && (f.Name == errorSection) != (name == errorSection)
	})
	if c.index(name) < 0 {
		c.archive.Files = append(c.archive.Files, txtar.File{Name: name})
	}
	c.archive.Files[c.index(name)].Data = []byte(text)
}
