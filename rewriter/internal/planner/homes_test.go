package planner

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/internal/data/plan"
)

func TestEachOptimisationHasOneHome(t *testing.T) {
	paths, err := filepath.Glob("*.go")
	if err != nil {
		t.Fatal(err)
	}
	writes, _ := filepath.Glob("../writeplan/*.go") // The pattern is well formed.
	paths = append(paths, writes...)
	for o := plan.Optimisation(1); o&plan.AllOptimisations != 0; o <<= 1 {
		home := "opt" + strings.ToLower(regexp.MustCompile(`[A-Z]`).ReplaceAllString(o.String(), "_$0")) + ".go"
		if !slices.ContainsFunc(paths, func(path string) bool { return filepath.Base(path) == home }) {
			t.Errorf("%s has no file %s", o, home)
		}
		for _, path := range paths {
			text, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			if asks := strings.Contains(string(text), ".on(plan."+o.String()+")"); asks != (filepath.Base(path) == home) {
				t.Errorf("%s, and no other file, must ask whether %s is on; see %s", home, o, path)
			}
			for _, part := range []string{"\n// " + o.String() + "\n", "// When: ", "before: ", "after: ", "// Why: "} {
				if filepath.Base(path) == home && !strings.Contains(string(text), part) {
					t.Errorf("%s lacks %q", home, part)
				}
			}
		}
	}
}
