// Command embed serves gql2dql under /api/ of its own mux. Start "gql2dql dev",
// and give this the gRPC address that it prints and the schema that it serves:
//
//	go run ./examples/embed -dgraph 127.0.0.1:9080 -schema schema.graphql
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"log/slog"
	"net"
	"net/http"
	"os"
	"os/signal"
	"time"

	"github.com/gql2dql/gql2dql/gqlschema"
	"github.com/gql2dql/gql2dql/server"
)

func main() {
	alpha := flag.String("dgraph", "127.0.0.1:9080", "gRPC address of an Alpha")
	schema := flag.String("schema", "", "GraphQL schema file (default: the one stored in Dgraph)")
	address := flag.String("listen", "127.0.0.1:8000", "address to serve on")
	flag.Parse()
	if err := run(*alpha, *schema, *address); err != nil {
		log.Fatal(err)
	}
}

func run(alpha, schemaPath, address string) error {
	options := server.Options{Addresses: []string{alpha}, Log: slog.Default()}
	if schemaPath != "" {
		text, err := os.ReadFile(schemaPath)
		if err != nil {
			return err
		}
		options.Schema, err = gqlschema.Load(gqlschema.Source{Name: schemaPath, Text: string(text)})
		if err != nil {
			return err
		}
	}
	api, err := server.New(options)
	if err != nil {
		return err
	}
	defer api.Close()

	mux := http.NewServeMux()
	mux.Handle("/api/", api)
	mux.HandleFunc("GET /{$}", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "The rest of the app.") })

	listener, err := net.Listen("tcp", address)
	if err != nil {
		return err
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	web, failed := &http.Server{Handler: mux, ReadHeaderTimeout: 10 * time.Second}, make(chan error, 1)
	go func() { failed <- web.Serve(listener) }()
	fmt.Printf("GraphQL at http://%s/api/graphql\n", listener.Addr())
	select {
	case err = <-failed:
	case <-ctx.Done():
	}
	return errors.Join(err, web.Shutdown(context.Background()))
}
