package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/gql2dql/gql2dql/gqlschema"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
	"github.com/gql2dql/gql2dql/internal/db/doctor"
	"github.com/gql2dql/gql2dql/internal/db/migrate"
)

// withDatabase makes a command connect to Dgraph, load a schema and call do.
// Without --schema, it loads the schema that is stored in Dgraph.
func withDatabase(cmd *cobra.Command, without string, do func(context.Context, *dgraph.Client, *model.Schema) error) {
	var paths []string
	schemaFlag(cmd, &paths, without)
	db := addDgraphFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if err := db.complete(); err != nil {
			return err
		}
		client, err := dgraph.Open(db.Config)
		if err != nil {
			return err
		}
		defer client.Close()
		var schema *gqlschema.Schema
		if len(paths) > 0 {
			schema, err = loadSchema(cmd, paths)
		} else {
			schema, err = loadStoredSchema(cmd.Context(), client)
		}
		if err != nil {
			return err
		}
		return do(cmd.Context(), client, model.Of(schema))
	}
}

// loadStoredSchema loads the GraphQL schema that is stored in Dgraph.
func loadStoredSchema(ctx context.Context, client *dgraph.Client) (*gqlschema.Schema, error) {
	stored, err := client.StoredSchema(ctx)
	if err != nil {
		return nil, err
	}
	return gqlschema.Load(gqlschema.Source{Name: dgraph.StoredSchemaName, Text: stored})
}

func applyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "apply --schema FILE --dgraph HOST:PORT",
		Short: "Add the schema's predicates, indexes and types to Dgraph",
		Long: `Adds what the database's DQL schema lacks, and prints the definitions that
changed. It drops no data, and refuses a change of type that could lose some.`,
		Args: cobra.NoArgs,
	}
	reverse := cmd.Flags().Bool("reverse", false, "add @reverse to the edges that have no inverse, so that filters can start from the children")
	reversePairs := cmd.Flags().Bool("reverse-pairs", false, "add @reverse to both predicates of each @hasInverse pair, which then needs no check")
	dryRun := cmd.Flags().Bool("dry-run", false, "print the changes without making them")
	withDatabase(cmd, "required", func(ctx context.Context, client *dgraph.Client, schema *model.Schema) error {
		want, run, outcome := migrate.WithReverse(schema, *reverse, *reversePairs), migrate.Apply, "Applied."
		if *dryRun {
			run, outcome = migrate.Plan, "Nothing was changed (--dry-run)."
		}
		diff, err := run(ctx, client, want)
		fmt.Fprint(cmd.OutOrStdout(), diff.Alter)
		if err != nil {
			return err
		}
		if len(diff.Missing) == 0 {
			outcome = "The database has all that the schema needs."
		}
		fmt.Fprintln(cmd.ErrOrStderr(), outcome)
		return nil
	})
	return cmd
}

func doctorCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "doctor --dgraph HOST:PORT",
		Short: "Check a database against its schema",
		Long: `Finds missing indexes, values and vectors that an index has lost, half-written @hasInverse pairs,
edges to deleted nodes and nodes without a type. It also checks the data against the schema: required
fields, enum values, @id and @unique, and values under predicates that the schema no longer names.
It exits with status 1 if any finding is left.`,
		Args: cobra.NoArgs,
	}
	repair := cmd.Flags().Bool("repair", false, "write the missing halves of pairs, index lost values again, and rebuild broken vector indexes; conflicts are reported and left alone")
	withDatabase(cmd, "default: the one stored in Dgraph", func(ctx context.Context, client *dgraph.Client, schema *model.Schema) error {
		version, err := client.Version(ctx)
		if err != nil {
			return err
		}
		if warning := dgraph.VersionWarning(version); warning != "" {
			fmt.Fprintln(cmd.ErrOrStderr(), "warning:", warning)
		}
		checkup := doctor.Checkup{Client: client, Schema: schema, Repair: *repair, Out: cmd.OutOrStdout(), Progress: cmd.ErrOrStderr()}
		findings, err := checkup.Run(ctx)
		if err == nil && findings > 0 {
			err = fmt.Errorf("findings: %d", findings)
		}
		if err == nil {
			fmt.Fprintln(cmd.OutOrStdout(), "No findings.")
		}
		return err
	})
	return cmd
}
