// Package property checks random queries on random graphs: a plain evaluator
// answers each in memory, and Dgraph must agree under every strategy, with
// optimisations switched off at random and with statistics that are made up.
package property

import (
	"context"
	"slices"

	"github.com/vektah/gqlparser/v2/gqlerror"

	product "github.com/gql2dql/gql2dql/internal/data/scalar"

	"github.com/gql2dql/gql2dql/dql"

	_ "embed"
	"encoding/json"
	"flag"
	"fmt"
	"hash/fnv"
	"math"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/gqlschema"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/db/migrate"
	"github.com/gql2dql/gql2dql/rewriter"
)

var (
	seed      = flag.Uint64("seed", 1, "seed of the first graph")
	graphs    = flag.Uint64("graphs", 4, "number of small graphs")
	queries   = flag.Int("queries", 150, "number of queries on each")
	keepGoing = flag.Bool("keep-going", false, "report every mismatch, and not just the first")
)

//go:embed schema.graphql
var sdl string

var db *harness.DB

func TestMain(m *testing.M) { harness.Main(m, &db) }

// madeUp is a database whose statistics are noise, from 1 to a million nodes.
type madeUp struct {
	salt     uint64
	reversed map[string]bool
	// sound means that no link of a pair leads to a deleted node.
	sound bool
	// large keeps the noise within what a large graph would give: types far larger than what a comparison finds.
	large bool
}

func (madeUp) Version() uint64               { return 0 }
func (m madeUp) HasReverse(pred string) bool { return m.reversed[pred] }

func (madeUp) Indexes(string) ([]dql.Index, bool) { return nil, false }
func (madeUp) Restricted() bool                   { return false }
func (m madeUp) MixesMoments() bool               { return m.salt%2 == 0 }

func (m madeUp) Pair(edge *model.Field) plan.PairState {
	best := plan.InStep
	if m.sound {
		best = plan.Sound
	}
	return min(plan.OutOfStep+plan.PairState(16*m.noise(edge.String())), best)
}

func (m madeUp) Sample(probe plan.Probe) (float64, bool) {
	noise := m.noise(fmt.Sprint(probe.Nodes, probe.Via, probe.Edge))
	switch {
	case probe.Edge.Name != "":
		return math.Pow(10, 2*noise-0.5), true
	case m.large && strings.HasPrefix(probe.Nodes.String(), "type("):
		return math.Pow(10, 3+2*noise), true
	case m.large:
		return math.Pow(10, 4*noise), true
	}
	return math.Pow(10, 6*noise), true
}

// Marks has each value of the field's domain a few times, or not at all.
func (m madeUp) Marks(f *model.Field) plan.Marks {
	marks := plan.Marks{Stride: math.Pow(10, 2*m.noise(f.Name))}
	for _, v := range fieldOf(f.Owner.Name, f.Name).domain.values {
		parsed, _ := product.Parse(f.Scalar, plain(v))
		marks.Values = append(marks.Values, slices.Repeat([]product.Value{parsed}, int(4*m.noise(plain(v))))...)
	}
	slices.SortFunc(marks.Values, product.Compare)
	return marks
}

// Leaders has each value of the domain up to a hundred times, so that a range may end anywhere, and amid few ties or many.
func (m madeUp) Leaders(f *model.Field, desc bool) []product.Value {
	var leaders []product.Value
	for _, v := range fieldOf(f.Owner.Name, f.Name).domain.values {
		parsed, _ := product.Parse(f.Scalar, plain(v))
		copies := int(math.Pow(10, 2.5*m.noise(plain(v))-0.5))
		leaders = append(leaders, slices.Repeat([]product.Value{parsed}, copies)...)
	}
	slices.SortFunc(leaders, product.Compare)
	if desc {
		slices.Reverse(leaders)
	}
	return leaders
}

func (m madeUp) noise(key string) float64 {
	h := fnv.New64()
	fmt.Fprint(h, key)
	return rand.New(rand.NewPCG(h.Sum64(), m.salt)).Float64()
}

// trial is a stored graph to ask.
type trial struct {
	generator
	schema   *gqlschema.Schema
	reversed map[string]bool
	// plans holds the DQL that was run, and its notes.
	plans *strings.Builder
	sound bool
	// served leaves out the ways to plan that know no database, as only a dry run does.
	served bool
	// large leaves only the ways in which a server plans for a large graph.
	large bool
	// claims are those of the caller, as JSON.
	claims []byte
}

// ran fails unless several plans had the form that a test is meant for.
func (tr trial) ran(t *testing.T, pattern string) {
	t.Helper()
	if n := len(regexp.MustCompile(pattern).FindAllStringIndex(tr.plans.String(), -1)); n < 5 && !t.Failed() {
		t.Errorf("only %d plans match %s", n, pattern)
	} else {
		t.Logf("%d plans match %s", n, pattern)
	}
}

func newTrial(t *testing.T, seed uint64, sizes map[string]int) trial {
	r := rand.New(rand.NewPCG(seed, 0))
	tr := trial{
		generator: generator{r, randomGraph(r, sizes)}, schema: harness.Load(t, sdl),
		reversed: map[string]bool{}, plans: &strings.Builder{}, sound: seed%4 >= 2,
	}
	db.Apply(t, sdl)
	if seed%2 == 0 {
		storage := migrate.WithReverse(model.Of(tr.schema), true, seed%4 == 2)
		_, err := migrate.Apply(context.Background(), db.Client, storage)
		harness.Must(t, err)
		for _, p := range storage.Predicates {
			tr.reversed[p.Name] = p.Reverse
		}
	}
	store(t, r, tr.graph)
	if tr.sound {
		unlinkDeleted(t, tr.graph)
	}
	return tr
}

// setup is a way to plan.
type setup struct {
	strategy rewriter.Strategy
	tuning   plan.Tuning
}

func (tr trial) setups() []setup {
	someOff := func() plan.Optimisation { return plan.Optimisation(tr.Uint64()&tr.Uint64()) & plan.AllOptimisations }
	return slices.DeleteFunc([]setup{
		{rewriter.Cascade, plan.Tuning{}},
		{rewriter.Inverse, plan.Tuning{Off: someOff(), Database: madeUp{reversed: tr.reversed}}},
		{rewriter.Auto, plan.Tuning{}},
		{rewriter.Auto, plan.Tuning{Database: madeUp{tr.Uint64(), tr.reversed, tr.sound, tr.large}}},
		{rewriter.Auto, plan.Tuning{Off: someOff(), Database: madeUp{tr.Uint64(), tr.reversed, tr.sound, tr.large}}},
	}, func(s setup) bool {
		return tr.served && s.tuning.Database == nil || tr.large && s.strategy != rewriter.Auto
	})
}

func (tr trial) plan(t *testing.T, s setup, query string) *rewriter.Plan {
	t.Helper()
	options := rewriter.Options{Strategy: s.strategy, Explain: true}
	s.tuning.Limits = plan.DefaultLimits
	plan.Tune(&options, s.tuning)
	rw, err := rewriter.New(tr.schema, options)
	harness.Must(t, err)
	planned, err := rw.Rewrite(rewriter.Request{Query: query, Claims: tr.claims})
	if err != nil {
		t.Fatalf("%s\nis refused: %v", query, err)
	}
	return planned
}

func (tr trial) run(t *testing.T, s setup, query string) ([]byte, gqlerror.List, *rewriter.Plan) {
	t.Helper()
	planned := tr.plan(t, s, query)
	fmt.Fprintln(tr.plans, planned, planned.Notes())
	data, errs := db.Run(planned)
	return data, errs, planned
}

// check reports whether the answer is more than an empty list.
func (tr trial) check(t *testing.T, roots ...selection) (interesting bool) {
	t.Helper()
	answers := object{}
	for i := range roots {
		roots[i].alias = []string{"var", "func"}[i]
		answers[roots[i].alias] = tr.graph.answer(roots[i])
	}
	want := tr.checkAnswers(t, selection{fields: roots}.String(), answers)
	return want != `{"var":[]}`
}

// checkAnswers runs a query under each setup until one differs from the answers, which it returns as canonical JSON.
func (tr trial) checkAnswers(t *testing.T, query string, answers object) string {
	t.Helper()
	return tr.checkUnder(t, tr.setups(), query, answers)
}

func (tr trial) checkUnder(t *testing.T, setups []setup, query string, answers object) string {
	t.Helper()
	text, err := json.Marshal(answers)
	harness.Must(t, err)
	want := harness.Canonical(t, text)

	for _, setup := range setups {
		data, errs, planned := tr.run(t, setup, query)
		if got := harness.Canonical(t, data); got != want || len(errs) > 0 {
			t.Errorf("%s\nunder %s without [%v]:\n%s\ngot  %.1500s %v\nwant %.1500s", query, setup.strategy, setup.tuning.Off, planned, got, errs, want)
			break
		}
	}
	return want
}

var smallGraph = map[string]int{"User": 24, "Post": 24, "Note": 10, "Desk": 10, "Tag": 7, "Box": 6}

func TestRandomQueries(t *testing.T) {
	for i := range *graphs {
		seed := *seed + i
		t.Run(fmt.Sprint("seed", seed), func(t *testing.T) {
			tr := newTrial(t, seed, smallGraph)
			interesting := 0
			for i := 0; i < *queries && (!t.Failed() || *keepGoing); i++ {
				roots := []selection{tr.root()}
				if tr.chance(10) {
					roots = append(roots, tr.root())
				}
				if tr.check(t, roots...) {
					interesting++
				}
			}
			if !t.Failed() && interesting < *queries/2 {
				t.Errorf("only %d of %d queries had any rows", interesting, *queries)
			}
		})
	}
}

// Dgraph stops a sorted list at 1,000 rows unless it is told otherwise, and
// sorts, pages and filters long lists in other ways than short ones.
func TestMoreThanAThousandRows(t *testing.T) {
	tr := newTrial(t, *seed, map[string]int{"User": 1400, "Post": 300, "Note": 50, "Desk": 50, "Tag": 20, "Box": 10})
	if users := len(tr.graph.all("User")); users <= 1000 {
		t.Fatalf("the graph has only %d users", users)
	}
	byRank := object{"asc": enum("n")}
	for _, order := range []object{
		byRank,
		{"desc": enum("n"), "then": object{"asc": enum("age")}},
		{"desc": enum("age"), "then": object{"desc": enum("far"), "then": object{"asc": enum("n")}}},
		{"asc": enum("weight"), "then": object{"asc": enum("townSv")}},
		{"boss": object{"desc": enum("age")}},
		{"likesAggregate": object{"desc": enum("count")}},
		{"friendsAggregate": object{"asc": enum("count")}, "then": object{"desc": enum("age")}},
		{"likesAggregate": object{"asc": enum("ratingMax")}, "then": object{"asc": enum("name")}},
	} {
		for _, args := range []object{{}, {"first": 20}, {"first": 30, "offset": 990}, {"offset": 1100}} {
			args["order"] = order
			tr.check(t, selection{name: "queryUser", args: args, fields: []selection{{name: "id"}}})
		}
	}
	for i := 0; i < *queries/8 && (!t.Failed() || *keepGoing); i++ {
		tr.check(t, tr.list("queryUser", "User", object{"filter": tr.filter("User", 2)}, 0))
	}
}
