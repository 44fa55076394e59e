package check

import (
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/gql2dql/gql2dql/gqlschema/internal/sdl"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/report"
)

// loaded runs this step, and wants no error.
func loaded(t *testing.T, text string) *model.Schema {
	t.Helper()
	s := sdl.New()
	s.Parse("s.graphql", text)
	Types(s)
	if s.Failed() {
		t.Fatal(s.Errors())
	}
	return s.Model
}

func TestDQL(t *testing.T) {
	got := loaded(t, `
enum Size { S L }
interface Named { name: String! @id @search(by: [regexp]) }
type Box implements Named @dgraph(type: "Crate") @secret(field: "pin") {
  size: Size
  nameDe: String @dgraph(pred: "Named.name@de")
  toys: [Toy] @dgraph(pred: "~in")
}
type Toy { id: ID! box: Box @dgraph(pred: "in") look: [Float!] @embedding @search(by: ["hnsw(metric: cosine)"]) }`).Storage.String()
	const want = `Named.name: string @index(hash, trigram) @lang @upsert .
Crate.size: string @index(hash) .
Crate.pin: password .
in: uid @reverse .
Toy.look: float32vector @index(hnsw(metric: "cosine")) .

type Named {
  Named.name
}

type Crate {
  Named.name
  Crate.size
  Crate.pin
}

type Toy {
  in
  Toy.look
}
`
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestAnInverseReachesBothSidesAndImplementations(t *testing.T) {
	types := loaded(t, `interface Pet { owner: Person } type Cat implements Pet { lives: Int }
type Person { pets: [Pet] @hasInverse(field: owner) }`).ByName
	pets := types["Person"].ByName["pets"]
	if pets.Inverse != types["Pet"].ByName["owner"] || types["Cat"].ByName["owner"].Inverse != pets {
		t.Errorf("Person.pets has the inverse %v, and Cat.owner has %v", pets.Inverse, types["Cat"].ByName["owner"].Inverse)
	}
}

func TestSettings(t *testing.T) {
	s := sdl.New()
	Settings(s, "s.graphql", `# Dgraph.Secret KEY "two words"
# Dgraph.Allow-Origin "http://127.0.0.1"
# Dgraph.Authorization X-Auth ns HS256 "key"
# Dgraph.Authorization X-Other ns HS256 "key"`)
	got := []string{s.Model.Secrets["KEY"], s.Model.AllowedOrigins[0], s.Model.Authorization.Header, report.Text(s.Errors(), "")}
	want := []string{"two words", "http://127.0.0.1", "X-Auth", "s.graphql:4:1: the schema has a second Dgraph.Authorization line"}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}
