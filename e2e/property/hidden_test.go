package property

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/db/migrate"
	"github.com/gql2dql/gql2dql/rewriter"
)

// viewer is a trial whose schema has rules on fields, and whose graph is one caller's view of the stored one.
type viewer struct {
	trial
	stored graph
	rules  fieldRules
	caller caller
}

// newStoredTrial stores a graph in which no link that has two sides leads to a deleted node.
func newStoredTrial(t *testing.T, seed uint64) trial {
	tr := newTrial(t, 4*seed+2+seed%2, smallGraph)
	var del strings.Builder
	for _, n := range tr.graph {
		if box := first(n.links["inside"]); box != nil && box.deleted {
			fmt.Fprintf(&del, "<%#x> <inside> * .\n", n.uid)
			n.links["inside"], box.links = nil, nil
		}
	}
	db.Mutate(t, del.String(), "")
	_, err := migrate.Apply(t.Context(), db.Client, model.Of(harness.Load(t, fieldRules{}.schema())).Storage)
	harness.Must(t, err)
	return tr
}

func (tr trial) newViewer(t *testing.T) viewer {
	v := viewer{trial: tr, stored: tr.graph}
	v.rules, v.schema = tr.randomFieldRules(t)
	v.caller = caller{ROLE: pick(tr.Rand, []string{"admin", "member", "member"}), N: int64(tr.IntN(len(tr.graph)))}
	v.claims, _ = json.Marshal(v.caller)
	v.graph = v.rules.view(v.stored, v.caller)
	return v
}

// refuses reports whether an operation is refused, and fails if that is not for the given reason.
func (v viewer) refuses(t *testing.T, operation, reason string) bool {
	rw, err := rewriter.New(v.schema, rewriter.Options{})
	harness.Must(t, err)
	_, err = rw.Rewrite(rewriter.Request{Query: operation, Claims: v.claims})
	if err != nil && !strings.Contains(err.Error(), reason) {
		t.Fatalf("%s\nis refused: %v", operation, err)
	}
	return err != nil
}

func (v viewer) expect(t *testing.T, operation string, answer object) {
	t.Helper()
	text, err := json.Marshal(answer)
	harness.Must(t, err)
	setup := pick(v.Rand, v.setups())
	data, errs, planned := v.run(t, setup, operation)
	if got, want := harness.Canonical(t, data), harness.Canonical(t, text); got != want || len(errs) > 0 {
		t.Errorf("%s\nunder %s without [%v]:\n%s\ngot  %.1500s %v\nwant %.1500s", operation, setup.strategy, setup.tuning.Off, planned, got, errs, want)
	}
}

func (v viewer) anyRoot() selection {
	if v.chance(25) {
		return v.fromTheOtherSide()
	}
	if v.chance(25) {
		return v.recursiveRoot()
	}
	return v.root()
}

const queriesPerViewer = 20

// Each reply must be the one that a graph without the hidden values and links would give.
func TestFieldRulesAgreeWithTheView(t *testing.T) {
	asked, narrowed := 0, 0
	for i := range max(*graphs/4, 1) {
		tr := newStoredTrial(t, *seed+i)
		for round := 0; round < *queries/queriesPerViewer && (!t.Failed() || *keepGoing); round++ {
			v := tr.newViewer(t)
			for j := 0; j < queriesPerViewer/2 && !t.Failed(); j++ {
				root := v.anyRoot()
				v.check(t, root)
				asked++
				if fmt.Sprint(v.graph.answer(root)) != fmt.Sprint(v.stored.answer(root)) {
					narrowed++
				}
			}
			v.checkCascade(t)
			v.checkMutation(t)
			for w := v.newWalk(); !t.Failed() && w.step(t); {
				asked++
			}
			if t.Failed() {
				t.Logf("seed %d, for %s under\n%s", *seed+i, v.claims, v.rules.schema())
			}
		}
		tr.ran(t, `shown\d+ as math`)
	}
	t.Logf("%d queries and pages; the rules changed the answer to %d of the queries", asked, narrowed)
	if !t.Failed() && narrowed < asked/8 {
		t.Error("the rules hid too little")
	}
}

func (v viewer) checkCascade(t *testing.T) {
	typ := pick(v.Rand, []string{"Item", "User"})
	c := v.cascaded(typ, 1+v.IntN(2), new(int))
	query := fmt.Sprintf("{ rows: query%s @cascade %v }", typ, c)
	if !v.refuses(t, query, "add a fragment on") {
		v.expect(t, query, object{"rows": c.rows(v.graph.all(typ))})
	}
}

// checkMutation tests the filter and the payload of an update, which changes nothing that a query reads.
func (v viewer) checkMutation(t *testing.T) {
	typ := pick(v.Rand, objectTypes)
	filter := v.filter(typ, 1)
	payload := v.list(strings.ToLower(typ), typ, object{}, 1)
	payload.alias = "rows"
	mutation := fmt.Sprintf("mutation { w: update%s(input: {filter: %s, set: {touched: %d}}) { %v } }", typ, literal(filter), v.IntN(1000), payload)
	if !v.refuses(t, mutation, "refusing to write") {
		v.expect(t, mutation, object{"w": object{"rows": rows(keep(v.graph.all(typ), typ, filter), typ, payload)}})
	}
}

// This asks nothing of the evaluator but what the caller may see: all that is hidden changes, and no byte of a reply may.
func TestHiddenChangesShowInNoReply(t *testing.T) {
	type exchange struct {
		query, reply string
		setup        setup
	}
	asked, changes := 0, 0
	for i := range max(*graphs/4, 1) {
		tr := newStoredTrial(t, *seed+i+1)
		for round := 0; round < *queries/queriesPerViewer/2 && (!t.Failed() || *keepGoing); round++ {
			v := tr.newViewer(t)
			ask := func(e exchange) string {
				data, errs, _ := v.run(t, e.setup, e.query)
				return fmt.Sprint(string(data), errs)
			}
			exchanges := make([]exchange, queriesPerViewer)
			for j := range exchanges {
				e := exchange{query: selection{fields: []selection{v.probe()}}.String(), setup: pick(v.Rand, v.setups())}
				e.reply = ask(e)
				exchanges[j] = e
			}
			changes += v.changeWhatIsHidden(t)
			for _, e := range exchanges {
				asked++
				if after := ask(e); after != e.reply {
					t.Fatalf("seed %d, for %s under\n%s\n%s\nbefore %.1500s\nafter  %.1500s", *seed+i, v.claims, v.rules.schema(), e.query, e.reply, after)
				}
			}
			v.removeFaultyValues(t)
		}
	}
	t.Logf("%d replies stayed the same through %d changes", asked, changes)
	if changes < asked {
		t.Error("too little was changed")
	}
}

// probe returns a query. Some ask for cursors, and some for the fields in which a faulty value would cause an error.
func (v viewer) probe() selection {
	switch roll := v.IntN(100); {
	case roll < 20:
		typ := pick(v.Rand, []string{"User", "Post", "Item"})
		order, _ := v.order(typ, 2)
		return selection{name: "page" + typ, args: object{"order": order, "first": 1 + v.IntN(30)}, fields: []selection{
			{name: "edges", fields: []selection{{name: "cursor"}}}, {name: "pageInfo", fields: []selection{{name: "endCursor"}}},
		}}
	case roll < 25:
		return selection{name: "aggregateUser", fields: []selection{{name: "bigSum"}, {name: "count"}}}
	case roll < 30:
		sums := selection{name: "friendsAggregate", fields: []selection{{name: "bigSum"}}}
		return selection{name: "queryUser", fields: []selection{{name: "color"}, sums}}
	}
	return v.anyRoot()
}

// faulty holds the values that make a reply fail: two of the first overflow a sum, and the second is not in its enum.
var faulty = map[string]any{"Person.big": int64(math.MaxInt64), "Person.color": enum("PINK")}

// changeWhatIsHidden changes hidden values and links in Dgraph, and returns how many. A rule may
// read a hidden value, so it takes back each change that would show or hide something.
func (v viewer) changeWhatIsHidden(t *testing.T) (changes int) {
	view := v.graph.String()
	for range 300 {
		n := pick(v.Rand, v.stored)
		f := pick(v.Rand, fieldsOf[n.typ])
		if n.deleted || f.reverse() {
			continue
		}
		var undo func()
		if isEdge(f) {
			undo = v.changeLink(n, f)
		} else {
			undo = v.changeValue(n, f)
		}
		switch {
		case undo == nil:
		case v.rules.view(v.stored, v.caller).String() == view:
			changes++
		default:
			undo()
		}
	}
	rewrite(t, v.stored)
	return changes
}

func (v viewer) changeValue(n *node, f *field) (undo func()) {
	if v.rules.shows(n, f, v.caller) {
		return nil
	}
	before := maps.Clone(n.values)
	n.values[f.pred] = []any{pick(v.Rand, f.domain.values)}
	if value, exists := faulty[f.pred]; exists {
		n.values[f.pred] = []any{value}
	} else if v.chance(25) {
		delete(n.values, f.pred)
	}
	if slices.Equal(before[f.pred], n.values[f.pred]) {
		return nil
	}
	return func() { n.values = before }
}

// changeLink removes a hidden link, or adds one.
func (v viewer) changeLink(from *node, f *field) (undo func()) {
	to := pick(v.Rand, v.stored.all(f.target))
	if len(from.links[f.pred]) > 0 && v.chance(50) {
		to = pick(v.Rand, from.links[f.pred])
	}
	if to.deleted || v.rules.showsLink(from, f, to, v.caller) {
		return nil
	}
	fromBefore, toBefore := maps.Clone(from.links), maps.Clone(to.links)
	without := func(n *node, pred string, gone *node) {
		n.links[pred] = slices.DeleteFunc(slices.Clone(n.links[pred]), func(have *node) bool { return have == gone })
	}
	if slices.Contains(from.links[f.pred], to) {
		without(from, f.pred, to)
		if back := otherSide(from, f, to); back != nil {
			without(to, back.pred, from)
		}
	} else {
		link(from, f, to)
	}
	if len(from.links[f.pred]) == len(fromBefore[f.pred]) {
		return nil
	}
	for _, n := range []*node{from, to} {
		for pred, targets := range n.links {
			n.links[pred] = slices.SortedFunc(slices.Values(targets), inUIDOrder)
		}
	}
	return func() { from.links, to.links = fromBefore, toBefore }
}

// removeFaultyValues keeps them from the next caller, who may see them.
func (v viewer) removeFaultyValues(t *testing.T) {
	var del strings.Builder
	for _, n := range v.stored {
		for pred, value := range faulty {
			if slices.Contains(n.values[pred], value) {
				delete(n.values, pred)
				fmt.Fprintf(&del, "<%#x> <%s> * .\n", n.uid, pred)
			}
		}
	}
	db.Mutate(t, del.String(), "")
}

// rewrite stores the nodes of a graph again, under their uids.
func rewrite(t *testing.T, g graph) {
	var del, set strings.Builder
	for _, n := range g {
		if n.deleted {
			continue
		}
		subject := fmt.Sprintf("<%#x>", n.uid)
		fmt.Fprintln(&del, subject, "* * .")
		writeValues(&set, subject, n)
		for _, f := range fieldsOf[n.typ] {
			for _, to := range n.links[f.pred] {
				if !f.reverse() {
					fmt.Fprintf(&set, "%s <%s> <%#x> .\n", subject, f.pred, to.uid)
				}
			}
		}
	}
	db.Mutate(t, del.String(), "")
	db.Mutate(t, "", set.String())
}
