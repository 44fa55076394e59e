package main

import (
	"crypto/tls"
	"net"
	"sync"

	"github.com/spf13/cobra"

	"github.com/gql2dql/gql2dql/internal/dev"
	"github.com/gql2dql/gql2dql/internal/server"
	"github.com/gql2dql/gql2dql/internal/textfile"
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
	cmd.Flags().StringArrayVar(&options.Data, "data", nil, "RDF or JSON `file` to load once, gzipped or not; may repeat")
	cmd.Flags().StringVar(&options.Dir, "dir", "", "`folder` that keeps the database (default: under .gql2dql)")
	cmd.Flags().StringVar(&options.Binary, "dgraph-bin", "", "the dgraph `program` to run")
	flags := addServerFlags(cmd, true)
	cmd.RunE = func(cmd *cobra.Command, _ []string) (err error) {
		if options.Server, err = flags.config(cmd); err != nil {
			return err
		}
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
database's schema: see apply.`,
		Args: cobra.NoArgs,
	}
	var paths []string
	var cert, key string
	schemaFlag(cmd, &paths, "default: the one stored in Dgraph")
	cmd.Flags().StringVar(&cert, "tls-cert", "", "PEM `file` of the certificate to serve HTTPS with")
	cmd.Flags().StringVar(&key, "tls-key", "", "PEM `file` of that certificate's key")
	cmd.MarkFlagsRequiredTogether("tls-cert", "tls-key")
	db, flags := addDgraphFlags(cmd), addServerFlags(cmd, false)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		config, err := flags.config(cmd)
		var secure *tls.Config
		if err == nil && cert != "" {
			secure, err = tlsConfig("", cert, key, "")
		}
		if err != nil {
			return err
		}
		db.MaxReplyBytes, db.Log = config.Limits.ReplyBytes, config.Log
		client, err := db.open()
		if err != nil {
			return err
		}
		defer client.Close()
		s := server.New(client, config)
		defer s.Close()
		var following sync.WaitGroup
		defer following.Wait()
		ctx, stop := untilSignal(cmd.Context())
		defer stop()
		if len(paths) == 0 {
			following.Go(func() { s.Follow(ctx, server.Stored(client)) })
		} else if schema, err := textfile.LoadSchema(paths); err != nil {
			return err
		} else if err := s.SetSchema(schema); err != nil {
			return err
		}
		listener, err := net.Listen("tcp", flags.listen)
		if err != nil {
			return err
		}
		config.Log.Info("listening", "address", listener.Addr().String(), "tls", secure != nil, "dgraph", db.Addresses)
		return s.Serve(ctx, listener, secure)
	}
	return cmd
}
