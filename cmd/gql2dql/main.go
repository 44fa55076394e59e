// Command gql2dql serves Dgraph's GraphQL API with nested filters, and rewrites GraphQL to DQL.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/gql2dql/gql2dql/internal/data/report"
	"github.com/gql2dql/gql2dql/internal/db/localdb"
)

func main() {
	if err := rootCommand().Execute(); err != nil {
		fmt.Fprintln(os.Stderr, report.Text(err, ""))
		os.Exit(1)
	}
}

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "gql2dql",
		Short: "Dgraph's GraphQL, with filters, orders and groups across edges",
		Long: `gql2dql takes a Dgraph GraphQL schema unchanged, adds filters, orders and groups
across edges, and rewrites GraphQL to DQL. Start with "gql2dql dev".

Every flag also reads from the environment: --max-depth from GQL2DQL_MAX_DEPTH.`,
		Version:           version(),
		SilenceUsage:      true,
		SilenceErrors:     true,
		PersistentPreRunE: func(cmd *cobra.Command, _ []string) error { return readEnvironment(cmd.Flags()) },
	}
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see %s --help", err, cmd.CommandPath())
	})
	root.AddCommand(devCommand(), serveCommand(), rewriteCommand(), schemaCommand(), applyCommand(), testCommand(), doctorCommand(), &cobra.Command{
		Use: "version", Short: "Print the version", Args: cobra.NoArgs,
		Run: func(cmd *cobra.Command, _ []string) { fmt.Fprintln(cmd.OutOrStdout(), "gql2dql", version()) },
	})
	return root
}

// readEnvironment gives each flag that was not passed the value of its GQL2DQL_ variable.
func readEnvironment(flags *pflag.FlagSet) error {
	var errs []error
	// A secret and its -file flag are one setting, so passing either overrides the variables of both.
	passed := map[string]bool{}
	flags.Visit(func(f *pflag.Flag) { passed[strings.TrimSuffix(f.Name, "-file")] = true })
	flags.VisitAll(func(f *pflag.Flag) {
		name := "GQL2DQL_" + strings.ToUpper(strings.ReplaceAll(f.Name, "-", "_"))
		value := os.Getenv(name)
		if value == "" || passed[strings.TrimSuffix(f.Name, "-file")] || f.Name == "help" || f.Name == "version" {
			return
		}
		values := []string{value}
		if f.Value.Type() == "stringArray" {
			values = strings.Split(value, ",")
		}
		for _, value := range values {
			if err := flags.Set(f.Name, value); err != nil {
				errs = append(errs, fmt.Errorf("%s: %w", name, err))
			}
		}
	})
	return errors.Join(errs...)
}

func moduleVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

func version() string {
	return fmt.Sprintf("%s, for Dgraph %s, %s %s/%s", moduleVersion(), localdb.Version, runtime.Version(), runtime.GOOS, runtime.GOARCH)
}

// untilSignal ends at the first Ctrl-C or SIGTERM. A second one ends the process at once.
func untilSignal(parent context.Context) (context.Context, context.CancelFunc) {
	ctx, stop := signal.NotifyContext(parent, os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}
