// Package inversion checks that reading an edge backwards never changes an
// answer: --inverse, doctor, and a @reverse that comes and goes.
package inversion

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

const sdl = `
	type Hive { name: String! @id  bees: [Bee] @hasInverse(field: hive)  site: Site }
	type Bee { job: String @search(by: [hash])  hive: Hive }
	type Site { name: String! @id }`

const (
	byBee  = `{ queryHive(filter: {bees: {job: {eq: "queen"}}}) { name } }`
	bySite = `{ queryHive(filter: {site: {name: {eq: "s7"}}}) { name } }`
	hive7  = `{"queryHive":[{"name":"h7"}]}`
)

var db *harness.DB

func TestMain(m *testing.M) { harness.Main(m, &db) }

// apiary is a schema file, and the program to run on it.
type apiary struct {
	harness.Command
	flags []string
}

func newApiary(t *testing.T) apiary {
	db.Apply(t, sdl)
	path := filepath.Join(t.TempDir(), "schema.graphql")
	harness.Must(t, os.WriteFile(path, []byte(sdl), 0o600))
	return apiary{harness.Command{Binary: harness.Build(t)}, []string{"--schema", path, "--dgraph", db.Alphas[0].GRPC}}
}

func (a apiary) args(words ...string) []string { return slices.Concat(words, a.flags) }

func (a apiary) serve(t *testing.T, flags ...string) *harness.Program {
	return a.Serve(t, a.args(append([]string{"serve", "--debug"}, flags...)...)...)
}

// stock writes more hives than a check reads in a page. The queen lives in h7, and knows it unless half is set.
func stock(t *testing.T, half bool) map[string]uint64 {
	var quads strings.Builder
	for i := range 1200 {
		job := map[bool]string{true: "queen", false: "worker"}[i == 7]
		fmt.Fprintf(&quads, `_:h%[1]d <dgraph.type> "Hive" .
			_:h%[1]d <Hive.name> "h%[1]d" .
			_:h%[1]d <Hive.bees> _:b%[1]d .
			_:h%[1]d <Hive.site> _:s%[1]d .
			_:s%[1]d <dgraph.type> "Site" .
			_:s%[1]d <Site.name> "s%[1]d" .
			_:b%[1]d <dgraph.type> "Bee" .
			_:b%[1]d <Bee.job> %[2]q .
			`, i, job)
		if i != 7 || !half {
			fmt.Fprintf(&quads, "_:b%d <Bee.hive> _:h%[1]d .\n", i)
		}
	}
	return db.Mutate(t, "", quads.String())
}

// reads asks a query whose answer must be h7, and reports whether its DQL held the text.
func reads(t *testing.T, p *harness.Program, query, text string) bool {
	t.Helper()
	reply := p.Ask(t, query)
	if string(reply.Data) != hive7 {
		t.Fatalf("got %s %s by %v", reply.Data, reply.Messages(), reply.Extensions.DQL)
	}
	return strings.Contains(fmt.Sprint(reply.Extensions.DQL), text)
}

func awaitMetric(t *testing.T, p *harness.Program, line string) {
	t.Helper()
	harness.Eventually(t, line, func() bool {
		_, metrics := p.Get(t, "/metrics")
		return strings.Contains(metrics, "\n"+line+"\n")
	})
}

func TestVerifyInvertsOnlyAPairThatIsInStep(t *testing.T) {
	a := newApiary(t)
	uids := stock(t, true)
	p := a.serve(t, "--verify-interval", "200ms")
	reads(t, p, byBee, "")
	p.Await(t, "doctor --repair")
	awaitMetric(t, p, "gql2dql_pairs_unverified 0")
	if reads(t, p, byBee, "Bee.hive") {
		t.Error("a pair that is out of step was read backwards")
	}
	harness.Contains(t, fmt.Sprint(p.Ask(t, byBee).Extensions.Plan), "not known to be in step")

	a.Run(t, 0, a.args("doctor", "--repair"), "Bee.hive: wrote 1 missing half")
	harness.Eventually(t, "the repaired pair to be used", func() bool { return reads(t, p, byBee, "Bee.hive") })

	db.Mutate(t, fmt.Sprintf("<%#x> <Bee.hive> * .", uids["b7"]), "")
	awaitMetric(t, p, "gql2dql_pairs_out_of_step 1")
	reads(t, p, byBee, "")
}

func TestAnEmptyPairIsNotTrustedWithWhatIsLoadedLater(t *testing.T) {
	p := newApiary(t).serve(t)
	awaitMetric(t, p, "gql2dql_pairs_unverified 0")
	stock(t, true)
	reads(t, p, byBee, "")
	p.Await(t, "not in step")
	reads(t, p, byBee, "")
}

func TestTheModesOnAHalfWrittenPair(t *testing.T) {
	a := newApiary(t)
	stock(t, true)
	reads(t, a.serve(t, "--strategy", "inverse", "--inverse", "never"), byBee, "")

	verifying := a.serve(t, "--strategy", "inverse")
	awaitMetric(t, verifying, "gql2dql_pairs_out_of_step 1")
	reads(t, verifying, byBee, "")

	// This is the wrong answer that the check is there to prevent.
	if got := a.serve(t, "--strategy", "inverse", "--inverse", "trust").Data(t, byBee); string(got) != `{"queryHive":[]}` {
		t.Errorf("trust did not read the pair backwards: %s", got)
	}
}

func TestAReverseIndexIsUsedWhileItLasts(t *testing.T) {
	a := newApiary(t)
	stock(t, false)
	p := a.serve(t)
	if reads(t, p, bySite, "~Hive.site") {
		t.Error("there is no @reverse yet")
	}
	a.Run(t, 0, a.args("apply", "--reverse"), "Hive.site: uid @reverse")
	harness.Eventually(t, "~Hive.site to be used", func() bool { return reads(t, p, bySite, "~Hive.site") })
	harness.Must(t, db.Client.Alter(context.Background(), "Hive.site: uid ."))
	if reads(t, p, bySite, "~Hive.site") {
		t.Error("the @reverse has gone")
	}
}

func TestDoctorFindsEachFault(t *testing.T) {
	a := newApiary(t)
	uids := stock(t, false)
	a.Run(t, 0, a.args("doctor"), "checking Hive.bees against Bee.hive", "No findings.")

	node := func(name string) string { return fmt.Sprintf("%#x", uids[name]) }
	fill := strings.NewReplacer("H1", node("h1"), "H2", node("h2"), "B2", node("b2"), "B3", node("b3"), "S4", node("s4")).Replace
	db.Mutate(t, fill("<B3> <Bee.hive> * .\n<S4> * * ."), fill("<H1> <Hive.bees> <B2> .\n_:stray <Bee.job> \"drone\" ."))
	harness.Must(t, db.Client.Alter(context.Background(), "Bee.job: string ."))
	others := []string{"Bee.job", "gql2dql apply", "Hive.site: 1 link leads to a deleted", "1 node has the schema's predicates but no dgraph.type"}
	a.Run(t, 1, a.args("doctor"), append(others, "Hive.bees: 2 links lack their half")...)

	// Two hives claim the bee b2, and only a person knows which is right.
	a.Run(t, 1, a.args("doctor", "--repair"), "wrote 1 missing half", fill("H1 has Hive.bees B2, whose Bee.hive is H2"))
	got := db.DQL(t, fill(`{ a(func: uid(B2)) { Bee.hive { Hive.name } } b(func: uid(B3)) { Bee.hive { Hive.name } } }`))
	if want := `{"a":[{"Bee.hive":{"Hive.name":"h2"}}],"b":[{"Bee.hive":{"Hive.name":"h3"}}]}`; string(got) != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestReversedPairsNeedNoCheck(t *testing.T) {
	a := newApiary(t)
	stock(t, true)
	a.Run(t, 0, a.args("apply", "--reverse-pairs"), "Hive.bees: [uid] @reverse", "Bee.hive: uid @reverse")
	p := a.serve(t, "--strategy", "inverse", "--wait-for-pairs")
	p.AwaitReady(t)
	// The queen's own half of the pair is missing, which misleads no plan.
	if !reads(t, p, byBee, "~Hive.bees") {
		t.Error("the first request did not use @reverse")
	}
	awaitMetric(t, p, "gql2dql_pairs_unverified 0")
	awaitMetric(t, p, "gql2dql_pairs_out_of_step 0")

	harness.Must(t, db.Client.Alter(context.Background(), "Hive.bees: [uid] ."))
	harness.Eventually(t, "the loss to be noticed", func() bool {
		return p.Data(t, bySite) != nil && strings.Contains(p.Output(), "@reverse has been removed")
	})
	awaitMetric(t, p, "gql2dql_pairs_out_of_step 1")
}

func TestAServerCanWaitForItsPairsAndChecksThemOnlyAfterAWrite(t *testing.T) {
	a := newApiary(t)
	stock(t, true)
	p := a.serve(t, "--wait-for-pairs", "--verify-interval", "50ms")
	p.AwaitReady(t)
	_, metrics := p.Get(t, "/metrics")
	harness.Contains(t, metrics, "gql2dql_pairs_unverified 0\n", "gql2dql_pairs_out_of_step 1\n")

	// Each check logs the half pair. The server's own probes are no writes, though they take timestamps.
	checks := func() int { return strings.Count(p.Output(), "not in step") }
	harness.Eventually(t, "the checks to stop", func() bool {
		before := checks()
		for range 20 {
			p.AwaitReady(t)
			time.Sleep(100 * time.Millisecond)
		}
		return checks() == before
	})
	before := checks()
	db.Mutate(t, "", `_:s <Site.name> "new" .`)
	harness.Eventually(t, "a check after the write", func() bool { return checks() > before })
}
