//go:build unix

package dev

import (
	"fmt"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/golang-jwt/jwt/v5"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

const members = `type Member @secret(field: "password") {
  name: String! @id
  big: Int64
  ratio: Float
  active: Boolean
  joined: DateTime
  home: Point
  tags: [String]
  motto: String
  mottoDe: String @dgraph(pred: "Member.motto@de")
  taste: [Float!] @embedding
  friends: [Member] @hasInverse(field: friends)
}
`

const closedByDefault = `# Dgraph.Authorization {"VerificationKey": "key", "Header": "X-Token", "Namespace": "app", "Algo": "HS256", "ClosedByDefault": true}`

// export has Dgraph export its data, and returns the file's content.
func export(t *testing.T, format string) string {
	t.Helper()
	dir := t.TempDir()
	request := fmt.Sprintf(`mutation { export(input: {format: %q, destination: %q}) { response { code } } }`, format, dir)
	if reply := db.BuiltIn.Post(t, "/admin", "application/json", harness.Body(request)); reply.Messages() != "" {
		t.Fatal(reply.Messages())
	}
	var files []string
	harness.Eventually(t, "the export to end", func() bool {
		// The GraphQL schema is written last.
		schemas, _ := filepath.Glob(filepath.Join(dir, "*", "*.gql_schema.gz"))
		files, _ = filepath.Glob(filepath.Join(dir, "*", "*."+format+".gz"))
		return len(schemas) > 0 && harness.Read(t, schemas[0]) != "" && harness.Read(t, files[0]) != ""
	})
	return harness.Read(t, files[0])
}

func TestExportsLoadWholeIntoAClosedSchema(t *testing.T) {
	db.Install(t, members)
	defer db.DropAll(t)
	db.BuiltIn.Data(t, `mutation { addMember(input: {name: "Ada", password: "a secret", big: 9007199254740993, ratio: 1.2e-7, active: true,
		joined: "2024-05-01T09:30:00+02:00", home: {latitude: 48.9, longitude: 2.3}, tags: ["a", "b's \"c\""], motto: "[1, 2]", mottoDe: "so",
		taste: [0.5, 1], friends: {name: "Bo", password: "another"}}) { numUids } }`)
	const ada = `{ checkMemberPassword(name: "Ada", password: "a secret") {
		big ratio active joined home { latitude longitude } tags motto mottoDe taste friends { name } } }`
	want := string(db.BuiltIn.Data(t, ada))
	harness.Contains(t, want, "9007199254740993")

	files := map[string]string{
		"schema.graphql": members + closedByDefault,
		"json.json.gz":   export(t, "json"),
		"inputs.json":    `{"Member": [{"name": "Cy", "password": "a secret"}]}`,
		"writes.graphql": `mutation { addMember(input: {name: "Di", password: "a secret"}) { numUids } }`,
		"plain.json":     `{"dgraph.type": "Member", "Member.name": "Ed", "Member.password": "a secret"}`,
	}
	// The second export has the same members under other names.
	db.BuiltIn.Data(t, `mutation { updateMember(input: {filter: {name: {eq: "Ada"}}, set: {name: "Al"}}) { numUids } }`)
	files["rdf.rdf"] = export(t, "rdf")

	args := []string{"dev", "--schema", "schema.graphql"}
	for name := range files {
		if name != "schema.graphql" {
			args = append(args, "--data", name)
		}
	}
	p := inFolder(t, files).Serve(t, args...)
	harness.Contains(t, p.Ask(t, ada).Messages(), "ClosedByDefault")
	token, err := jwt.NewWithClaims(jwt.SigningMethodHS256, jwt.MapClaims{"app": map[string]string{"USER": "ada"}}).SignedString([]byte("key"))
	harness.Must(t, err)
	member := p.With("X-Token", token)
	wantJSON(t, member.Data(t, ada), want)
	wantJSON(t, member.Data(t, strings.Replace(ada, "Ada", "Al", 1)), want)
	for _, name := range []string{"Cy", "Di", "Ed"} {
		check := fmt.Sprintf(`{ checkMemberPassword(name: %q, password: "a secret") { name } }`, name)
		wantJSON(t, member.Data(t, check), fmt.Sprintf(`{"checkMemberPassword": {"name": %q}}`, name))
	}
	wantJSON(t, member.Data(t, strings.Replace(ada, "a secret", "a guess", 1)), `{"checkMemberPassword": null}`)
	if strings.Contains(p.Output(), "warning: json") || strings.Contains(p.Output(), "warning: rdf") {
		t.Errorf("an export gets a warning:\n%s", p.Output())
	}
	stop(t, p, syscall.SIGINT, 0)
}
