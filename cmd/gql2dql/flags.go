package main

import (
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gql2dql/gql2dql/cmd/gql2dql/internal/schemafile"
	"github.com/gql2dql/gql2dql/executor"
	"github.com/gql2dql/gql2dql/gqlschema"
	"github.com/gql2dql/gql2dql/internal/data/defaults"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter"
	"github.com/gql2dql/gql2dql/server"
)

// choice is a flag that takes one of a few words.
type choice[T ~string] struct {
	value *T
	words []string
}

func (c choice[T]) String() string { return string(*c.value) }
func (c choice[T]) Type() string   { return strings.Join(c.words, "|") }

func (c choice[T]) Set(word string) error {
	if !slices.Contains(c.words, word) {
		return fmt.Errorf("use one of %s", strings.Join(c.words, ", "))
	}
	*c.value = T(word)
	return nil
}

func choiceFlag[T ~string](cmd *cobra.Command, value *T, name, usage string, words ...T) {
	c := choice[T]{value: value}
	for _, word := range words {
		c.words = append(c.words, string(word))
	}
	cmd.Flags().Var(c, name, usage)
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(c.words, cobra.ShellCompDirectiveNoFileComp)))
}

func strategyFlag(cmd *cobra.Command, strategy *rewriter.Strategy) {
	choiceFlag(cmd, strategy, "strategy", "how nested filters are evaluated", rewriter.Auto, rewriter.Cascade, rewriter.Inverse)
}

// hiddenWrites is the value of --hidden-writes.
type hiddenWrites string

func (h hiddenWrites) allowed() bool { return h == "allow" }

func hiddenWritesFlag(cmd *cobra.Command, value *hiddenWrites) {
	*value = "skip"
	choiceFlag(cmd, value, "hidden-writes", "whether a write reaches a node that its own rule permits and the query rule hides; allow is as Dgraph", "skip", "allow")
}

func schemaFlag(cmd *cobra.Command, paths *[]string, without string) {
	cmd.Flags().StringArrayVar(paths, "schema", nil, "GraphQL schema `file` or folder; may repeat ("+without+")")
	if without == "required" {
		cobra.CheckErr(cmd.MarkFlagRequired("schema"))
	}
}

// loadSchema loads a schema, and prints its warnings.
func loadSchema(cmd *cobra.Command, paths []string) (*gqlschema.Schema, error) {
	schema, err := schemafile.Load(paths)
	if err != nil {
		return nil, err
	}
	for _, warning := range schema.Warnings() {
		fmt.Fprintln(cmd.ErrOrStderr(), "warning:", warning)
	}
	return schema, nil
}

// serverFlags are those that dev and serve share.
type serverFlags struct {
	server.Options
	hidden                      hiddenWrites
	listen, logFormat, logLevel string
	introspection               bool
	claims, operations          []string
	limits                      map[string]*int
}

func addServerFlags(cmd *cobra.Command, isDev bool) *serverFlags {
	s := &serverFlags{logFormat: "json", logLevel: "info", limits: map[string]*int{}}
	s.Strategy, s.Inverse, s.Limits = rewriter.Auto, defaults.Inverse, executor.Limits(plan.DefaultLimits)
	s.MaxBodyBytes, s.MaxInFlight, s.MaxConnections = defaults.MaxBodyBytes, defaults.MaxInFlight, defaults.MaxConnections
	s.MaxSubscriptions, s.MaxSubscriptionsPerConnection = defaults.MaxSubscriptions, defaults.MaxSubscriptionsPerConnection
	s.MaxMemoryBytes = defaults.MaxMemoryBytes
	flags := cmd.Flags()
	if isDev {
		s.logFormat = "text"
	}
	flags.StringVar(&s.listen, "listen", "127.0.0.1:4000", "`address` to serve on")
	strategyFlag(cmd, &s.Strategy)
	choiceFlag(cmd, &s.Inverse, "inverse", "when a @hasInverse pair may be read backwards", "verify", "trust", "never")
	flags.DurationVar(&s.VerifyEvery, "verify-interval", defaults.VerifyEvery, "pause between checks of the pairs, under --inverse verify")
	flags.BoolVar(&s.Debug, "debug", isDev, "put the DQL, the plan and timings in each reply's extensions")
	flags.BoolVar(&s.Explorer, "explorer", isDev, "serve the explorer page at /")
	flags.BoolVar(&s.introspection, "introspection", true, "answer __schema and __type")
	flags.StringArrayVar(&s.operations, "allow-operations", nil, "run only the operations at this `path`: a .graphql file, a folder of them, or an Apollo or Relay manifest; may repeat")
	flags.StringSliceVar(&s.AllowedOrigins, "cors-origin", nil, "`origin` that may call from a browser, or *; may repeat")
	s.ServiceSDL = "full"
	choiceFlag(cmd, &s.ServiceSDL, "service-sdl", "how much beyond Dgraph's API a federation gateway is shown", "full", "filters", "dgraph")
	flags.StringVar(&s.LambdaURL, "lambda-url", "", "`URL` of the lambda server, for @lambda and @lambdaOnMutate")
	flags.StringArrayVar(&s.claims, "claim", nil, "give rules $NAME from a place in the token, as `NAME=/json/pointer`; may repeat")
	hiddenWritesFlag(cmd, &s.hidden)
	flags.DurationVar(&s.Timeout, "timeout", defaults.Timeout, "limit on the time of a request")
	flags.DurationVar(&s.SlowQuery, "slow-query", defaults.SlowQuery, "log requests that take this long; 0 logs none")
	choiceFlag(cmd, &s.logFormat, "log-format", "form of the log on standard error", "json", "text")
	choiceFlag(cmd, &s.logLevel, "log-level", "least level that is logged", "debug", "info", "warn", "error")
	limit := func(value *int, name, what string) {
		s.limits[name] = value
		flags.IntVar(value, name, *value, "limit on "+what)
	}
	limit(&s.MaxBodyBytes, "max-body-bytes", "a request's body, before and after gzip")
	limit(&s.MaxMemoryBytes, "max-memory-bytes", "the memory that the requests in flight hold together")
	limit(&s.MaxInFlight, "max-in-flight", "requests being run at once")
	limit(&s.MaxConnections, "max-connections", "open WebSockets")
	limit(&s.MaxSubscriptions, "max-subscriptions", "open subscriptions")
	limit(&s.MaxSubscriptionsPerConnection, "max-subscriptions-per-connection", "the operations open on one WebSocket")
	limit(&s.Limits.RemoteCalls, "max-remote-calls", "the calls to other services that one request has open at once")
	limit(&s.Limits.Tokens, "max-tokens", "an operation's tokens, and its values once fragments and variables are expanded")
	limit(&s.Limits.Depth, "max-depth", "the depth of a selection")
	limit(&s.Limits.FilterDepth, "max-filter-depth", "the depth of a filter")
	limit(&s.Limits.NestedFilters, "max-nested-filters", "an operation's nested filters")
	limit(&s.Limits.Fields, "max-fields", "an operation's fields once fragments are expanded")
	limit(&s.Limits.QueryBytes, "max-query-bytes", "an operation's DQL, with variables, fragments and claims expanded")
	limit(&s.Limits.WriteBytes, "max-write-bytes", "a transaction's triples, with each value counted for every node that gets it")
	limit(&s.Limits.Repeats, "max-repeats", "how often an operation reads one list or edge, under aliases or at several depths")
	limit(&s.Limits.PatternSize, "max-pattern-size", "an operation's regular expressions, with repeats written out")
	limit(&s.Limits.Rows, "max-rows", "the rows that one field sorts, groups or tests in memory")
	limit(&s.Limits.ReplyBytes, "max-reply-bytes", "a reply, from Dgraph or to the client")
	return s
}

// options checks the flags, and returns the server that they ask for, less its database and schema.
func (s *serverFlags) options(cmd *cobra.Command) (server.Options, error) {
	for name, value := range s.limits {
		if *value <= 0 {
			return s.Options, fmt.Errorf("--%s must be positive", name)
		}
	}
	if s.Timeout <= 0 || s.VerifyEvery <= 0 {
		return s.Options, errors.New("--timeout and --verify-interval must be positive")
	}
	var level slog.Level
	err := errors.Join(defaults.CheckLambdaURL(s.LambdaURL), s.readClaims(), s.readOperations(), level.UnmarshalText([]byte(s.logLevel)))
	s.Log = slog.New(slog.NewJSONHandler(cmd.ErrOrStderr(), &slog.HandlerOptions{Level: level}))
	if s.logFormat == "text" {
		s.Log = slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), &slog.HandlerOptions{Level: level}))
	}
	s.DisableIntrospection = !s.introspection
	s.AllowHiddenWrites = s.hidden.allowed()
	// To the server, zero would mean the default.
	if s.SlowQuery == 0 {
		s.SlowQuery = -1
	}
	return s.Options, err
}

func (s *serverFlags) readOperations() (err error) {
	s.AllowOperations, err = schemafile.Operations(s.operations)
	if err != nil {
		return fmt.Errorf("--allow-operations: %w", err)
	}
	return nil
}

func (s *serverFlags) readClaims() error {
	s.Claims = map[string]string{}
	for _, claim := range s.claims {
		name, pointer, _ := strings.Cut(claim, "=")
		if name == "" || !strings.HasPrefix(pointer, "/") {
			return fmt.Errorf("--claim %s: write it as NAME=/json/pointer, such as ROLES=/realm_access/roles", claim)
		}
		if s.Claims[name] != "" {
			return fmt.Errorf("--claim gives %s twice", name)
		}
		s.Claims[name] = pointer
	}
	return nil
}
