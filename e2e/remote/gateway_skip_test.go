//go:build !web

package remote

import (
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

func startGateway(t *testing.T, _ string) harness.Endpoint {
	t.Helper()
	t.Skip("Apollo's gateway needs Node.js: scripts/test runs it, with the build tag web")
	return harness.Endpoint{}
}

func composeWithNeighbours(t *testing.T, _ map[string]string) {
	t.Skip("Apollo's composition needs Node.js: scripts/test runs it, with the build tag web")
}
