package rewriter_test

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/gqlschema"
	"github.com/gql2dql/gql2dql/internal/data/facts"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/write"
	"github.com/gql2dql/gql2dql/rewriter"
)

const officeSchema = `
type Person { key: String! @id  age: Int  tags: [String] @search(by: [term])  desk: Desk @hasInverse(field: user)  teams: [Team] @hasInverse(field: members) }
type Desk { id: ID!  user: Person }
type Team { key: String! @id  name: String!  state: String @default(add: {value: "new"}, update: {value: "edited"})  members: [Person] }
type Safe @auth(update: {rule: "query($USER: String!) { querySafe(filter: {key: {eq: $USER}}) { key } }"}) { key: String! @id  code: Int }
# Dgraph.Authorization {"VerificationKey": "k", "Header": "X-Auth", "Namespace": "app", "Algo": "HS256"}
`

// Each case gives what a write reads, in the order in which it asks, and the triples that must follow from that.
var changeCases = []struct {
	name, field string
	replies     []string
	want        string
}{
	{
		"a new node gets its type and its defaults", `addTeam(input: {key: "t", name: "T"})`, []string{`{}`},
		`+_:Team_1 dgraph.type "Team"; +_:Team_1 Team.key "t"; +_:Team_1 Team.name "T"; +_:Team_1 Team.state "new"`,
	},
	{
		"a taken key is refused", `addTeam(input: {key: "t", name: "T"})`,
		[]string{`{"keys1": [{"uid": "0x1", "dgraph.type": ["Team"], "key": "t"}]}`},
		`id t already exists for field key inside type Team`,
	},
	{
		"a reference to no node lacks its required fields", `addPerson(input: {key: "p", teams: [{key: "t"}]})`, []string{`{}`},
		`type Team requires a value for field name, but no value present (no Team has the key "t", so one would be created)`,
	},
	{
		"an ID must name a node of the type", `addPerson(input: {key: "p", desk: {id: "0x5"}})`,
		[]string{`{"ids": [{"uid": "0x5", "dgraph.type": ["Team"]}]}`},
		`ID "0x5" isn't a Desk`,
	},
	{
		"a link gets both halves", `updatePerson(input: {filter: {}, set: {teams: [{key: "t"}]}})`,
		[]string{`{"rows": [{"uid": "0x1"}], "keys1": [{"uid": "0x2", "dgraph.type": ["Team"], "key": "t"}]}`},
		`+0x2 Team.members 0x1; +0x1 Person.teams 0x2`,
	},
	{
		"a one-to-one link displaces two others", `updatePerson(input: {filter: {}, set: {desk: {id: "0x5"}}})`,
		[]string{`{"rows": [{"uid": "0x1"}], "ids": [{"uid": "0x5", "dgraph.type": ["Desk"]}],
			"links1": [{"uid": "0x1", "to": {"uid": "0x4", "to": {"uid": "0x1"}}}],
			"links2": [{"uid": "0x5", "to": {"uid": "0x2", "to": {"uid": "0x5"}}}]}`},
		`-0x4 Desk.user 0x1; -0x2 Person.desk 0x5; +0x5 Desk.user 0x1; +0x1 Person.desk 0x5`,
	},
	{
		"two nodes cannot take one desk", `updatePerson(input: {filter: {}, set: {desk: {id: "0x5"}}})`,
		[]string{`{"rows": [{"uid": "0x1"}, {"uid": "0x2"}], "ids": [{"uid": "0x5", "dgraph.type": ["Desk"]}]}`, `{}`},
		`Desk.user holds one node, and this mutation would give the same Desk two`,
	},
	{
		"null and set together replace a list", `updatePerson(input: {filter: {}, set: {tags: ["x"]}, remove: {tags: null}})`,
		[]string{`{"rows": [{"uid": "0x1"}]}`},
		`-0x1 Person.tags *; +0x1 Person.tags "x"`,
	},
	{
		"the values that stay are indexed again", `updatePerson(input: {filter: {}, remove: {tags: ["red fox"]}})`,
		[]string{`{"rows": [{"uid": "0x1"}]}`, `{"values1": [{"uid": "0x1", "v": ["red fox", "red hen"]}]}`},
		`-0x1 Person.tags "red fox"; +0x1 Person.tags "red hen"`,
	},
	{
		"an upsert skips a node that its rule protects", `addSafe(upsert: true, input: [{key: "ann", code: 1}, {key: "bob", code: 2}])`,
		[]string{
			`{"keys1": [{"uid": "0x1", "dgraph.type": ["Safe"], "key": "ann"}, {"uid": "0x2", "dgraph.type": ["Safe"], "key": "bob"}]}`,
			`{"rows": [{"uid": "0x1"}]}`,
		},
		`+0x1 Safe.key "ann"; +0x1 Safe.code "1"`,
	},
	{
		"a delete names each predicate, and the links back", `deleteDesk(filter: {})`,
		[]string{`{"rows": [{"uid": "0x4", "dgraph.type": ["Desk"]}], "links1": [{"uid": "0x4", "to": {"uid": "0x1", "to": {"uid": "0x4"}}}]}`},
		`-0x1 Person.desk 0x4; -0x4 Desk.user *; -0x4 dgraph.type *`,
	},
	{"a filter that matches nothing writes nothing", `updatePerson(input: {filter: {}, set: {age: 1}})`, []string{`{}`}, ``},
}

func TestChangesFollowFromWhatIsRead(t *testing.T) {
	schema, err := gqlschema.Load(gqlschema.Source{Name: "office.graphql", Text: officeSchema})
	must(t, err)
	rw, err := rewriter.New(schema, rewriter.Options{})
	must(t, err)
	for _, c := range changeCases {
		t.Run(c.name, func(t *testing.T) {
			planned, err := rw.Rewrite(rewriter.Request{Query: "mutation { " + c.field + " { numUids } }", Claims: []byte(`{"USER": "ann"}`)})
			must(t, err)
			changes, err := changesOf(t, model.Of(schema), plan.Of(planned).Fields[0].Write, c.replies)
			if got := brief(changes, err); got != c.want {
				t.Errorf("\n got %s\nwant %s", got, c.want)
			}
		})
	}
}

var punctuation = regexp.MustCompile(`\^\^<[^>]*>|[<>]| \.$`)

// brief gives an error's text, or else each triple without its brackets and type.
func brief(changes *write.Changes, err error) string {
	if err != nil {
		return err.Error()
	}
	var lines []string
	for i, triples := range []dql.Triples{changes.Delete, changes.Set} {
		for line := range strings.Lines(triples.String()) {
			lines = append(lines, "-+"[i:i+1]+punctuation.ReplaceAllString(strings.TrimSpace(line), ""))
		}
	}
	return strings.Join(lines, "; ")
}

// changesOf answers a write's lookup, and then its questions, with the replies.
func changesOf(t *testing.T, schema *model.Schema, w *plan.Write, replies []string) (*write.Changes, error) {
	steps := w.Steps
	if guess, guessed := steps[0].(*plan.Guess); guessed {
		steps = guess.Otherwise
	}
	known := facts.New()
	must(t, known.LearnLookup(steps[0].(*plan.LookUp).Lookup, plan.RowsKey, []byte(replies[0])))
	for {
		changes, question, err := write.Compute(w, known, time.Time{})
		if q, asked := question.(*facts.Definitions); asked {
			known.LearnDefinitions(q, schema.Storage)
			continue
		}
		replies = replies[1:]
		if (question == nil) != (len(replies) == 0) {
			t.Fatalf("the question is %v, and the replies that are left are %v", question, replies)
		}
		switch q := question.(type) {
		case nil:
			return changes, err
		case *facts.Read:
			must(t, q.Learn([]byte(replies[0])))
		case *facts.Verdicts:
			passed, err := facts.UIDsIn([]byte(replies[0]), plan.RowsKey)
			must(t, err)
			known.LearnVerdicts(q, passed)
		}
	}
}

// Objects name new cards by random choices of their three keys. Two objects are one card if a chain of shared keys joins them.
func TestRandomMentionsOfNewNodesWithSeveralKeys(t *testing.T) {
	schema, err := gqlschema.Load(gqlschema.Source{Name: "cards.graphql", Text: `type Card { a: String @id  b: String @id  c: String @id } type Box { cards: [Card] }`})
	must(t, err)
	rw, err := rewriter.New(schema, rewriter.Options{})
	must(t, err)
	random := rand.New(rand.NewPCG(1, 0))
	for range 500 {
		var mentions []string
		// Each group is the keys of one node.
		var groups [][]string
		for range 1 + random.IntN(6) {
			card := random.IntN(2)
			var keys []string
			for _, i := range random.Perm(3)[:1+random.IntN(2)] {
				keys = append(keys, fmt.Sprintf(`%c: "%d"`, 'a'+i, card))
			}
			mentions = append(mentions, "{"+strings.Join(keys, ", ")+"}")
			joined := slices.Clone(keys)
			groups = slices.DeleteFunc(groups, func(group []string) bool {
				shares := slices.ContainsFunc(group, func(key string) bool { return slices.Contains(keys, key) })
				if shares {
					joined = append(joined, group...)
				}
				return shares
			})
			groups = append(groups, slices.Compact(slices.Sorted(slices.Values(joined))))
		}
		mutation := "mutation { addBox(input: {cards: [" + strings.Join(mentions, ", ") + "]}) { numUids } }"
		planned, err := rw.Rewrite(rewriter.Request{Query: mutation})
		must(t, err)
		changes, err := changesOf(t, model.Of(schema), plan.Of(planned).Fields[0].Write, []string{`{}`})
		must(t, err)
		written := brief(changes, nil)
		if changes.Count != 1+len(groups) || strings.Count(written, " Card.") != len(slices.Concat(groups...)) {
			t.Fatalf("%s\nshould make the cards %q, and writes %s", mutation, groups, written)
		}
	}
}
