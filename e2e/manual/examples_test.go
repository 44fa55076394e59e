package manual

import (
	"fmt"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/gql2dql/gql2dql/gqlschema"
	"github.com/gql2dql/gql2dql/rewriter"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

func TestTheSchemasInTheDocsLoad(t *testing.T) {
	declaresAType := regexp.MustCompile(`(?m)^type \w+`)
	loaded := 0
	for _, page := range files(t, ".md") {
		for _, block := range harness.ReadPage(t, page).Code("graphql") {
			if !declaresAType.MatchString(block) {
				continue
			}
			loaded++
			if _, err := gqlschema.Load(gqlschema.Source{Name: page, Text: block}); err != nil {
				t.Errorf("%v, in the block:\n%s", err, block)
			}
		}
	}
	if loaded == 0 {
		t.Error("found no schemas")
	}
}

// mayImport lists the packages that a block of Go may use without showing its imports.
var mayImport = []string{
	"context", "encoding/json", "errors", "fmt", "net/http", "os",
	"github.com/gql2dql/gql2dql/executor", "github.com/gql2dql/gql2dql/gqlschema", "github.com/gql2dql/gql2dql/server",
}

// asFile makes a file of a block of Go. It is not in package main, since linking would take long and check nothing more.
func asFile(block string) string {
	if rest, isWhole := strings.CutPrefix(block, "package main\n"); isWhole {
		return "package page\n" + rest
	}
	header := "package page\n"
	for _, imported := range mayImport {
		if regexp.MustCompile(`\b` + path.Base(imported) + `\.[A-Z]`).MatchString(block) {
			header += fmt.Sprintf("import %q\n", imported)
		}
	}
	return header + block
}

func TestTheGoForEmbeddingCompiles(t *testing.T) {
	args := []string{"build"}
	dir := t.TempDir()
	for i, block := range harness.ReadPage(t, root+"docs/how-to/embed-in-go.md").Code("go") {
		file := filepath.Join(dir, fmt.Sprintf("block%d.go", i+1))
		harness.Must(t, os.WriteFile(file, []byte(asFile(block)), 0o600))
		args = append(args, file)
	}
	if len(args) == 1 {
		t.Fatal("the page has no Go")
	}
	if output, err := exec.Command("go", args...).CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, output)
	}
}

func rewrite(t *testing.T, sdl string, request rewriter.Request) string {
	t.Helper()
	rw, err := rewriter.New(harness.Load(t, sdl), rewriter.Options{})
	harness.Must(t, err)
	planned, err := rw.Rewrite(request)
	harness.Must(t, err)
	return planned.String()
}

func TestTheGoldenInTheDocsIsUpToDate(t *testing.T) {
	blocks := harness.ReadPage(t, root+"docs/how-to/write-golden-tests.md").Code("text")
	sections := map[string][]byte{}
	for _, file := range txtar.Parse([]byte(strings.Join(blocks, ""))).Files {
		sections[file.Name] = file.Data
	}
	blog := harness.Read(t, root+"cmd/gql2dql/internal/example/schema.graphql")
	got := rewrite(t, blog, rewriter.Request{Query: string(sections["query.graphql"]), Variables: sections["variables.json"]})
	if want := string(sections["want.dql"]); strings.TrimSpace(got) != strings.TrimSpace(want) {
		t.Errorf("got\n%s\nbut the page shows\n%s", got, want)
	}
}

func TestTheRemoteCallInTheDocsIsUpToDate(t *testing.T) {
	page := harness.ReadPage(t, root+"docs/how-to/call-other-services.md")
	query := matches(`echo '(.*)'`, page.Code("sh")[0])[0]
	harness.Contains(t, rewrite(t, page.Code("graphql")[0], rewriter.Request{Query: query}), strings.TrimSpace(page.Code("text")[0]))
}
