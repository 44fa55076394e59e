package writes

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

// dice makes random operations over a few names, so that they often meet.
type dice struct {
	*rand.Rand
	serial int
}

func newDice(seed int) *dice { return &dice{Rand: rand.New(rand.NewPCG(uint64(seed), 5))} }

func (d *dice) pick(options ...string) string { return options[d.IntN(len(options))] }

func (d *dice) key(prefix string) string { return fmt.Sprintf(`"%s%d"`, prefix, d.IntN(5)) }

// unique returns a name that no other node has.
func (d *dice) unique() string {
	d.serial++
	return fmt.Sprintf(`"u%d"`, d.serial)
}

// some joins up to three of the options.
func (d *dice) some(options ...string) string {
	d.Shuffle(len(options), func(i, j int) { options[i], options[j] = options[j], options[i] })
	return strings.Join(options[:1+d.IntN(min(3, len(options)))], ", ")
}

// personFields gives values and links to the person self. It names each other person at most once.
func (d *dice) personFields(self int) string {
	other := fmt.Sprintf(`{k: "p%d"}`, (self+1+d.IntN(4))%5)
	return d.some(
		fmt.Sprint("age: ", d.IntN(4)),
		"tags: ["+d.key("t")+", "+d.key("t")+"]",
		"level: "+d.pick("LOW", "MID"),
		"desk: {k: "+d.key("d")+", floor: 1}",
		"notes: [{k: "+d.unique()+"}]",
		"teams: [{k: "+d.key("team")+"}]",
		"favourite: {teamRef: {k: "+d.key("club")+"}}",
		d.pick("friends: ["+other+"]", "partner: "+other, "boss: "+other, "reports: ["+other+"]"),
	)
}

// mutation keeps clear of the inputs on which gql2dql means to differ from Dgraph.
func (d *dice) mutation() string {
	self := d.IntN(5)
	one := fmt.Sprintf(`{k: {eq: "p%d"}}`, self)
	many := d.pick(one, "{age: {ge: 2}}", "{not: {has: desk}}", "{level: {eq: LOW}, or: {tags: {eq: "+d.key("t")+"}}}")
	const people = " { numUids person { id k age tags desk { k } boss { k } partner { k } teams { k members { k } } notesAggregate { count } } }"
	switch d.IntN(14) {
	case 0, 1, 2:
		return fmt.Sprintf(`addPerson(input: [{k: "p%d", %s}], upsert: %s)`, self, d.personFields(self), d.pick("true", "true", "false")) + people
	case 3, 4, 5:
		return "updatePerson(input: {filter: " + one + ", set: {" + d.personFields(self) + "}})" + people
	case 6:
		return "updatePerson(input: {filter: " + many + ", set: {" + d.some("age: 3", "teams: [{k: "+d.key("team")+"}]", "pinned: {k: "+d.unique()+"}") + "}})" + people
	case 7:
		fields := d.some("age: 3", "level: null", "tags: ["+d.key("t")+"]", "teams: [{k: "+d.key("team")+"}]", "friends: [{k: "+d.key("p")+"}]")
		return "updatePerson(input: {filter: " + many + ", remove: {" + fields + "}})" + people
	case 8:
		return "updateDesk(input: {filter: {k: {eq: " + d.key("d") + "}}, set: {user: {k: " + d.key("p") + "}}}) { numUids desk { user { k } } }"
	case 9:
		return fmt.Sprintf(`updateNote(input: {filter: {not: {k: {eq: "u%d"}}}, set: {writer: {k: %s}}}) { numUids note { k revision } }`, d.IntN(d.serial+1), d.key("p"))
	case 10:
		return "add" + d.pick("Phone", "Laptop") + "(input: [{k: " + d.key("dev") + ", owner: {k: " + d.key("p") + "}}], upsert: true) { numUids }"
	case 11:
		return "updateDevice(input: {filter: {}, set: {owner: {k: " + d.key("p") + "}}}) { numUids device { __typename k } }"
	case 12:
		return "deletePerson(filter: " + d.pick(one, one, many) + ")" + people
	}
	return d.pick("deleteDesk(filter: {k: {eq: "+d.key("d"), "deleteTeam(filter: {k: {eq: "+d.key("team"), "deleteDevice(filter: {k: {eq: "+d.key("dev")) + "}}) { numUids msg }"
}

func TestRandomMutationsMatchDgraph(t *testing.T) {
	for seed := range 6 {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			d, steps := newDice(seed), make([]step, 40)
			for i := range steps {
				steps[i].text = d.mutation()
			}
			compare(t, office, steps, harness.Strategies[seed%len(harness.Strategies)])
		})
	}
}
