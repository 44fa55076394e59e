package main

import (
	"crypto/tls"
	"net"

	"github.com/spf13/cobra"

	"github.com/gql2dql/gql2dql/cmd/gql2dql/internal/dev"
	"github.com/gql2dql/gql2dql/cmd/gql2dql/internal/listen"
	"github.com/gql2dql/gql2dql/cmd/gql2dql/internal/otlp"
	"github.com/gql2dql/gql2dql/cmd/gql2dql/internal/schemafile"
	"github.com/gql2dql/gql2dql/server"
)

func devCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "dev",
		Short: "Start a local Dgraph and serve a schema on it",
		Long: `Starts a real Dgraph on loopback, applies the schema, loads the data once, and
serves. It reloads the schema when its file changes. Without --schema it serves
an example blog.

It runs --dgraph-bin, or a dgraph on PATH, or else builds the pinned Dgraph once.`,
		Args: cobra.NoArgs,
	}
	var options dev.Options
	schemaFlag(cmd, &options.Schema, "default: the example")
	cmd.Flags().StringArrayVar(&options.Data, "data", nil, "`file` to load once: JSON of add inputs, GraphQL mutations, or Dgraph's RDF or JSON; may be gzipped, and may repeat")
	cmd.Flags().StringVar(&options.Dir, "dir", "", "`folder` that keeps the database (default: under .gql2dql)")
	cmd.Flags().StringVar(&options.Binary, "dgraph-bin", "", "the dgraph `program` to run")
	flags := addServerFlags(cmd, true)
	cmd.RunE = func(cmd *cobra.Command, _ []string) (err error) {
		options.Server, err = flags.options(cmd)
		if err != nil {
			return err
		}
		stopTracing, err := startTracing(cmd, &options.Server)
		if err != nil {
			return err
		}
		defer stopTracing()
		options.Listen, options.Out, options.Progress = flags.listen, cmd.OutOrStdout(), cmd.ErrOrStderr()
		ctx, stop := untilSignal(cmd.Context())
		defer stop()
		return dev.Run(ctx, options)
	}
	return cmd
}

func serveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "serve --dgraph HOST:PORT",
		Short: "Serve /graphql in front of a Dgraph cluster",
		Long: `Serves /graphql, /healthz, /readyz and /metrics. Without --schema it serves the
GraphQL schema stored in Dgraph, and follows changes to it. It never alters the
database's schema: see apply.

It sends traces if OTEL_EXPORTER_OTLP_ENDPOINT names a collector.`,
		Args: cobra.NoArgs,
	}
	var paths []string
	var cert, key string
	schemaFlag(cmd, &paths, "default: the one stored in Dgraph")
	cmd.Flags().StringVar(&cert, "tls-cert", "", "PEM `file` of the certificate to serve HTTPS with")
	cmd.Flags().StringVar(&key, "tls-key", "", "PEM `file` of that certificate's key")
	cmd.MarkFlagsRequiredTogether("tls-cert", "tls-key")
	db, flags := addDgraphFlags(cmd), addServerFlags(cmd, false)
	cmd.Flags().BoolVar(&flags.WaitForPairs, "wait-for-pairs", false, "keep /readyz at 503 until each @hasInverse pair has had its first check")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		options, err := flags.options(cmd)
		var secure *tls.Config
		if err == nil && cert != "" {
			secure, err = tlsConfig("", cert, key, "")
		}
		if err == nil {
			err = db.complete()
		}
		options.Addresses, options.TLS, options.AuthToken = db.Addresses, db.TLS, db.AuthToken
		options.User, options.Password, options.Namespace = db.User, db.Password, db.Namespace
		if err == nil && len(paths) > 0 {
			options.Schema, err = schemafile.Load(paths)
		}
		if err != nil {
			return err
		}
		stopTracing, err := startTracing(cmd, &options)
		if err != nil {
			return err
		}
		defer stopTracing()
		listen.LimitMemory(&options)
		s, err := server.New(options)
		if err != nil {
			return err
		}
		defer s.Close()
		ctx, stop := untilSignal(cmd.Context())
		defer stop()
		listener, err := net.Listen("tcp", flags.listen)
		if err != nil {
			return err
		}
		options.Log.Info("listening", "address", listener.Addr().String(), "tls", secure != nil, "dgraph", db.Addresses,
			"peak_memory_bytes", listen.PeakMemory(&options))
		return listen.Serve(ctx, s, listener, secure, options.Timeout, options.Log)
	}
	return cmd
}

// startTracing gives the server the provider that the OTEL_ variables ask for, if any. Call stop once the server is closed.
func startTracing(cmd *cobra.Command, options *server.Options) (stop func(), err error) {
	options.TracerProvider, stop, err = otlp.Start(cmd.Context(), moduleVersion(), options.Log)
	return stop, err
}
