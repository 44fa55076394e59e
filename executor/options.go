package executor

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strconv"
	"strings"
	"time"

	"go.opentelemetry.io/otel/trace"

	"github.com/gql2dql/gql2dql/gqlschema"
	"github.com/gql2dql/gql2dql/internal/data/defaults"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter"
)

// Options configure an [Executor]. Only Addresses is required. What they leave
// out is as in gql2dql serve without flags.
type Options struct {
	// Addresses are the gRPC addresses of the Alphas, such as "localhost:9080".
	Addresses []string
	// TLS secures the connections to them. Nil is plain text.
	TLS *tls.Config
	// User, Password and Namespace log in to a cluster with ACLs.
	User, Password string
	Namespace      uint64
	// AuthToken is the token of the Alphas' --security flag.
	AuthToken string

	// Schema is what to serve. Nil serves the one stored in Dgraph, and follows its changes.
	Schema *gqlschema.Schema
	// FollowSchema, if set, is asked a few times a second for the schema to serve, in place of
	// Dgraph. It returns the same pointer while nothing has changed. After an error the last schema stays.
	FollowSchema func(context.Context) (*gqlschema.Schema, error)

	// Timeout bounds a request. Zero is one minute.
	Timeout time.Duration
	Limits  Limits
	// MaxMemoryBytes bounds the memory that the requests in flight hold together. Zero is 1 GiB.
	// A result stops counting when Execute returns it.
	MaxMemoryBytes int
	// Strategy says how nested filters are evaluated.
	Strategy rewriter.Strategy
	// Inverse says when a @hasInverse pair may be read backwards: "verify", the default, once a
	// check has found it in step; "trust" always; or "never". VerifyEvery is the pause between checks.
	Inverse     string
	VerifyEvery time.Duration
	// WaitForPairs makes [Executor.Ready] fail until each pair has had its first check, before which nested filters are slow.
	WaitForPairs bool
	// AllowOperations, unless it is nil, lists the only operations that may run. Each source is a GraphQL document, or
	// Apollo's or Relay's manifest of persisted queries. If one does not fit the Schema, New fails. If it does not
	// fit the first schema that is followed, that is not served. After a later change the misfit is only logged.
	AllowOperations []gqlschema.Source
	// DisableIntrospection refuses __schema and __type.
	DisableIntrospection bool
	// ServiceSDL says how much of what gql2dql adds to Dgraph's API Apollo's _service shows:
	// "full", the default; "filters" for only the added inputs; or "dgraph" for none of it.
	ServiceSDL string
	// LambdaURL is the lambda server, for @lambda and @lambdaOnMutate. As in Dgraph, $ns in it stands for the Namespace.
	LambdaURL string
	// AllowHiddenWrites lets an update, delete or upsert reach a node that its
	// own rule permits and the query rule hides, as Dgraph does.
	AllowHiddenWrites bool
	// Debug puts the DQL, and so the access rules, in each reply's extensions.
	Debug bool
	// Log hears of schema loads and lost Alphas. Nil discards.
	Log *slog.Logger
	// TracerProvider gets a span for each request, with children for planning, Dgraph and other services. Nil traces
	// nothing: neither OpenTelemetry's global provider nor its variables are read. Shut it down after Close.
	TracerProvider trace.TracerProvider

	_ struct{}
}

// Limits bound the work of one request. Each has a flag of gql2dql serve, and zero is that flag's default.
type Limits struct {
	// Tokens bounds an operation's tokens, and its values once fragments and variables are expanded.
	Tokens int
	// Depth and FilterDepth bound how deep a selection and a filter may nest.
	Depth, FilterDepth int
	// NestedFilters and Fields bound how many of those an operation has, with fragments expanded.
	NestedFilters, Fields int
	// Rows bounds the rows that one field sorts, groups or tests in memory.
	Rows int
	// ReplyBytes bounds a reply, from Dgraph or to the caller.
	ReplyBytes int
	// RemoteCalls bounds the calls to other services that are open at once.
	RemoteCalls int
	// QueryBytes bounds the DQL of an operation, with its variables, fragments and claims expanded.
	// WriteBytes bounds the triples of a transaction, with each value counted for every node that gets it.
	QueryBytes, WriteBytes int
	// PatternSize bounds the characters of an operation's regular expressions, with repeats written out.
	PatternSize int
	// Repeats bounds how often an operation reads one list or edge, under aliases or at several depths.
	Repeats int
}

// withDefaults checks the options, and fills in those that are left out.
func (o Options) withDefaults() (Options, error) {
	o.Timeout = cmp.Or(o.Timeout, defaults.Timeout)
	o.Strategy = cmp.Or(o.Strategy, rewriter.Auto)
	o.Inverse = cmp.Or(o.Inverse, defaults.Inverse)
	o.VerifyEvery = cmp.Or(o.VerifyEvery, defaults.VerifyEvery)
	o.LambdaURL = strings.ReplaceAll(o.LambdaURL, "$ns", strconv.FormatUint(o.Namespace, 10))
	o.Log = cmp.Or(o.Log, slog.New(slog.DiscardHandler))
	switch {
	case o.Timeout < 0 || o.VerifyEvery < 0:
		return o, errors.New("the Timeout and VerifyEvery cannot be negative")
	case o.User == "" && (o.Password != "" || o.Namespace != 0):
		return o, errors.New("a Password or a Namespace needs a User")
	case o.User != "" && o.Password == "":
		return o, errors.New("a User needs a Password")
	case o.Strategy != rewriter.Auto && o.Strategy != rewriter.Cascade && o.Strategy != rewriter.Inverse:
		return o, fmt.Errorf("unknown Strategy %q: use auto, cascade or inverse", o.Strategy)
	case o.Inverse != "verify" && o.Inverse != "trust" && o.Inverse != "never":
		return o, fmt.Errorf("unknown Inverse %q: use verify, trust or never", o.Inverse)
	case o.ServiceSDL != "" && !slices.Contains(model.ServiceViews, model.ServiceView(o.ServiceSDL)):
		return o, fmt.Errorf("unknown ServiceSDL %q: use full, filters or dgraph", o.ServiceSDL)
	}
	err := errors.Join(defaults.Fill(&o.MaxMemoryBytes, defaults.MaxMemoryBytes, "MaxMemoryBytes"), defaults.CheckLambdaURL(o.LambdaURL))
	return o, err
}

// resolved returns the limits with their defaults.
func (l Limits) resolved() (plan.Limits, error) {
	usual := plan.DefaultLimits
	err := errors.Join(
		defaults.Fill(&l.Tokens, usual.Tokens, "Limits.Tokens"),
		defaults.Fill(&l.Depth, usual.Depth, "Limits.Depth"),
		defaults.Fill(&l.FilterDepth, usual.FilterDepth, "Limits.FilterDepth"),
		defaults.Fill(&l.NestedFilters, usual.NestedFilters, "Limits.NestedFilters"),
		defaults.Fill(&l.Fields, usual.Fields, "Limits.Fields"),
		defaults.Fill(&l.Rows, usual.Rows, "Limits.Rows"),
		defaults.Fill(&l.ReplyBytes, usual.ReplyBytes, "Limits.ReplyBytes"),
		defaults.Fill(&l.RemoteCalls, usual.RemoteCalls, "Limits.RemoteCalls"),
		defaults.Fill(&l.QueryBytes, usual.QueryBytes, "Limits.QueryBytes"),
		defaults.Fill(&l.WriteBytes, usual.WriteBytes, "Limits.WriteBytes"),
		defaults.Fill(&l.Repeats, usual.Repeats, "Limits.Repeats"),
		defaults.Fill(&l.PatternSize, usual.PatternSize, "Limits.PatternSize"),
	)
	return plan.Limits(l), err
}
