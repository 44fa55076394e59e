package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gql2dql/gql2dql/cmd/gql2dql/internal/golden"
	"github.com/gql2dql/gql2dql/gqlschema"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/report"
	"github.com/gql2dql/gql2dql/internal/data/textfile"
	"github.com/gql2dql/gql2dql/rewriter"
)

func rewriteCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "rewrite --schema FILE [FILE]",
		Short:   "Print the DQL for an operation, without a database",
		Example: `  echo '{ queryAuthor(filter: {posts: {}}) { name } }' | gql2dql rewrite --schema schema.graphql`,
		Args:    cobra.MaximumNArgs(1),
	}
	var paths []string
	var operation, variables, claims string
	options, format := rewriter.Options{Strategy: rewriter.Auto}, "text"
	schemaFlag(cmd, &paths, "required")
	strategyFlag(cmd, &options.Strategy)
	var hidden hiddenWrites
	hiddenWritesFlag(cmd, &hidden)
	choiceFlag(cmd, &format, "format", "form of the output", "text", "json")
	cmd.Flags().StringVar(&variables, "variables", "", "the variables, as `JSON` or @file")
	cmd.Flags().StringVar(&claims, "claims", "", "the caller's claims for @auth, as `JSON` or @file")
	cmd.Flags().StringVar(&operation, "operation", "", "`name` of the operation, if there are several")
	cmd.Flags().BoolVar(&options.Explain, "explain", false, "say what was chosen for each nested filter, and why")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		schema, err := loadSchema(cmd, paths)
		if err != nil {
			return err
		}
		name, query, queryErr := readOperation(cmd, args)
		request := rewriter.Request{Query: string(query), OperationName: operation}
		var variablesErr, claimsErr error
		request.Variables, variablesErr = inlineOrFile(variables)
		request.Claims, claimsErr = inlineOrFile(claims)
		options.AllowHiddenWrites = hidden.allowed()
		rw, err := rewriter.New(schema, options)
		err = errors.Join(err, queryErr, variablesErr, claimsErr)
		if err != nil {
			return err
		}
		request.Claims, err = golden.Claims(schema, request.Claims)
		if err != nil {
			return fmt.Errorf("--claims: %w", err)
		}
		planned, err := rw.Rewrite(request)
		if err != nil {
			return errors.New(report.Text(err, name))
		}
		return printPlan(cmd.OutOrStdout(), planned, format)
	}
	return cmd
}

func readOperation(cmd *cobra.Command, args []string) (name string, text []byte, err error) {
	if len(args) == 1 && args[0] != "-" {
		text, err = textfile.Read(args[0])
		return args[0], text, err
	}
	text, err = io.ReadAll(cmd.InOrStdin())
	if err == nil {
		text, err = textfile.Decode("<stdin>", text)
	}
	return "<stdin>", text, err
}

func inlineOrFile(value string) ([]byte, error) {
	if path, isFile := strings.CutPrefix(value, "@"); isFile {
		return textfile.ReadJSON(path)
	}
	return textfile.Decode("JSON argument", []byte(value))
}

func printPlan(out io.Writer, plan *rewriter.Plan, format string) error {
	if format == "json" {
		encoder := json.NewEncoder(out)
		encoder.SetIndent("", "  ")
		encoder.SetEscapeHTML(false)
		return encoder.Encode(struct {
			Steps []rewriter.Step `json:"steps"`
			Notes []string        `json:"notes,omitempty"`
		}{append([]rewriter.Step{}, plan.Steps()...), plan.Notes()})
	}
	for _, note := range plan.Notes() {
		fmt.Fprintln(out, "#", note)
	}
	_, err := fmt.Fprint(out, plan)
	return err
}

func schemaCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "schema --schema FILE", Short: "Print the generated API, or the DQL schema", Args: cobra.NoArgs}
	var paths []string
	schemaFlag(cmd, &paths, "required, except with --directives")
	directives := cmd.Flags().Bool("directives", false, "print the declarations that Dgraph's /admin needs for gql2dql's own directives")
	asDQL := cmd.Flags().Bool("dql", false, "print the predicates, indexes and types")
	strict := cmd.Flags().Bool("strict", false, "fail on the warnings for which Dgraph's /admin would refuse the schema")
	cmd.MarkFlagsMutuallyExclusive("directives", "dql")
	cmd.MarkFlagsMutuallyExclusive("directives", "strict")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if *directives {
			_, err := fmt.Fprint(cmd.OutOrStdout(), gqlschema.Directives())
			return err
		}
		if len(paths) == 0 {
			return errors.New(`required flag(s) "schema" not set`)
		}
		schema, err := loadSchema(cmd, paths)
		if err != nil {
			return err
		}
		if faults := model.Of(schema).Faults; *strict && len(faults) > 0 {
			return errors.New("with --strict these are errors, since Dgraph would refuse the schema:\n" + strings.Join(faults, "\n"))
		}
		text := schema.API
		if *asDQL {
			text = schema.DQL
		}
		_, err = fmt.Fprint(cmd.OutOrStdout(), text())
		return err
	}
	return cmd
}

func testCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "test DIR...",
		Short: "Run golden-file tests of GraphQL to DQL",
		Long: `Runs each .txtar file in and below the folders. A case looks like this:

  Authors who have a post.
  -- query.graphql --
  { queryAuthor(filter: {posts: {}}) { name } }
  -- want.dql --

--update fills in want.dql, or want.error with a warning. A case may also have the sections
variables.json, claims.json, operation, schema.graphql, want.cascade.dql and
want.inverse.dql. Without --strategy it is checked under each that it has DQL for.`,
		Args: cobra.MinimumNArgs(1),
	}
	var paths []string
	var runner golden.Runner
	schemaFlag(cmd, &paths, "default: the nearest schema.graphql")
	strategyFlag(cmd, &runner.Strategy)
	var hidden hiddenWrites
	hiddenWritesFlag(cmd, &hidden)
	cmd.Flags().BoolVar(&runner.Update, "update", false, "write what each case gives as what it wants")
	match := cmd.Flags().String("run", "", "run only the cases whose path matches this `regexp`")
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		runner.Match, err = regexp.Compile(*match)
		if err != nil {
			return fmt.Errorf("--run: %w", err)
		}
		if len(paths) > 0 {
			runner.Schema, err = loadSchema(cmd, paths)
			if err != nil {
				return err
			}
		}
		runner.Out, runner.AllowHiddenWrites = cmd.OutOrStdout(), hidden.allowed()
		tally, err := runner.Run(args)
		if err != nil {
			return err
		}
		fmt.Fprintf(runner.Out, "%d passed, %d failed, %d updated\n", tally.Passed, tally.Failed, tally.Updated)
		if tally.NewErrors > 0 {
			fmt.Fprintf(cmd.ErrOrStderr(), "warning: %d of the updated cases now expect an error; check that this is meant\n", tally.NewErrors)
		}
		if tally.Failed > 0 {
			return errors.New("some cases failed")
		}
		return nil
	}
	return cmd
}
