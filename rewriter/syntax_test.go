package rewriter_test

import (
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/gqlschema"
	"github.com/gql2dql/gql2dql/internal/data/report"
	"github.com/gql2dql/gql2dql/rewriter"
)

func TestInvalidTokensAreNamed(t *testing.T) {
	schema, err := gqlschema.Load(gqlschema.Source{Name: "s", Text: "type A { b: Int }"})
	if err != nil {
		t.Fatal(err)
	}
	rw, err := rewriter.New(schema, rewriter.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for token, cause := range map[string]string{
		"\u00a0": "U+00A0; it is blank",
		"\u200b": "U+200B; it is blank or invisible",
		"“x”":    "'“'; a string takes plain quotes",
		"größe":  "'ö'; a GraphQL name",
		"%":      "'%'",
		`"open`:  "Unterminated string",
		"'x'":    "single quote",
	} {
		_, schemaErr := gqlschema.Load(gqlschema.Source{Name: "f", Text: "# 東京\ntype A { \"é\" b: Int @x(y: " + token + "\n) }"})
		_, queryErr := rw.Rewrite(rewriter.Request{Query: "# 東京\n{ a(b: \"é\", y: " + token + "\n) }"})
		for _, err := range []error{schemaErr, queryErr} {
			if got := report.Text(err, "f"); !strings.HasPrefix(got, "f:2:") || !strings.Contains(got, cause) {
				t.Errorf("%q: got %s, want %s", token, got, cause)
			}
		}
	}
}
