package release

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

// Each release wrote its own goldens. Their DQL may get better, and nothing else may change.
// Most of those of 6cefd74 hold a cursor, so this also shows without Dgraph that its cursors are still accepted.
func TestGoldens(t *testing.T) {
	updated := t.TempDir()
	harness.Must(t, os.CopyFS(updated, os.DirFS(releasesDir)))
	goldens := goldensOf(t, "*")
	program.Run(t, 0, []string{"test", "--update", updated}, " 0 failed")
	program.Run(t, 0, []string{"test", updated}, fmt.Sprint(len(goldens), " passed, 0 failed"))
	for _, path := range goldens {
		name, err := filepath.Rel(releasesDir, path)
		harness.Must(t, err)
		before, after := withoutDQL(t, path), withoutDQL(t, filepath.Join(updated, name))
		if before != after {
			t.Errorf("--update changed more of %s than its DQL:\n%s", name, after)
		}
	}
	// Every section still counts.
	allSections := harness.Read(t, filepath.Join(updated, "9275f9b/goldens/all-sections.txtar"))
	harness.Contains(t, allSections, `eq(Tag.name, "go")`, `eq(Note.owner, "ada")`)
}

// goldensOf returns the paths of the goldens of the releases that match a pattern.
func goldensOf(t *testing.T, commits string) []string {
	paths, err := filepath.Glob(filepath.Join(releasesDir, commits, "goldens", "*.txtar"))
	harness.Must(t, err)
	if len(paths) == 0 {
		t.Fatalf("release %s has no goldens", commits)
	}
	return paths
}

func withoutDQL(t *testing.T, path string) string {
	archive := txtar.Parse([]byte(strings.ReplaceAll(harness.Read(t, path), "\r\n", "\n")))
	for i, file := range archive.Files {
		if strings.HasSuffix(file.Name, ".dql") {
			archive.Files[i].Data = nil
		}
	}
	return string(txtar.Format(archive))
}

// openDevFolder runs dev on a copy of the folder that a release made.
func openDevFolder(t *testing.T, commit string, flags ...string) *harness.Program {
	dgraph, dir := harness.DgraphBinary(t), t.TempDir()
	unpack(t, filepath.Join(releasesDir, commit, "dev", "folder.tar.gz"), dir)
	return program.Serve(t, append([]string{"dev", "--dgraph-bin", dgraph, "--dir", dir}, flags...)...)
}

// The first release made this folder: it loaded data.rdf, and then took a mutation that added Bo.
func TestDevFolderOf9275f9b(t *testing.T) {
	t.Parallel()
	const files = releasesDir + "/9275f9b/dev/"
	dev := openDevFolder(t, "9275f9b", "--schema", files+"schema.graphql", "--data", files+"data.rdf")
	got := dev.Data(t, `{
		all: queryAuthor(order: {asc: name}) { name posts { title } }
		indexed: queryAuthor(filter: {posts: {tags: {eq: "go"}}}) { name }
	}`)
	want := `{"all":[{"name":"Ada","posts":[{"title":"Notes on an engine"}]},{"name":"Bo","posts":[{"title":"Graphs at rest"}]}],"indexed":[{"name":"Bo"}]}`
	if string(got) != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	dev.Data(t, `mutation { addAuthor(input: {name: "Cy"}) { numUids } }`)
}

// Release 6cefd74 made this folder: it loaded data.json, and then took a mutation that added the file.
// It then gave the cursors in its goldens, and the answer in each golden's comment.
func TestDevFolderOf6cefd74(t *testing.T) {
	t.Parallel()
	lambdas := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, `["ADA"]`) }))
	defer lambdas.Close()
	const files = releasesDir + "/6cefd74/"
	dev := openDevFolder(t, "6cefd74", "--schema", files+"schema.graphql", "--data", files+"dev/data.json", "--lambda-url", lambdas.URL)

	t.Run("its data and its cursors give the same answers", func(t *testing.T) {
		for _, path := range goldensOf(t, "6cefd74") {
			golden := harness.ReadGolden(t, path)
			if golden.WantsError {
				continue
			}
			got := dev.Data(t, golden.Query)
			if harness.Canonical(t, got) != harness.Canonical(t, []byte(golden.Answer)) {
				t.Errorf("%s:\ngot  %s\nwant %s", path, got, golden.Answer)
			}
		}
	})

	t.Run("its keys are still taken, and it takes new ones", func(t *testing.T) {
		harness.Contains(t, dev.Ask(t, `mutation { addTool(input: {name: "awl"}) { numUids } }`).Messages(), "already exists")
		dev.Data(t, `mutation { addTool(input: {name: "gouge"}) { numUids } }`)
	})

	// These are here because another Dgraph would only slow the tests down.
	t.Run("routes and metrics", func(t *testing.T) {
		// The metrics of remote calls show only after one.
		dev.Data(t, `{ getMaker(name: "Ada") { shout } }`)
		// The metric of schema loads shows only after an attempt to load one from Dgraph.
		alpha := regexp.MustCompile(`(\S+) \(gRPC\)`).FindStringSubmatch(dev.Output())[1]
		unloaded := program.Serve(t, "serve", "--dgraph", alpha)
		unloaded.Await(t, "cannot load the schema")
		keeps(t, "http.txt", slices.Concat(routes(t, dev.Endpoint), metrics(t, dev.Endpoint), metrics(t, unloaded.Endpoint)))
	})
}

// unpack keeps Dgraph's logs sparse: they are 512 MiB of little but zeros.
func unpack(t *testing.T, path, dir string) {
	unzipped, err := gzip.NewReader(strings.NewReader(harness.Read(t, path)))
	harness.Must(t, err)
	block, zeros := make([]byte, 1<<20), make([]byte, 1<<20)
	archive := tar.NewReader(unzipped)
	for {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return
		}
		harness.Must(t, err)
		if header.FileInfo().IsDir() {
			harness.Must(t, os.MkdirAll(filepath.Join(dir, header.Name), 0o700))
			continue
		}
		file, err := os.Create(filepath.Join(dir, header.Name))
		harness.Must(t, err)
		for at := int64(0); at < header.Size; at += int64(len(block)) {
			n, err := io.ReadFull(archive, block[:min(header.Size-at, int64(len(block)))])
			harness.Must(t, err)
			if !bytes.Equal(block[:n], zeros[:n]) {
				_, err = file.WriteAt(block[:n], at)
				harness.Must(t, err)
			}
		}
		harness.Must(t, errors.Join(file.Truncate(header.Size), file.Close()))
	}
}
