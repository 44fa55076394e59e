package harness

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// Build builds gql2dql for as long as t lasts, and returns its path.
func Build(t T) string {
	t.Helper()
	dir, err := os.MkdirTemp("", "gql2dql-bin-")
	Must(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	path := filepath.Join(dir, "gql2dql")
	// Many packages link this program, and that is quicker without a debugger's tables. Stack traces do not need them.
	build := exec.Command("go", "build", "-ldflags=-s -w", "-o", path, "github.com/gql2dql/gql2dql/cmd/gql2dql")
	if output, err := build.CombinedOutput(); err != nil {
		t.Fatalf("building gql2dql: %v\n%s", err, output)
	}
	return path
}

// Need returns the path of the first of the programs that is installed, and fails t if none is.
func Need(t T, install string, programs ...string) string {
	t.Helper()
	for _, program := range programs {
		if path, err := exec.LookPath(program); err == nil {
			return path
		}
	}
	t.Fatalf("this test needs %s on PATH: install %s", strings.Join(programs, " or "), install)
	return ""
}
