// Package settings is what serve, dev and the tests tell a server beyond its
// public options. It lives here so that it is no part of the public API.
package settings

import (
	"context"
	"errors"
	"net/url"
	"time"

	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// Server has a field for each flag. Start from [Defaults].
type Server struct {
	Strategy    string
	Inverse     Inverse
	VerifyEvery time.Duration

	Limits       plan.Limits
	MaxBodyBytes int
	MaxInFlight  int
	Timeout      time.Duration
	SlowQuery    time.Duration
	// These bound WebSockets, and the operations open on them.
	MaxConnections, MaxSubscriptions, MaxPerConnection int

	// LambdaURL may be empty. MaxRemoteCalls bounds the calls that one request has open.
	LambdaURL      string
	MaxRemoteCalls int
	HiddenWrites   HiddenWrites
	// Claims gives a rule's variable the JSON pointer to its place in a token.
	Claims map[string]string

	Debug, Explorer, NoIntrospection bool
	// Origins may call from a browser, besides those that the schema names.
	Origins []string
	// Examples are the explorer's ready-made operations.
	Examples []Example
	// Follow, if set, is watched for new versions of the schema.
	Follow *Origin
}

// Defaults returns the settings of serve without flags.
func Defaults() Server {
	return Server{
		Strategy: "auto", Inverse: Verify, VerifyEvery: 5 * time.Minute,
		Limits: plan.DefaultLimits, MaxBodyBytes: 8 << 20, MaxInFlight: 512, Timeout: time.Minute, SlowQuery: time.Second,
		MaxConnections: 20_000, MaxSubscriptions: 100_000, MaxPerConnection: 1_000,
		MaxRemoteCalls: 64, HiddenWrites: SkipHidden,
	}
}

// Check refuses what a server cannot start with. It repeats no URL, which may hold a key.
func (s *Server) Check() error {
	if u, err := url.Parse(s.LambdaURL); s.LambdaURL != "" && (err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Host == "") {
		return errors.New("the lambda URL must start with http:// or https:// and a host")
	}
	return nil
}

// Inverse says when a @hasInverse pair may be read backwards.
type Inverse string

// The values of --inverse.
const (
	Verify Inverse = "verify"
	Trust  Inverse = "trust"
	Never  Inverse = "never"
)

// HiddenWrites says whether a write reaches a node that its own rule permits and the query rule hides.
type HiddenWrites string

// The values of --hidden-writes.
const (
	SkipHidden  HiddenWrites = "skip"
	AllowHidden HiddenWrites = "allow"
)

// Tuning returns the rewriter's defaults, with this choice.
func (h HiddenWrites) Tuning() plan.Tuning {
	return plan.Tuning{Limits: plan.DefaultLimits, HiddenWrites: h == AllowHidden}
}

// Example is an operation that the explorer offers.
type Example struct {
	Name      string `json:"name"`
	Query     string `json:"query"`
	Variables string `json:"variables"`
}

// Source is one file of a schema. It converts to a gqlschema.Source.
type Source struct{ Name, Text string }

// Origin is a place where a schema is kept, and may change.
type Origin struct {
	Read func(context.Context) ([]Source, error)
	// Prepare, if set, runs before a new schema is served, and may refuse it.
	Prepare func(context.Context, *model.Schema) error
	Every   time.Duration
	// Served is the text that is served already, if any.
	Served []Source
}

// Carrier lets a public type carry settings without exporting them.
type Carrier struct{ server *Server }

func (c *Carrier) carrier() *Carrier { return c }

type carrier interface{ carrier() *Carrier }

// Set stores s in a *server.Options.
func Set(options carrier, s Server) { options.carrier().server = &s }

// Of returns what [Set] stored, or the defaults.
func Of(options carrier) Server {
	if s := options.carrier().server; s != nil {
		return *s
	}
	return Defaults()
}

// Controls are what this module may do to a running server.
type Controls struct {
	// Drain makes it unready, and returns how many requests are in flight.
	Drain func() int64
	// Run runs a plan that a test has made, with statistics of its own.
	Run func(context.Context, *plan.Plan) ([]byte, gqlerror.List)
}

// Panel lets a public type carry Controls without exporting them.
type Panel struct{ held Controls }

func (p *Panel) controls() *Controls { return &p.held }

// ControlsOf returns the controls of a *server.Server.
func ControlsOf(server interface{ controls() *Controls }) *Controls { return server.controls() }
