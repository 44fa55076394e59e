package release

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

// The goldens were written by the first release. Their DQL may get better, and nothing else may change.
func TestGoldenFormat1(t *testing.T) {
	dir := t.TempDir()
	harness.Must(t, os.CopyFS(dir, os.DirFS("testdata/goldens1")))
	program.Run(t, 0, []string{"test", "--update", dir}, " 0 failed")
	program.Run(t, 0, []string{"test", dir}, "3 passed, 0 failed")
	for _, name := range []string{"all-sections.txtar", "refused.txtar", "write.txtar"} {
		before, after := withoutDQL(t, "testdata/goldens1/"+name), withoutDQL(t, filepath.Join(dir, name))
		if before != after {
			t.Errorf("--update changed more of %s than its DQL:\n%s", name, after)
		}
	}
	// Every section still counts.
	harness.Contains(t, harness.Read(t, filepath.Join(dir, "all-sections.txtar")), `eq(Tag.name, "go")`, `eq(Note.owner, "ada")`)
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

// The first release made this folder: it loaded data.rdf, and then took a mutation that added Bo.
func TestDevFolderFormat1(t *testing.T) {
	dir := t.TempDir()
	unpack(t, "testdata/dev1/folder.tar.gz", dir)
	dev := program.Serve(t, "dev", "--dgraph-bin", harness.DgraphBinary(t), "--dir", dir,
		"--schema", "testdata/dev1/schema.graphql", "--data", "testdata/dev1/data.rdf")
	got := dev.Data(t, `{
		all: queryAuthor(order: {asc: name}) { name posts { title } }
		indexed: queryAuthor(filter: {posts: {tags: {eq: "go"}}}) { name }
	}`)
	want := `{"all":[{"name":"Ada","posts":[{"title":"Notes on an engine"}]},{"name":"Bo","posts":[{"title":"Graphs at rest"}]}],"indexed":[{"name":"Bo"}]}`
	if string(got) != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	dev.Data(t, `mutation { addAuthor(input: {name: "Cy"}) { numUids } }`)

	// A second Dgraph would only slow the tests down.
	t.Run("routes and metrics", func(t *testing.T) {
		// This one counts loads of a changed schema, so it shows only after one.
		unloaded := program.Serve(t, "serve", "--dgraph", regexp.MustCompile(`(\S+) \(gRPC\)`).FindStringSubmatch(dev.Output())[1])
		unloaded.Await(t, "cannot load the schema")
		keeps(t, "http.txt", slices.Concat(routes(t, dev.Endpoint), metrics(t, dev.Endpoint), metrics(t, unloaded.Endpoint)))
	})
}

func routes(t *testing.T, e harness.Endpoint) (names []string) {
	for _, path := range []string{"/", "/explorer.json", "/graphql?query={__typename}", "/healthz", "/metrics", "/readyz"} {
		if status, _ := e.Get(t, path); status == http.StatusOK {
			names = append(names, "GET "+path)
		}
	}
	return append(names, "POST /graphql") // the caller has just used it
}

var (
	metricType  = regexp.MustCompile(`(?m)^# TYPE (gql2dql_\w+ \w+|go_goroutines|process_cpu_seconds_total)`)
	metricLabel = regexp.MustCompile(`(\w+)="`)
)

func metrics(t *testing.T, e harness.Endpoint) (names []string) {
	_, text := e.Get(t, "/metrics")
	for _, match := range metricType.FindAllStringSubmatch(text, -1) {
		names = append(names, "metric "+match[1])
	}
	for line := range strings.Lines(text) {
		if name, labels, _ := strings.Cut(line, "{"); strings.HasPrefix(name, "gql2dql_") {
			for _, label := range metricLabel.FindAllStringSubmatch(labels, -1) {
				names = append(names, "metric "+name+" by "+label[1])
			}
		}
	}
	return names
}

// unpack keeps Dgraph's logs sparse: they are 512 MiB of little but zeros.
func unpack(t *testing.T, path, dir string) {
	unzipped, err := gzip.NewReader(strings.NewReader(harness.Read(t, path)))
	harness.Must(t, err)
	block, zeros := make([]byte, 1<<20), make([]byte, 1<<20)
	for archive := tar.NewReader(unzipped); ; {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return
		}
		if harness.Must(t, err); header.FileInfo().IsDir() {
			harness.Must(t, os.MkdirAll(filepath.Join(dir, header.Name), 0o700))
			continue
		}
		file, err := os.Create(filepath.Join(dir, header.Name))
		harness.Must(t, err)
		for at := int64(0); at < header.Size; at += int64(len(block)) {
			n, err := io.ReadFull(archive, block[:min(header.Size-at, int64(len(block)))])
			if harness.Must(t, err); !bytes.Equal(block[:n], zeros[:n]) {
				_, err = file.WriteAt(block[:n], at)
				harness.Must(t, err)
			}
		}
		harness.Must(t, errors.Join(file.Truncate(header.Size), file.Close()))
	}
}
