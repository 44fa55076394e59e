package main

import (
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/cmd/gql2dql/internal/golden"
)

// Refresh them with: go run ./cmd/gql2dql test --update rewriter examples cmd/gql2dql/internal/example
func TestGoldens(t *testing.T) {
	var out strings.Builder
	tally, err := (&golden.Runner{Out: &out}).Run([]string{"../../rewriter", "../../examples", "internal/example"})
	if err != nil || tally.Failed > 0 {
		t.Error(err, out.String())
	}
}
