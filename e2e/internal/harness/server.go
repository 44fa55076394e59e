package harness

import (
	"context"
	"net/http/httptest"

	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/gql2dql/gql2dql/executor"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/pipeline"
	"github.com/gql2dql/gql2dql/rewriter"
	"github.com/gql2dql/gql2dql/server"
)

// Config is what a test may change of a server.
type Config = server.Options

// NewServer makes a server that lasts as long as t. Without sdl it follows the stored schema. Configure may be nil.
func (db *DB) NewServer(t T, sdl string, configure func(*Config)) *server.Server {
	t.Helper()
	login := db.Cluster.Client
	c := Config{Addresses: db.Addresses(), TLS: login.TLS, User: login.User, Password: login.Password, AuthToken: login.AuthToken}
	if sdl != "" {
		c.Schema = Load(t, sdl)
	}
	if configure != nil {
		configure(&c)
	}
	s, err := server.New(c)
	Must(t, err)
	t.Cleanup(func() { _ = s.Close() })
	return s
}

// Serve puts a [DB.NewServer] on a port of this process.
func (db *DB) Serve(t T, sdl string, configure func(*Config)) Endpoint {
	t.Helper()
	listening := httptest.NewServer(db.NewServer(t, sdl, configure))
	t.Cleanup(listening.Close)
	return Endpoint{URL: listening.URL}
}

// Run runs a plan that a test has made, and returns the reply's data and errors.
func (db *DB) Run(planned *rewriter.Plan) ([]byte, gqlerror.List) {
	result := db.Pipeline().Run(context.Background(), plan.Of(planned))
	return result.Data, result.Errors
}

// newPipeline makes an executor that lasts as long as t. It only runs plans, which carry all that they need, so any schema will do.
func (db *DB) newPipeline(t T) pipeline.Pipeline {
	login := db.Cluster.Client
	e, err := executor.New(executor.Options{
		Addresses: db.Addresses(), TLS: login.TLS, User: login.User, Password: login.Password, AuthToken: login.AuthToken,
		Schema: Load(t, "type Unused { n: Int }"),
	})
	Must(t, err)
	t.Cleanup(func() { _ = e.Close() })
	return pipeline.Of(e)
}
