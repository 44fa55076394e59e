package harness

import (
	"context"
	"net/http/httptest"

	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/settings"
	"github.com/gql2dql/gql2dql/rewriter"
	"github.com/gql2dql/gql2dql/server"
)

// Config is what a test may change of a server.
type Config struct {
	settings.Server
	// Strategy hides the one of Server, which is only a string.
	Strategy rewriter.Strategy
	Options  server.Options
}

// NewServer makes a server that lasts as long as t. Without sdl it follows the stored schema. Configure may be nil.
func (db *DB) NewServer(t T, sdl string, configure func(*Config)) *server.Server {
	t.Helper()
	login := db.Cluster.Client
	c := Config{Server: settings.Defaults(), Strategy: rewriter.Auto, Options: server.Options{
		Addresses: db.Addresses(), TLS: login.TLS, User: login.User, Password: login.Password, AuthToken: login.AuthToken,
	}}
	if sdl != "" {
		c.Options.Schema = Load(t, sdl)
	}
	if configure != nil {
		configure(&c)
	}
	c.Server.Strategy = string(c.Strategy)
	settings.Set(&c.Options, c.Server)
	s, err := server.New(c.Options)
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
	return settings.ControlsOf(db.runner()).Run(context.Background(), plan.Of(planned))
}
