//go:build web

package remote

import (
	"bufio"
	"embed"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

//go:embed gateway/package*.json gateway/*.js
var gatewayFiles embed.FS

// nodeCommand installs Apollo's packages, and returns the command that runs one of the scripts beside them.
func nodeCommand(t *testing.T, args ...string) *exec.Cmd {
	t.Helper()
	const needed = "Node.js 20 or later, with npm"
	dir := t.TempDir()
	harness.Must(t, os.CopyFS(dir, gatewayFiles))
	install := exec.CommandContext(t.Context(), harness.Need(t, needed, "npm"), "ci", "--ignore-scripts", "--no-audit", "--no-fund", "--prefer-offline")
	install.Dir = filepath.Join(dir, "gateway")
	if printed, err := install.CombinedOutput(); err != nil {
		t.Fatalf("npm ci: %v\n%s", err, printed)
	}
	node := exec.CommandContext(t.Context(), harness.Need(t, needed, "node"), args...)
	// With no more of the environment, no Apollo key of the user's can switch reporting on.
	node.Dir, node.Stderr, node.Env = install.Dir, os.Stderr, []string{"APOLLO_TELEMETRY_DISABLED=true", "PATH=" + os.Getenv("PATH"), "HOME=" + os.Getenv("HOME")}
	return node
}

// startGateway runs Apollo's gateway on Node.js, in front of a subgraph.
func startGateway(t *testing.T, subgraph string) harness.Endpoint {
	t.Helper()
	node := nodeCommand(t, "gateway.js", subgraph)
	_, err := node.StdinPipe()
	harness.Must(t, err)
	printed, err := node.StdoutPipe()
	harness.Must(t, err)
	harness.Must(t, node.Start())
	t.Cleanup(func() { _ = node.Wait() }) // the test's context has ended it
	url, err := bufio.NewReader(printed).ReadString('\n')
	if err != nil {
		t.Fatalf("the gateway did not start: %v", err)
	}
	return harness.Endpoint{URL: strings.TrimRight(url, "/\n")}
}
