package harness

import (
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"

	"github.com/gofrs/flock"
)

// Build returns the path of gql2dql, built from this checkout. Other packages share its folder, so write nothing there.
func Build(t T) string {
	t.Helper()
	path, err := buildOnce()
	Must(t, err)
	return path
}

// buildOnce keeps the program in the user's cache, in a folder for each checkout. The go
// command does not link it again while it is up to date, so all packages share one build.
var buildOnce = sync.OnceValues(func() (string, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", err
	}
	moduleFile, err := exec.Command("go", "env", "GOMOD").Output()
	if err != nil {
		return "", fmt.Errorf("go env GOMOD: %w", err)
	}
	dir := filepath.Join(cache, "gql2dql", "test-builds", fmt.Sprintf("%.8x", sha256.Sum256(moduleFile)))
	if err := os.MkdirAll(dir, 0o750); err != nil {
		return "", err
	}
	lock := flock.New(filepath.Join(dir, "build.lock"))
	if err := lock.Lock(); err != nil {
		return "", err
	}
	defer lock.Close()
	path := filepath.Join(dir, "gql2dql")
	// Linking is quicker without a debugger's tables. Stack traces do not need them.
	build := exec.Command("go", "build", "-ldflags=-s -w", "-o", path, "github.com/gql2dql/gql2dql/cmd/gql2dql")
	if output, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("building gql2dql: %w\n%s", err, output)
	}
	return path, nil
})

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
