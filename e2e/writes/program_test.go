package writes

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/rewriter"
)

// program builds gql2dql, to run in a folder of files.
func program(t *testing.T, files map[string]string) harness.Command {
	c := harness.Command{Binary: harness.Build(t), Dir: t.TempDir()}
	for name, text := range files {
		harness.Must(t, os.WriteFile(filepath.Join(c.Dir, name), []byte(text), 0o600))
	}
	return c
}

func TestPreviewIsWhatRuns(t *testing.T) {
	const text = `mutation { updateUser(input: {filter: {docs: {k: {eq: "a2"}}}, set: {n: 5, docs: [{k: "a3", n: 1}]}, remove: {docs: [{k: "a2"}]}}) { user { docs { k } } } }`
	gql2dql := program(t, map[string]string{
		"schema.graphql": rules, "update.graphql": text, "delete.graphql": `mutation { deleteDoc(filter: {}) { numUids } }`,
		"update.txtar": "-- query.graphql --\n" + text + "\n-- claims.json --\n" + `{"USER": "ada"}` + "\n",
	})
	rewrite := func(args ...string) string {
		output := gql2dql.Run(t, 0, append([]string{"rewrite", "--schema", "schema.graphql"}, args...))
		return regexp.MustCompile(`(?m)^warning: .*\n`).ReplaceAllString(output, "")
	}
	harness.Contains(t, rewrite("delete.graphql", "--claims", `{"USER": "ada"}`), "rules let no node through")
	harness.Contains(t, rewrite("delete.graphql", "--claims", `{"ROLE": "admin"}`), "NOT", "Doc.open", "<0xf001> <dgraph.type> * .")

	body := strings.TrimSuffix(harness.Body(text), "}") + `, "extensions": {"strategy": "cascade"}}`
	// both returns what a dry run prints for a caller, and what a server sends for them.
	both := func(caller claims) (previewed, sent []string) {
		given, _ := json.Marshal(caller)
		var preview struct{ Steps []rewriter.Step }
		harness.Must(t, json.Unmarshal([]byte(rewrite("update.graphql", "--claims", string(given), "--strategy", "cascade", "--format", "json")), &preview))
		// A preview makes up its uids, and leaves out the guard against mixed moments.
		alike := func(dql string) string {
			return strings.ReplaceAll(uidPattern.ReplaceAllString(dql, "0x"), " @facets(none)", "")
		}
		for _, s := range preview.Steps {
			if !strings.Contains(s.Title, ", if ") {
				previewed = append(previewed, alike(s.DQL))
			}
		}
		setUp(t, rules, admin, library)
		for _, request := range caller.at(t, debug(t, rules)).Post(t, "/graphql", "application/json", body).Extensions.DQL {
			sent = append(sent, alike(request.Text))
		}
		return previewed, sent
	}
	previewed, sent := both(claims{"USER": "ada", "ROLE": "admin"})
	harness.Contains(t, strings.Join(previewed, ""), `_:Doc_1 <Doc.k> "a3"`)
	if !slices.Equal(previewed, sent) {
		t.Errorf("the preview is\n%s\nand what ran is\n%s", previewed, sent)
	}
	// That guard adds blocks to a query rule across an edge, so here only the write and the add rule are the same text.
	previewed, sent = both(ada)
	if len(previewed) != 4 || len(sent) != 4 || !slices.Equal(previewed[1:3], sent[1:3]) {
		t.Errorf("the preview is\n%s\nand what ran is\n%s", previewed, sent)
	}

	gql2dql.Run(t, 0, []string{"test", ".", "--update"}, "1 updated")
	gql2dql.Run(t, 0, []string{"test", "."}, "1 passed")
	golden, err := os.ReadFile(filepath.Join(gql2dql.Dir, "update.txtar"))
	harness.Must(t, err)
	harness.Contains(t, string(golden), rewrite("update.graphql", "--claims", `{"USER": "ada"}`))
}

func TestSecretsAreNeverShown(t *testing.T) {
	const secret = "hush-hush"
	broken := httptest.NewServer(http.NotFoundHandler())
	defer broken.Close()
	setting := `# Dgraph.Secret TOKEN "` + secret + `"` + "\n"
	// Comments can end up as descriptions, so these stand before a type.
	first := func(sdl string) string {
		i := strings.Index(sdl, "# Dgraph.Authorization")
		return setting + sdl[i:] + sdl[strings.Index(sdl, "type User"):i]
	}
	gql2dql := program(t, map[string]string{
		"hs.graphql":      first(authorizedBy(`"Algo": "HS256", "VerificationKey": "` + secret + `"`)),
		"jwk.graphql":     first(authorizedBy(`"Audience": ["us"], "JWKUrl": "` + broken.URL + `/keys?token=` + secret + `"`)),
		"not-pem.graphql": authorizedBy(`"Algo": "RS256", "VerificationKey": "` + secret + `"`),
		"no-json.graphql": authorizedBy(`"Algo": "HS256", "VerificationKey": ` + secret),
		"query.graphql":   `{ queryDoc { k } }`,
	})
	var shown []string
	for _, name := range []string{"not-pem.graphql", "no-json.graphql"} {
		shown = append(shown, gql2dql.Run(t, 1, []string{"schema", "--schema", name}, "Dgraph.Authorization"))
	}
	reset(t, rules)
	for _, name := range []string{"hs.graphql", "jwk.graphql"} {
		for _, args := range [][]string{{"schema"}, {"schema", "--dql"}, {"rewrite", "--explain", "--claims", `{"USER": "ada"}`, "query.graphql"}} {
			shown = append(shown, gql2dql.Run(t, 0, append(args, "--schema", name), "Doc"))
		}
		p := gql2dql.Serve(t, "serve", "--debug", "--slow-query", "1ns", "--dgraph", db.Alphas[0].GRPC, "--schema", name)
		p.AwaitReady(t)
		ask := func(e harness.Endpoint, text, want string) {
			body, err := e.Send("/graphql", "application/json", harness.Body(text))
			harness.Must(t, err)
			harness.Contains(t, string(body), want)
			shown = append(shown, string(body))
		}
		ask(p.Endpoint, `{ __schema { description types { name description fields { description } } directives { description } } }`, "DocFilter")
		ask(p.With("X-Token", "eyJhbGciOiJSUzI1NiIsImtpZCI6Im9uZSJ9.e30.c2ln"), `{ queryDoc { k } }`, "is refused") // RS256, with a made-up signature
		// A caller's password goes back to that caller in the DQL of --debug, and to no log.
		p.Data(t, operation(`addUser(input: [{k: "`+name+`", password: "`+secret+`"}]) { numUids }`))
		p.Await(t, "addUser")
		_, metrics := p.Get(t, "/metrics")
		shown = append(shown, metrics, p.Output())
	}
	harness.Contains(t, shown[len(shown)-1], "cannot fetch the JWKs")
	for _, text := range shown {
		if strings.Contains(text, secret) {
			t.Errorf("the secret is in:\n%.3000s", text)
		}
	}
}
