package harness

import (
	"context"
	"io"
	"os"
	"regexp"
	"strings"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/gql2dql/gql2dql/internal/db/load"
	"github.com/gql2dql/gql2dql/rewriter"
)

// TempDir returns a new folder that lasts as long as t.
func TempDir(t T) string {
	t.Helper()
	dir, err := os.MkdirTemp("", "gql2dql-e2e-")
	Must(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	return dir
}

// Read returns a file's text.
func Read(t T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	Must(t, err)
	return string(text)
}

// LoadFile stores a file of RDF or JSON, as dev --data does.
func (db *DB) LoadFile(t T, path string) {
	t.Helper()
	file, err := load.Parse(path, []byte(Read(t, path)))
	Must(t, err)
	Must(t, file.Load(context.Background(), db.Client, db.Pipeline(), io.Discard))
}

// Golden is what a golden file asks, and the answer that its comment promises.
type Golden struct {
	rewriter.Request
	WantsError bool
	Answer     string
}

var answerLine = regexp.MustCompile(`(?m)^Answer: (.*)$`)

// ReadGolden reads a golden file.
func ReadGolden(t T, path string) Golden {
	t.Helper()
	archive, sections := txtar.Parse([]byte(Read(t, path))), map[string][]byte{}
	for _, file := range archive.Files {
		sections[file.Name] = file.Data
	}
	g := Golden{Request: rewriter.Request{
		Query: string(sections["query.graphql"]), OperationName: strings.TrimSpace(string(sections["operation"])),
		Variables: sections["variables.json"], Claims: sections["claims.json"],
	}}
	_, g.WantsError = sections["want.error"]
	if match := answerLine.FindSubmatch(archive.Comment); match != nil {
		g.Answer = string(match[1])
	}
	return g
}
