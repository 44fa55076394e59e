package server

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/dgraph-io/dgo/v230/protos/api"

	"github.com/gql2dql/gql2dql/gqlschema"
)

func TestAMutationThatTimesOutSaysWhetherItMayHaveWritten(t *testing.T) {
	t.Parallel()
	service := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		<-r.Context().Done()
	}))
	t.Cleanup(service.Close)
	schema, err := gqlschema.Load(gqlschema.Source{Name: "schema.graphql", Text: fmt.Sprintf(`
type Note { id: ID!, text: String, far: String @custom(http: {url: "%[1]s/$id", method: GET}) }
type Mutation { send: String @custom(http: {url: "%[1]s", method: POST}) }`, service.URL)})
	must(t, err)
	const add = `mutation {addNote(input: {text: "a"}) {%s}}`
	never := func(*api.Request) bool { return false }
	for name, c := range map[string]struct {
		mutation, code string
		hangs          func(*api.Request) bool
	}{
		"before the commit": {fmt.Sprintf(add, "note {text}"), "TIMEOUT", func(r *api.Request) bool { return len(r.Mutations) > 0 && !r.CommitNow }},
		"in the commit":     {fmt.Sprintf(add, "numUids"), "OUTCOME_UNKNOWN", func(r *api.Request) bool { return r.CommitNow }},
		"after the commit":  {fmt.Sprintf(add, "note {far}"), "WRITE_COMMITTED", never},
		"in a service":      {`mutation {send}`, "OUTCOME_UNKNOWN", never},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			alpha := &stub{answer: func(ctx context.Context, r *api.Request) (string, error) {
				if c.hangs(r) {
					<-ctx.Done()
				}
				return `{"rows":[{"uid":"0x1"}],"note":[{"uid":"0x1"}]}`, ctx.Err()
			}}
			s := start(t, alpha, func(o *Options) { o.Schema, o.Timeout = schema, time.Second })
			want(t, post(s, c.mutation), http.StatusOK, "limit of 1s (--timeout)", `"code":"`+c.code+`"`)
		})
	}
}
