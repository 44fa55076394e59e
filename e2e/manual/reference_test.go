package manual

import (
	"net/http"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/gqlschema"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

// source returns the product's Go code, without its tests, from the files whose paths hold a text.
func source(t *testing.T, inPath string) string {
	t.Helper()
	var code strings.Builder
	for _, path := range files(t, ".go") {
		slashed := filepath.ToSlash(path)
		isTest := strings.HasSuffix(slashed, "_test.go") || strings.HasPrefix(slashed, root+"e2e/")
		if !isTest && strings.Contains(slashed, inPath) {
			code.WriteString(harness.Read(t, path))
		}
	}
	return code.String()
}

// rows returns the first cells of a reference page's tables, as far as they match a pattern with one group.
func rows(t *testing.T, page, pattern string) []string {
	t.Helper()
	return matches(`(?m)^\| `+pattern+` \|`, harness.Read(t, root+"docs/reference/"+page))
}

// wantAll fails for each name that is not among the others, with a complaint that follows the name.
func wantAll(t *testing.T, names, among []string, complaint string) {
	t.Helper()
	if len(names) == 0 {
		t.Fatalf("found no names to check, so cannot tell whether one %s", complaint)
	}
	for _, name := range slices.Compact(slices.Sorted(slices.Values(names))) {
		if !slices.Contains(among, name) {
			t.Errorf("%s %s", name, complaint)
		}
	}
}

func TestEveryMetricHasARow(t *testing.T) {
	exist := matches(`"(gql2dql_\w+)"`, source(t, ""))
	listed := rows(t, "metrics.md", "`(gql2dql_\\w+)`")
	wantAll(t, exist, listed, "has no row in docs/reference/metrics.md")
	wantAll(t, listed, exist, "is in docs/reference/metrics.md, but is no metric")
}

// Each package that gives errors a code lists its codes in a file named errors.go.
func TestEveryErrorCodeHasARow(t *testing.T) {
	exist := matches(`"([A-Z][A-Z_]+)"`, source(t, "/errors.go"))
	listed := rows(t, "errors.md", "`([A-Z][A-Z_]+)`")
	wantAll(t, exist, listed, "has no row in docs/reference/errors.md")
	wantAll(t, listed, exist, "is in docs/reference/errors.md, but in no errors.go")
}

func TestEveryStatusAndCloseCodeHasARow(t *testing.T) {
	code := source(t, root+"server/")
	exist := matches(`websocket\.StatusCode = (\d+)`, code)
	named := matches(`http\.Status(\w+)`, code)
	for status := http.StatusOK; status < 600; status++ {
		if slices.Contains(named, strings.ReplaceAll(http.StatusText(status), " ", "")) {
			exist = append(exist, strconv.Itoa(status))
		}
	}
	wantAll(t, exist, rows(t, "errors.md", `(\d+)`), "has no row in docs/reference/errors.md")
}

func TestEveryDirectiveIsDescribed(t *testing.T) {
	// A schema with a @key has Federation's directives too.
	schema := harness.Load(t, `type Item @key(fields: "code") { code: String! @id }`)
	exist := matches(`(?m)^directive (@\w+)`, schema.API()+gqlschema.Directives())
	// A directive of the schema has a heading, and one of operations has a row.
	headingsAndRows := matches("(?m)^(### .*|\\| `@[^|]*)", harness.Read(t, root+"docs/reference/directives.md"))
	described := matches(`(@\w+)`, strings.Join(headingsAndRows, "\n"))
	wantAll(t, exist, described, "is not described in docs/reference/directives.md")
}
