//go:build web

package web

import (
	"bytes"
	"embed"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

//go:embed package.json package-lock.json *.js
var projects embed.FS

// output runs a program in a folder, and returns what it prints.
func output(t *testing.T, dir, program string, args ...string) []byte {
	t.Helper()
	var complaints bytes.Buffer
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Dir, cmd.Stderr = dir, &complaints
	printed, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s", cmd, err, &complaints)
	}
	return printed
}

// install fetches this folder's npm packages, and returns Node.js and a copy of the folder.
func install(t *testing.T) (node, dir string) {
	t.Helper()
	const needed = "Node.js 20 or later, with npm"
	node, dir = harness.Need(t, needed, "node"), t.TempDir()
	harness.Must(t, os.CopyFS(dir, projects))
	output(t, dir, harness.Need(t, needed, "npm"), "ci", "--ignore-scripts", "--no-audit", "--no-fund", "--prefer-offline")
	return node, dir
}

func TestJavaScriptClients(t *testing.T) {
	node, dir := install(t)
	url := gql2dql.Serve(t, "serve", "--dgraph", alpha, "--schema", "schema.graphql").URL + "/graphql"

	t.Run("graphql-http's audit", func(t *testing.T) {
		var results []struct{ ID, Name, Status, Reason string }
		harness.Must(t, json.Unmarshal(output(t, dir, node, "audit.js", url), &results))
		passed := map[string]int{}
		for _, r := range results {
			if level, _, _ := strings.Cut(r.Name, " "); r.Status == "ok" {
				passed[level]++
			} else {
				t.Errorf("%s %s: %s", r.ID, r.Name, r.Reason)
			}
		}
		t.Log("passed:", passed)
		if passed["MUST"] == 0 || passed["SHOULD"] == 0 {
			t.Error("the audit ran no checks")
		}
	})

	t.Run("graphql-ws and subscriptions-transport-ws", func(t *testing.T) { testSocketClients(t, node, dir) })

	t.Run("Apollo Client's relayStylePagination", func(t *testing.T) { testRelayPagination(t, node, dir) })

	t.Run("graphql-js builds the schema that the schema command prints", func(t *testing.T) {
		sdl := output(t, "", gql2dql.Binary, "schema", "--schema", "schema.graphql")
		harness.Must(t, os.WriteFile(filepath.Join(dir, "api.graphql"), sdl, 0o600))
		var built struct{ Plain, Full, Printed string }
		harness.Must(t, json.Unmarshal(output(t, dir, node, "introspect.js", url, "api.graphql"), &built))
		harness.Contains(t, built.Plain, "goodsEvery: GoodFilter", "union Owner = Person | Shop", "type Shop implements Named", `"магазин"`, "sold: Boolean @deprecated")
		if diff := cmp.Diff(built.Printed, built.Full); diff != "" {
			t.Errorf("-printed +introspected:\n%s", diff)
		}
	})

	// This one mostly waits for a token to expire, so the explorer's tests run meanwhile.
	t.Parallel()
	t.Run("graphql-ws renews its token", func(t *testing.T) { testRenewal(t, node, dir) })
}
