package inversion

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

const (
	reversePair = "Hive.bees: [uid] @reverse .\nBee.hive: uid @reverse ."
	plainPair   = "Hive.bees: [uid] .\nBee.hive: uid ."
	touchQueens = `updateHive(input: {filter: {bees: {job: {eq: "queen"}}}, set: {site: {name: "s1"}}}) { numUids }`
)

func TestAWriteReadsAReversedPairBackwardsAndStartsNoCheck(t *testing.T) {
	a := newApiary(t)
	stock(t, true)
	harness.Must(t, db.Client.Alter(context.Background(), reversePair))
	p := a.serve(t, "--strategy", "inverse", "--verify-interval", "50ms")

	reply := p.Ask(t, `mutation { updateHive(input: {filter: {bees: {job: {eq: "queen"}}}, set: {site: {name: "s1"}}}) {
		hive(filter: {bees: {job: {eq: "queen"}}}) { name } } }`)
	harness.Contains(t, string(reply.Data), `[{"name":"h7"}]`)
	harness.Contains(t, reply.Extensions.DQL[0].Text, "~Hive.bees")

	// Each field must find the links as the fields before it have left them.
	move := func(to string) string {
		return fmt.Sprintf(`%s: updateBee(input: {filter: {job: {eq: "drone"}}, set: {hive: {name: %[1]q}}}) { numUids }`, to)
	}
	find := func(alias, hive string) string {
		return fmt.Sprintf(`%s: updateHive(input: {filter: {bees: {job: {eq: "drone"}}}, set: {site: {name: "s1"}}}) { hive { name } }
			%[1]sBees: updateBee(input: {filter: {job: {eq: "drone"}, hive: {name: {eq: %q}}}, set: {job: "drone"}}) { numUids }`, alias, hive)
	}
	p.Data(t, `mutation { addBee(input: {job: "drone", hive: {name: "h1"}}) { numUids } }`)
	got := p.Data(t, "mutation @atomic {"+move("h2")+find("a", "h1")+move("h3")+find("b", "h3")+
		`deleteBee(filter: {job: {eq: "drone"}}) { numUids }`+find("c", "h3")+"}")
	harness.Contains(t, string(got),
		`"a":{"hive":[{"name":"h2"}]},"aBees":{"numUids":0}`, `"b":{"hive":[{"name":"h3"}]},"bBees":{"numUids":1}`, `"c":{"hive":[]},"cBees":{"numUids":0}`)

	_, metrics := p.Get(t, "/metrics")
	harness.Contains(t, metrics, "gql2dql_pairs_unverified 0\n", "gql2dql_pairs_out_of_step 0\n")
}

func TestAWriteIsPlannedAgainWhenReverseHasGone(t *testing.T) {
	a := newApiary(t)
	stock(t, false)
	p := a.serve(t, "--strategy", "inverse", "--inverse", "never")
	for i, directive := range []string{"", "@atomic"} {
		// The server reads the live schema again within a second, so only a quick Alter leaves it behind.
		harness.Eventually(t, "a write that meets the loss", func() bool {
			harness.Must(t, db.Client.Alter(context.Background(), reversePair))
			harness.Eventually(t, "@reverse to be used", func() bool { return reads(t, p, byBee, "~Hive.bees") })
			p.Data(t, fmt.Sprintf(`mutation { deleteBee(filter: {job: {eq: "new%d"}}) { numUids } }`, i))
			harness.Must(t, db.Client.Alter(context.Background(), plainPair))

			reply := p.Ask(t, fmt.Sprintf(`mutation %s { addBee(input: {job: "new%d"}) { numUids } %s }`, directive, i, touchQueens))
			if string(reply.Data) != `{"addBee":{"numUids":1},"updateHive":{"numUids":1}}` {
				t.Fatalf("got %s %s", reply.Data, reply.Messages())
			}
			added := p.Data(t, fmt.Sprintf(`{ aggregateBee(filter: {job: {eq: "new%d"}}) { count } }`, i))
			harness.Contains(t, string(added), `"count":1}`)
			return strings.Contains(fmt.Sprint(reply.Extensions.DQL), "~Hive.bees")
		})
	}
}
