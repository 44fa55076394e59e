package main

import (
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gql2dql/gql2dql/cmd/gql2dql/internal/schemafile"
	"github.com/gql2dql/gql2dql/gqlschema"
	"github.com/gql2dql/gql2dql/internal/data/settings"
	"github.com/gql2dql/gql2dql/rewriter"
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

func hiddenWritesFlag(cmd *cobra.Command, value *settings.HiddenWrites) {
	*value = settings.SkipHidden
	choiceFlag(cmd, value, "hidden-writes", "whether a write reaches a node that its own rule permits and the query rule hides; allow is as Dgraph",
		settings.SkipHidden, settings.AllowHidden)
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
	settings.Server
	listen, logFormat, logLevel string
	introspection               bool
	claims                      []string
	limits                      map[string]*int
}

func addServerFlags(cmd *cobra.Command, isDev bool) *serverFlags {
	s, flags := &serverFlags{Server: settings.Defaults(), logFormat: "json", logLevel: "info", limits: map[string]*int{}}, cmd.Flags()
	if isDev {
		s.logFormat = "text"
	}
	flags.StringVar(&s.listen, "listen", "127.0.0.1:4000", "`address` to serve on")
	strategyFlag(cmd, (*rewriter.Strategy)(&s.Strategy))
	choiceFlag(cmd, &s.Inverse, "inverse", "when a @hasInverse pair may be read backwards", settings.Verify, settings.Trust, settings.Never)
	flags.DurationVar(&s.VerifyEvery, "verify-interval", s.VerifyEvery, "pause between checks of the pairs, under --inverse verify")
	flags.BoolVar(&s.Debug, "debug", isDev, "put the DQL, the plan and timings in each reply's extensions")
	flags.BoolVar(&s.Explorer, "explorer", isDev, "serve the explorer page at /")
	flags.BoolVar(&s.introspection, "introspection", true, "answer __schema and __type")
	flags.StringSliceVar(&s.Origins, "cors-origin", nil, "`origin` that may call from a browser, or *; may repeat")
	flags.StringVar(&s.LambdaURL, "lambda-url", "", "`URL` of the lambda server, for @lambda and @lambdaOnMutate")
	flags.StringArrayVar(&s.claims, "claim", nil, "give rules $NAME from a place in the token, as `NAME=/json/pointer`; may repeat")
	hiddenWritesFlag(cmd, &s.HiddenWrites)
	flags.DurationVar(&s.Timeout, "timeout", s.Timeout, "limit on the time of a request")
	flags.DurationVar(&s.SlowQuery, "slow-query", s.SlowQuery, "log requests that take this long; 0 logs none")
	choiceFlag(cmd, &s.logFormat, "log-format", "form of the log on standard error", "json", "text")
	choiceFlag(cmd, &s.logLevel, "log-level", "least level that is logged", "debug", "info", "warn", "error")
	limit := func(value *int, name, what string) {
		s.limits[name] = value
		flags.IntVar(value, name, *value, "limit on "+what)
	}
	limit(&s.MaxBodyBytes, "max-body-bytes", "a request's body, before and after gzip")
	limit(&s.MaxInFlight, "max-in-flight", "requests being answered at once")
	limit(&s.MaxConnections, "max-connections", "open WebSockets")
	limit(&s.MaxSubscriptions, "max-subscriptions", "open subscriptions")
	limit(&s.MaxPerConnection, "max-subscriptions-per-connection", "the operations open on one WebSocket")
	limit(&s.MaxRemoteCalls, "max-remote-calls", "the calls to other services that one request has open at once")
	limit(&s.Limits.Tokens, "max-tokens", "an operation's tokens, and its values once fragments and variables are expanded")
	limit(&s.Limits.Depth, "max-depth", "the depth of a selection")
	limit(&s.Limits.FilterDepth, "max-filter-depth", "the depth of a filter")
	limit(&s.Limits.NestedFilters, "max-nested-filters", "an operation's nested filters")
	limit(&s.Limits.Fields, "max-fields", "an operation's fields once fragments are expanded")
	limit(&s.Limits.Rows, "max-rows", "the rows that one field sorts, groups or tests in the front-end")
	limit(&s.Limits.ReplyBytes, "max-reply-bytes", "a reply, from Dgraph or to the client")
	return s
}

// logger checks the flags, and returns the log that they ask for.
func (s *serverFlags) logger(cmd *cobra.Command) (*slog.Logger, error) {
	for name, value := range s.limits {
		if *value <= 0 {
			return nil, fmt.Errorf("--%s must be positive", name)
		}
	}
	if s.Timeout <= 0 || s.VerifyEvery <= 0 {
		return nil, errors.New("--timeout and --verify-interval must be positive")
	}
	if err := errors.Join(s.Check(), s.readClaims()); err != nil {
		return nil, err
	}
	var level slog.Level
	err := level.UnmarshalText([]byte(s.logLevel))
	options := &slog.HandlerOptions{Level: level}
	s.NoIntrospection = !s.introspection
	if s.logFormat == "text" {
		return slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), options)), err
	}
	return slog.New(slog.NewJSONHandler(cmd.ErrOrStderr(), options)), err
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
