//go:build web

// Package web tests gql2dql with the web's own clients: graphql-http's audit, graphql-js and Chromium.
package web

import (
	"os"
	"regexp"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

var (
	gql2dql harness.Command
	// dev serves the example, and alpha is the address of its Dgraph.
	dev   *harness.Program
	alpha string
)

func TestMain(m *testing.M) {
	harness.SkipPackageIfShort(m)
	var p harness.Process
	dir, err := os.MkdirTemp("", "gql2dql-web-")
	harness.Must(&p, err)
	p.Cleanup(func() { _ = os.RemoveAll(dir) })
	gql2dql = harness.Command{Binary: harness.Build(&p)}
	dev = gql2dql.Serve(&p, "dev", "--dir", dir, "--dgraph-bin", harness.DgraphBinary(&p))
	alpha = regexp.MustCompile(`(\S+) \(gRPC\)`).FindStringSubmatch(dev.Output())[1]
	p.Exit(m.Run())
}
