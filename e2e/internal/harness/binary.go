package harness

import (
	"os"
	"os/exec"
	"path/filepath"
)

// Build builds gql2dql for as long as t lasts, and returns its path.
func Build(t T) string {
	t.Helper()
	dir, err := os.MkdirTemp("", "gql2dql-bin-")
	Must(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	path := filepath.Join(dir, "gql2dql")
	if output, err := exec.Command("go", "build", "-o", path, "github.com/gql2dql/gql2dql/cmd/gql2dql").CombinedOutput(); err != nil {
		t.Fatalf("building gql2dql: %v\n%s", err, output)
	}
	return path
}
