//go:build unix

package cluster

import (
	"cmp"
	"flag"
	"os"
	"os/exec"
	"strings"
	"testing"
)

var suites = flag.String("suites", "", `tests of other packages to run on the cluster, as "writes=Random queries=." (default: the written reads and writes)`)

const corpus = "queries=GoldenDQL compat=TestSites//written|TestSites//nested writes=TestWrittenMutationsMatchDgraph|TestAtomicOperations"

// Their requests take turns among all four Alphas, and each schema's predicates are spread over both groups.
func TestOtherPackagesPassOnTheCluster(t *testing.T) {
	defer db.Install(t, schema)
	for suite := range strings.FieldsSeq(cmp.Or(*suites, corpus)) {
		name, tests, _ := strings.Cut(suite, "=")
		t.Run(name, func(t *testing.T) {
			cmd := exec.CommandContext(t.Context(), "go", "test", "-count=1", "-v", "-vet=off", "-timeout=30m", "-run", tests, "../"+name)
			cmd.Env = append(os.Environ(), db.Lend(t))
			output, err := cmd.CombinedOutput()
			var report strings.Builder
			for line := range strings.Lines(string(output)) {
				if !strings.HasPrefix(line, "=== ") && !strings.Contains(line, " --- PASS") {
					report.WriteString(line)
				}
			}
			t.Log("\n" + report.String())
			if err != nil || !strings.Contains(report.String(), "--- PASS") {
				t.Errorf("the tests failed, or none ran: %v", err)
			}
		})
	}
	for number, group := range db.Groups(t) {
		if len(group.Tablets) < 10 {
			t.Errorf("group %d has only %d tablets", number, len(group.Tablets))
		}
	}
}
