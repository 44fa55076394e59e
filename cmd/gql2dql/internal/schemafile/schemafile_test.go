package schemafile

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestSources(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"s/b.graphql", "s/a.GQL", "s/deep/c.graphqls", "s/.#b.graphql", "s/.git/d.graphql", "s/notes.txt", "other/schema.txt"} {
		if err := os.MkdirAll(filepath.Dir(name), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(name, []byte("\ufeff# "+name), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	sources, err := Sources([]string{"other/schema.txt", "s", "./s/b.graphql"})
	var got []string
	for _, source := range sources {
		got = append(got, source.Text)
	}
	if want := []string{"# other/schema.txt", "# s/a.GQL", "# s/b.graphql", "# s/deep/c.graphqls"}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q and %v, want %q", got, err, want)
	}
	for path, cause := range map[string]string{"other": "other: the folder has no .graphql", "absent": "absent"} {
		if _, err := Sources([]string{path}); !strings.Contains(fmt.Sprint(err), cause) {
			t.Errorf("%s: got %v, want %q", path, err, cause)
		}
	}
}

func TestExports(t *testing.T) {
	const sdl = "type A { n: Int }"
	for content, want := range map[string]string{
		sdl: sdl,
		`[{"namespace":0,"schema":""},` + "\n" + `{"namespace":3,"schema":"` + sdl + `"}]`: sdl,
		`[{"namespace":0,"schema":"a"},{"namespace":3,"schema":"b"}]`:                      "namespaces 0, 3",
		"[\n\n]\n":             "holds no GraphQL schema, since none was posted",
		"[0x0] <A.n>:int . \n": "give g01.gql_schema.gz",
	} {
		var zipped bytes.Buffer
		w := gzip.NewWriter(&zipped)
		fmt.Fprint(w, content)
		w.Close()
		path := filepath.Join(t.TempDir(), "g01.gql_schema.gz")
		if err := os.WriteFile(path, zipped.Bytes(), 0o600); err != nil {
			t.Fatal(err)
		}
		if got, err := read(path); got != want && !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %q and %v, want %q", content, got, err, want)
		}
	}
}
