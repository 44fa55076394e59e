package remote

import (
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

// This test is here because the other packages turn Dgraph's extensions off.
func TestTouchedUIDsAreInTheExtensionsOnlyForDebugging(t *testing.T) {
	const sdl, query = "type Counter { n: Int }", "{ queryCounter { n } }"
	db.Install(t, sdl)
	db.BuiltIn.Data(t, "mutation { addCounter(input: [{n: 1}]) { numUids } }")
	for name, c := range map[string]struct {
		endpoint harness.Endpoint
		shows    bool
	}{
		"Dgraph":       {db.BuiltIn, true},
		"gql2dql":      {db.Serve(t, sdl, nil), false},
		"with --debug": {db.Serve(t, sdl, func(c *harness.Config) { c.Debug = true }), true},
	} {
		if touched := c.endpoint.Ask(t, query).Extensions.Touched; (touched > 0) != c.shows {
			t.Errorf("%s shows %d touched uids", name, touched)
		}
	}
}
