package server

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"log/slog"
	"net/http"
	"time"

	"go.opentelemetry.io/otel/trace"

	"github.com/gql2dql/gql2dql/executor"
	"github.com/gql2dql/gql2dql/gqlschema"
	"github.com/gql2dql/gql2dql/internal/data/defaults"
	"github.com/gql2dql/gql2dql/rewriter"
)

// Options configure a [Server]. Only Addresses is required. What they leave
// out is as in gql2dql serve without flags.
type Options struct {
	// These mean the same as in [executor.Options], which explains them.
	Addresses            []string
	TLS                  *tls.Config
	User, Password       string
	Namespace            uint64
	AuthToken            string
	Schema               *gqlschema.Schema
	FollowSchema         func(context.Context) (*gqlschema.Schema, error)
	Timeout              time.Duration
	Limits               executor.Limits
	MaxMemoryBytes       int
	Strategy             rewriter.Strategy
	Inverse              string
	VerifyEvery          time.Duration
	WaitForPairs         bool
	AllowOperations      []gqlschema.Source
	DisableIntrospection bool
	ServiceSDL           string
	LambdaURL            string
	AllowHiddenWrites    bool
	Debug                bool
	TracerProvider       trace.TracerProvider

	// Authenticate, if set, gives each request's claims as a JSON object, in place of a JWT. No claims
	// mean a caller without a token, and an error refuses the request with that text. For a WebSocket
	// it is asked once, about the request that opens it, and connection_init then counts for nothing.
	Authenticate func(*http.Request) ([]byte, error)
	// Claims gives rules a variable from a place inside the JWT: "ROLES" from "/realm_access/roles".
	Claims map[string]string
	// AllowedOrigins may call from a browser, besides those that the schema names. "*" is any.
	AllowedOrigins []string

	// MaxBodyBytes bounds a request's body, and MaxInFlight the requests that are run at once.
	MaxBodyBytes, MaxInFlight int
	// These bound the open WebSockets, and the operations on them.
	MaxConnections, MaxSubscriptions, MaxSubscriptionsPerConnection int

	// Explorer serves the page for trying queries, which offers the Examples.
	Explorer bool
	Examples []Example

	// Log hears of schema loads, lost Alphas and slow queries. Nil discards.
	Log *slog.Logger
	// SlowQuery is how long a request must take to be logged. Zero is one second, and below zero none is.
	SlowQuery time.Duration

	_ struct{}
}

// Example is an operation that the explorer offers.
type Example struct {
	Name      string `json:"name"`
	Query     string `json:"query"`
	Variables string `json:"variables"`
}

// withDefaults checks the server's own options, and fills in those that are left out.
func (o Options) withDefaults() (Options, error) {
	o.Timeout = cmp.Or(o.Timeout, defaults.Timeout)
	o.Strategy = cmp.Or(o.Strategy, rewriter.Auto)
	o.SlowQuery = cmp.Or(o.SlowQuery, defaults.SlowQuery)
	o.Log = cmp.Or(o.Log, slog.New(slog.DiscardHandler))
	if o.Authenticate != nil && len(o.Claims) > 0 {
		return o, errors.New("the Claims option picks places in a JWT, so it cannot go with Authenticate")
	}
	err := errors.Join(
		defaults.Fill(&o.MaxMemoryBytes, defaults.MaxMemoryBytes, "MaxMemoryBytes"),
		defaults.Fill(&o.MaxBodyBytes, defaults.MaxBodyBytes, "MaxBodyBytes"),
		defaults.Fill(&o.MaxInFlight, defaults.MaxInFlight, "MaxInFlight"),
		defaults.Fill(&o.MaxConnections, defaults.MaxConnections, "MaxConnections"),
		defaults.Fill(&o.MaxSubscriptions, defaults.MaxSubscriptions, "MaxSubscriptions"),
		defaults.Fill(&o.MaxSubscriptionsPerConnection, defaults.MaxSubscriptionsPerConnection, "MaxSubscriptionsPerConnection"),
	)
	return o, err
}

func (o *Options) forExecutor() executor.Options {
	return executor.Options{
		Addresses: o.Addresses, TLS: o.TLS, User: o.User, Password: o.Password, Namespace: o.Namespace, AuthToken: o.AuthToken,
		Schema: o.Schema, FollowSchema: o.FollowSchema, Timeout: o.Timeout, Limits: o.Limits, MaxMemoryBytes: o.MaxMemoryBytes,
		Strategy: o.Strategy, Inverse: o.Inverse, VerifyEvery: o.VerifyEvery, WaitForPairs: o.WaitForPairs,
		DisableIntrospection: o.DisableIntrospection, LambdaURL: o.LambdaURL, AllowHiddenWrites: o.AllowHiddenWrites,
		ServiceSDL: o.ServiceSDL, Debug: o.Debug, Log: o.Log, TracerProvider: o.TracerProvider, AllowOperations: o.AllowOperations,
	}
}
