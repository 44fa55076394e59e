package writes

import (
	"encoding/json"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

// These tests are about writes whose replies could tell a caller what the rules hide, and about rare spellings of a deep write.

const ballots = `
directive @fieldAuth(query: AuthRule, add: AuthRule, update: AuthRule) on FIELD_DEFINITION
directive @preset(add: String, update: String) on FIELD_DEFINITION
directive @cascadeDelete on FIELD_DEFINITION
directive @restrictDelete on FIELD_DEFINITION

type Voter {
  k: String! @id
  ballots: [Ballot] @hasInverse(field: voter)
}
type Ballot @auth(update: {rule: "{$ROLE: {eq: \"admin\"}}"}) {
  k: String! @id
  voter: Voter @fieldAuth(query: {rule: "{$ROLE: {eq: \"admin\"}}"})
}
type Box {
  k: String! @id
  n: Int
  inner: Box
  files: [File] @cascadeDelete
}
type Card {
  id: ID!
  login: String @id @preset(add: "$USER")
  next: Card
}
type File @auth(query: {rule: "{$ROLE: {eq: \"admin\"}}"}, add: {rule: "{$ROLE: {eq: \"admin\"}}"}) {
  k: String! @id
  holds: [Voter] @restrictDelete
}
# gql2dql.Writes strict
# Dgraph.Authorization {"VerificationKey": "a key for the tests", "Header": "X-Token", "Namespace": "app", "Algo": "HS256"}
`

func withBallots(t *testing.T) harness.Endpoint {
	t.Helper()
	e := fresh(t, ballots)
	claims{"ROLE": "admin"}.at(t, e).Data(t, `mutation {
		addVoter(input: [{k: "ann", ballots: [{k: "b"}]}, {k: "bob"}]) { numUids }
		addBox(input: [{k: "held", files: [{k: "f1", holds: [{k: "ann"}]}]}, {k: "free", files: [{k: "f2"}]}]) { numUids } }`)
	return e
}

func TestNamingAHiddenLinkDoesNotTellWhetherItIsThere(t *testing.T) {
	e := withBallots(t)
	for _, patch := range []string{"set", "remove"} {
		for _, voter := range []string{"ann", "bob"} {
			text := `updateVoter(input: {filter: {k: {eq: "` + voter + `"}}, ` + patch + `: {ballots: [{k: "b"}]}}) { numUids }`
			refused(t, e, text, "the update rule of Ballot does not hold")
		}
	}
}

func TestACascadeDoesNotTellOfAHiddenNodesLinks(t *testing.T) {
	e := withBallots(t)
	for _, box := range []string{"held", "free"} {
		refused(t, e, `deleteBox(filter: {k: {eq: "`+box+`"}}) { numUids }`, "the query rule of File does not hold")
	}
	refused(t, claims{"ROLE": "admin"}.at(t, e), `deleteBox(filter: {k: {eq: "held"}}) { numUids }`, "while its field holds leads to a node")
}

func TestOnlyACallerWhoMayAddLearnsThatAKeyIsTaken(t *testing.T) {
	e := withBallots(t)
	for _, key := range []string{"f1", "unused"} {
		for _, text := range []string{
			`addFile(input: {k: "` + key + `"}) { numUids }`,
			`addFile(upsert: true, input: {k: "` + key + `"}) { numUids }`,
			`addBox(input: {k: "new", files: [{k: "` + key + `"}]}) { numUids }`,
		} {
			refused(t, e, text, "the add rule of File does not hold")
		}
	}
	refused(t, claims{"ROLE": "admin"}.at(t, e), `addFile(input: {k: "f1"}) { numUids }`, "already exists")
}

func TestADeepObjectCannotClearAPresetKey(t *testing.T) {
	e := claims{"USER": "ann"}.at(t, fresh(t, ballots))
	var added struct {
		AddCard struct{ Card []struct{ ID string } }
	}
	harness.Must(t, json.Unmarshal(e.Data(t, `mutation { addCard(input: {}) { card { id } } }`), &added))
	next := `{id: "` + added.AddCard.Card[0].ID + `", login: null}`
	refused(t, e, `updateCard(deep: true, input: {filter: {}, set: {next: `+next+`}}) { numUids }`, "only the server sets it")
}

func TestADeepObjectCannotSetWhatIncAddsTo(t *testing.T) {
	e := withBallots(t)
	const text = `updateBox(deep: true, input: {filter: {k: {eq: "free"}}, inc: {n: 1}, set: {inner: {k: "free", n: 7}}}) { numUids }`
	refused(t, e, text, "n is in inc")
}
