package queries

import (
	"io"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/gqlschema"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/db/doctor"
)

// wantNoFindings runs doctor on an example.
func wantNoFindings(t *testing.T, dir string, schema *gqlschema.Schema) {
	t.Helper()
	var out strings.Builder
	findings, err := (&doctor.Checkup{Client: db.Client, Schema: model.Of(schema), Out: &out, Progress: io.Discard}).Run(t.Context())
	harness.Must(t, err)
	if findings > 0 {
		t.Errorf("doctor finds fault with %s:\n%s", dir, &out)
	}
}
