// Package dev runs a local Dgraph and a server in front of it.
package dev

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/gql2dql/gql2dql/cmd/gql2dql/internal/example"
	"github.com/gql2dql/gql2dql/cmd/gql2dql/internal/listen"
	"github.com/gql2dql/gql2dql/gqlschema"
	"github.com/gql2dql/gql2dql/internal/data/allow"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
	"github.com/gql2dql/gql2dql/internal/db/localdb"
	"github.com/gql2dql/gql2dql/internal/db/migrate"
	"github.com/gql2dql/gql2dql/rewriter"
	"github.com/gql2dql/gql2dql/server"
)

// Options are the flags of dev.
type Options struct {
	// Schema and Data are paths. Without a schema, the example is served.
	Schema, Data        []string
	Dir, Listen, Binary string
	Server              server.Options
	Out, Progress       io.Writer
}

// Run serves until ctx ends, or Dgraph does.
func Run(ctx context.Context, o Options) error {
	ctx, stop := untilGoRunEnds(ctx)
	defer stop()
	// Whatever is wrong with the user's files shows before the wait for Dgraph.
	sources, data, err := o.readFiles()
	if err != nil {
		return err
	}
	schema, err := gqlschema.Load(sources...)
	if err != nil {
		return err
	}
	if err := o.checkOperations(schema); err != nil {
		return err
	}
	o.Server.Examples, err = o.examples(model.Of(schema))
	if err != nil {
		return err
	}
	listener, err := onLoopback(o.Listen)
	if err != nil {
		return err
	}
	defer listener.Close()
	folder, err := localdb.OpenFolder(o.dir())
	if err != nil {
		return err
	}
	defer folder.Close()
	if err := o.prepare(sources, folder, data); err != nil {
		return err
	}
	cluster, err := o.startDgraph(ctx, folder)
	if err != nil {
		return err
	}
	defer cluster.Stop()
	o.Server.Addresses, o.Server.Schema = []string{cluster.Alphas[0].GRPC}, schema
	client, err := dgraph.Open(dgraph.Config{Addresses: o.Server.Addresses})
	if err != nil {
		return err
	}
	defer client.Close()
	if _, err := migrate.Apply(ctx, client, model.Of(schema).Storage); err != nil {
		return err
	}
	if err := o.loadOnce(ctx, client, folder, data); err != nil {
		return err
	}
	if len(o.Schema) > 0 {
		watched := &watchedSchema{paths: o.Schema, client: client, sources: sources, schema: schema}
		o.Server.FollowSchema = watched.current
	}
	s, err := server.New(o.Server)
	if err != nil {
		return err
	}
	defer s.Close()
	var background sync.WaitGroup
	var crash error
	background.Go(func() {
		crash = cluster.Wait(ctx)
		stop()
	})
	o.greet(listener.Addr(), cluster.Alphas[0])
	err = listen.Serve(ctx, s, listener, nil, o.Server.Timeout, o.Server.Log)
	stop()
	background.Wait()
	return cmp.Or(crash, err)
}

// checkOperations finds now what the server would find wrong with --allow-operations once Dgraph has started.
func (o Options) checkOperations(schema *gqlschema.Schema) error {
	if o.Server.AllowOperations == nil {
		return nil
	}
	list, err := allow.Load(o.Server.AllowOperations)
	if err != nil {
		return err
	}
	var options rewriter.Options
	plan.Tune(&options, plan.Tuning{Limits: plan.Limits(o.Server.Limits)})
	validator, err := rewriter.New(schema, options)
	if err != nil {
		return err
	}
	return errors.Join(list.Check(validator.Validate)...)
}

// dir keeps the example's data apart from the user's.
func (o Options) dir() string {
	if len(o.Schema) == 0 {
		return cmp.Or(o.Dir, filepath.Join(".gql2dql", "example"))
	}
	return cmp.Or(o.Dir, filepath.Join(".gql2dql", "data"))
}

func onLoopback(address string) (net.Listener, error) {
	resolved, err := net.ResolveTCPAddr("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("--listen: %w", err)
	}
	if resolved.IP == nil {
		resolved.IP = net.IPv4(127, 0, 0, 1)
	}
	if !resolved.IP.IsLoopback() {
		return nil, fmt.Errorf("--listen %s: dev listens on loopback only; use serve for other addresses", address)
	}
	listener, err := net.ListenTCP("tcp", resolved)
	if err != nil {
		return nil, fmt.Errorf("%w; pass another address with --listen", err)
	}
	return listener, nil
}

func (o Options) startDgraph(ctx context.Context, folder *localdb.Folder) (*localdb.Cluster, error) {
	binary, err := localdb.Binary(ctx, o.Binary, o.Progress)
	if err != nil {
		return nil, err
	}
	fmt.Fprintf(o.Progress, "Starting Dgraph, with its data in %s.\n", o.dir())
	// A data file is loaded in one transaction, which may be long.
	cluster, err := localdb.Start(ctx, localdb.Options{Binary: binary, Dir: o.dir(), Offset: folder.Offset, AlphaArgs: []string{"--limit", "txn-abort-after=2h"}})
	if err != nil {
		return nil, err
	}
	folder.Offset = cluster.Offset
	if err := folder.Save(); err != nil {
		cluster.Stop()
		return nil, err
	}
	return cluster, nil
}

// examples returns the example's queries, or a nested one made up for the user's schema.
func (o Options) examples(schema *model.Schema) ([]server.Example, error) {
	if len(o.Schema) == 0 {
		return example.Queries()
	}
	for _, t := range schema.Types {
		for _, edge := range t.Fields {
			if t.Filters[edge.Name].Kind == model.BySome && schema.Queries["query"+t.Name] != nil {
				query := fmt.Sprintf("{\n  query%s(filter: {%s: {}}, first: 10) {\n    %s\n    %s { %s }\n  }\n}\n", t.Name, edge.Name, someField(t), edge.Name, someField(edge.Target))
				return []server.Example{{Name: "Has " + edge.Name, Query: query}}, nil
			}
		}
	}
	return []server.Example{{Name: "Queries", Query: "{\n  __schema { queryType { fields { name } } }\n}\n"}}, nil
}

func someField(t *model.Type) string {
	if i := slices.IndexFunc(t.Fields, func(f *model.Field) bool { return f.Stored() && f.Scalar.Ordered() }); i >= 0 {
		return t.Fields[i].Name
	}
	return "__typename"
}

func (o Options) greet(address net.Addr, alpha *localdb.Node) {
	url := "http://" + address.String()
	fmt.Fprintf(o.Out, "\nReady.\n  GraphQL   %s/graphql\n", url)
	if o.Server.Explorer {
		fmt.Fprintf(o.Out, "  Explorer  %s/\n", url)
	}
	fmt.Fprintf(o.Out, "  Dgraph    %s (gRPC), %s (HTTP)\n\nTry:\n  %s\n\n", alpha.GRPC, alpha.HTTP, o.suggestion(url))
}

// suggestion returns a first request that the server will answer.
func (o Options) suggestion(url string) string {
	if o.Server.AllowOperations != nil {
		return "an operation that --allow-operations lists. All others are refused."
	}
	query := strings.Join(strings.Fields(o.Server.Examples[0].Query), " ")
	return fmt.Sprintf("curl %s/graphql -H 'Content-Type: application/graphql' \\\n    -d '%s'", url, query)
}
