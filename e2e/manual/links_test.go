// Package manual holds the docs to the product, as far as that needs no Dgraph.
// The examples that need one run in the packages queries, dev and writes, and cmd/gql2dql checks the list of flags.
package manual

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

const root = "../../"

// files returns the paths of the project's files whose names have an ending.
func files(t *testing.T, ending string) (paths []string) {
	t.Helper()
	err := filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		isForeign := entry.Name() == "node_modules" || strings.HasPrefix(entry.Name(), ".")
		if entry.IsDir() && isForeign && path != root {
			return filepath.SkipDir
		}
		if !entry.IsDir() && strings.HasSuffix(path, ending) {
			paths = append(paths, path)
		}
		return nil
	})
	harness.Must(t, err)
	return paths
}

// prose returns a page without its blocks of code.
func prose(t *testing.T, path string) string {
	t.Helper()
	page := harness.ReadPage(t, path)
	text := page.Text
	for _, block := range page.Blocks {
		text = strings.Replace(text, "```"+block.Language+"\n"+block.Text+"```", "", 1)
	}
	return text
}

// matches returns what the first group of a pattern matches in a text, at each place.
func matches(pattern, text string) (found []string) {
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		found = append(found, match[1])
	}
	return found
}

var droppedFromAnchors = regexp.MustCompile(`[^\pL\pN _-]`)

// anchors returns the names that GitHub gives to the headings of a page.
func anchors(t *testing.T, path string) (names []string) {
	t.Helper()
	for _, heading := range matches(`(?m)^#+ (.*)$`, prose(t, path)) {
		name := droppedFromAnchors.ReplaceAllString(strings.ToLower(heading), "")
		names = append(names, strings.ReplaceAll(name, " ", "-"))
	}
	return names
}

func links(t *testing.T, path string) []string {
	t.Helper()
	return matches(`\]\(([^)\s]+)\)`, prose(t, path))
}

func TestEveryLinkResolves(t *testing.T) {
	checked := 0
	for _, page := range files(t, ".md") {
		for _, link := range links(t, page) {
			if strings.Contains(link, "://") {
				continue
			}
			checked++
			file, anchor, _ := strings.Cut(link, "#")
			target := page
			if file != "" {
				target = filepath.Join(filepath.Dir(page), file)
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s: the link %s leads to no file", page, link)
			} else if anchor != "" && !slices.Contains(anchors(t, target), anchor) {
				t.Errorf("%s: the link %s leads to no heading", page, link)
			}
		}
	}
	if checked == 0 {
		t.Error("found no links")
	}
}

func TestTheIndexListsEveryPage(t *testing.T) {
	listed := links(t, root+"docs/README.md")
	for _, path := range files(t, ".md") {
		page, inDocs := strings.CutPrefix(filepath.ToSlash(path), root+"docs/")
		if inDocs && page != "README.md" && !slices.Contains(listed, page) {
			t.Errorf("docs/README.md has no link to %s", page)
		}
	}
}

func TestThePagesThatTheCodeNamesExist(t *testing.T) {
	for _, path := range files(t, ".go") {
		for _, page := range matches(`\b(docs/[\w/-]+\.md)`, harness.Read(t, path)) {
			if _, err := os.Stat(root + page); err != nil {
				t.Errorf("%s names %s, which does not exist", path, page)
			}
		}
	}
}
