package localdb

import (
	"bytes"
	"context"
	_ "embed"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"github.com/gofrs/flock"

	"github.com/gql2dql/gql2dql/internal/db/dgraph"
)

// Version is the Dgraph that dgraph.mod pins.
const Version = dgraph.TestedVersion

// Dgraph has a module file of its own, which keeps its dependencies out of the product's.
var (
	//go:embed dgraph.mod
	moduleFile []byte
	//go:embed dgraph.sum
	sumFile []byte
)

// Binary returns the Dgraph to run: the given one, or else one on PATH, or else [Pinned].
func Binary(ctx context.Context, given string, progress io.Writer) (string, error) {
	if given != "" {
		path, err := exec.LookPath(given)
		if err != nil {
			return "", fmt.Errorf("--dgraph-bin: %w", err)
		}
		return filepath.Abs(path)
	}
	if path, err := exec.LookPath("dgraph"); err == nil {
		return path, nil
	}
	return Pinned(ctx, progress)
}

// Pinned returns the pinned Dgraph from the user's cache, and builds it there the first time.
func Pinned(ctx context.Context, progress io.Writer) (string, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", err
	}
	dir := filepath.Join(cache, "gql2dql", "dgraph-"+Version)
	path := filepath.Join(dir, "dgraph")
	if runtime.GOOS == "windows" {
		path += ".exe"
	}
	if _, err := os.Stat(path); err == nil {
		return path, nil
	}
	if _, err := exec.LookPath("go"); err != nil {
		return "", errors.New("found neither dgraph nor go on PATH: install Dgraph " + Version +
			" (https://github.com/dgraph-io/dgraph/releases) or pass --dgraph-bin, or install Go (https://go.dev/dl) and it will be built for you")
	}
	if err := os.MkdirAll(dir, 0o750); err != nil {
		return "", err
	}
	lock := flock.New(filepath.Join(dir, "build.lock"))
	if locked, _ := lock.TryLock(); !locked { // the next call reports any error
		fmt.Fprintln(progress, "Waiting for another process that is building Dgraph.")
		if _, err := lock.TryLockContext(ctx, 200*time.Millisecond); err != nil {
			return "", err
		}
	}
	defer lock.Close()
	if _, err := os.Stat(path); err == nil {
		return path, nil
	}
	return path, build(ctx, dir, path, progress)
}

func build(ctx context.Context, dir, path string, progress io.Writer) error {
	if err := errors.Join(os.WriteFile(filepath.Join(dir, "go.mod"), moduleFile, 0o600), os.WriteFile(filepath.Join(dir, "go.sum"), sumFile, 0o600)); err != nil {
		return err
	}
	fmt.Fprintf(progress, "Building Dgraph %s into %s.\nThis happens once, and takes about 3 minutes on 2 cores.\n", Version, dir)
	partial := path + ".partial"
	cmd := exec.Command("go", "build", "-v", "-mod=readonly", "-buildvcs=false", "-o", partial,
		"-ldflags", "-s -w -X github.com/dgraph-io/dgraph/v25/x.dgraphVersion="+Version, "github.com/dgraph-io/dgraph/v25/dgraph")
	status := &buildStatus{progress: progress, start: time.Now(), reported: time.Now()}
	cmd.Dir, cmd.Stderr = dir, status
	cmd.Env = append(os.Environ(), "GOWORK=off", "CGO_ENABLED=0", "GOOS=", "GOARCH=")
	p, err := startProcess(cmd)
	if err != nil {
		return err
	}
	select {
	case <-ctx.Done():
		p.kill()
		return context.Cause(ctx)
	case <-p.exited:
	}
	if !cmd.ProcessState.Success() {
		return fmt.Errorf("building Dgraph failed; --dgraph-bin takes one built elsewhere:\n%s", lastLines(status.output.String()))
	}
	fmt.Fprintf(progress, "Built Dgraph in %v.\n", time.Since(status.start).Round(time.Second))
	return os.Rename(partial, path)
}

// buildStatus turns the output of go build -v into a line every few seconds.
type buildStatus struct {
	progress        io.Writer
	output          bytes.Buffer
	start, reported time.Time
}

func (s *buildStatus) Write(text []byte) (int, error) {
	s.output.Write(text)
	if time.Since(s.reported) > 10*time.Second {
		s.reported = time.Now()
		modules := bytes.Count(s.output.Bytes(), []byte("go: downloading"))
		packages := bytes.Count(s.output.Bytes(), []byte("\n")) - modules
		fmt.Fprintf(s.progress, "  %v: %d modules downloaded, %d packages compiled\n", time.Since(s.start).Round(time.Second), modules, packages)
	}
	return len(text), nil
}

func lastLines(text string) string {
	lines := strings.Split(strings.TrimSpace(text), "\n")
	return strings.Join(lines[max(len(lines)-8, 0):], "\n")
}
