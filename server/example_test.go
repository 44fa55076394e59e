package server_test

import (
	"log"
	"net/http"

	"github.com/gql2dql/gql2dql/server"
)

// This answers /api/graphql from the schema that is stored in Dgraph. The
// repository's examples/embed is a whole program.
func Example() {
	api, err := server.New(server.Options{Addresses: []string{"localhost:9080"}})
	if err != nil {
		log.Fatal(err)
	}
	defer api.Close()
	mux := http.NewServeMux()
	mux.Handle("/api/", api)
	log.Print(http.ListenAndServe("localhost:8000", mux))
}
