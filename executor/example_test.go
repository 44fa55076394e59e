package executor_test

import (
	"context"
	"encoding/json"
	"fmt"
	"log"

	"github.com/gql2dql/gql2dql/executor"
	"github.com/gql2dql/gql2dql/gqlschema"
)

// These two requests are answered without Dgraph, so the example runs without one.
func ExampleExecutor_Execute() {
	schema, err := gqlschema.Load(gqlschema.Source{Name: "schema.graphql", Text: "type Note { text: String, next: Note }"})
	if err != nil {
		log.Fatal(err)
	}
	e, err := executor.New(executor.Options{Addresses: []string{"127.0.0.1:1"}, Schema: schema, Limits: executor.Limits{Fields: 2}})
	if err != nil {
		log.Fatal(err)
	}
	defer e.Close()
	for _, query := range []string{"{ __typename }", "{ queryNote { next { text } } }"} {
		result := e.Execute(context.Background(), executor.Request{Query: query, Claims: []byte(`{"USER": "ada"}`)})
		reply, _ := json.Marshal(result)
		fmt.Println(string(reply))
	}
	// Output:
	// {"data":{"__typename":"Query"}}
	// {"errors":[{"message":"the number of fields, with fragments expanded, is over the limit of 2 (--max-fields)","locations":[{"line":1,"column":22}]}]}
}
