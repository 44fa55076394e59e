package property

import (
	"cmp"
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/rewriter"
)

var (
	histories = flag.Uint64("histories", 2, "number of sequences of writes")
	steps     = flag.Int("steps", 60, "number of writes in each")
)

// history is a trial whose graph is written to through the product, one random step after another.
type history struct {
	trial
	servers []harness.Endpoint
	// rank is the n of the last node that was made, and made lists those of the current step.
	rank int64
	made []*node
}

// phrases share words and trigrams.
var phrases = []any{"chop leeks", "chop onions", "Chop", "hot onions", "hot chop leeks", "parrots", "carrots", "", "!"}

func (h *history) value(f *field) any {
	if f.name == "termWords" || f.name == "trigramWords" {
		return pick(h.Rand, phrases)
	}
	return pick(h.Rand, f.domain.values)
}

func (h *history) create(typ string, depth int) fresh {
	n := &node{typ: typ, values: map[string][]any{}, links: map[string][]*node{}}
	h.rank++
	h.made = append(h.made, n)
	made := fresh{n, patch{fieldOf(typ, "n"): {h.rank}}}
	for _, f := range h.someFields(typ, 8) {
		if depth > 0 || !isEdge(f) {
			made.patch[f] = h.operands(f, nil, true)
		}
	}
	return made
}

// someFields leans towards the fields whose indexes are easily spoilt.
func (h *history) someFields(typ string, most int) (fields []*field) {
	for range 1 + h.IntN(most) {
		f := h.field(typ, func(f *field) bool { return f.name != "n" && !f.reverse() })
		if typ == "User" && h.chance(50) {
			f = fieldOf(typ, pick(h.Rand, []string{"termWords", "trigramWords", "floats", "fars", "dates", "town", "townDe", "townSv"}))
		}
		if !slices.Contains(fields, f) {
			fields = append(fields, f)
		}
	}
	return fields
}

// operands returns values or nodes for a field, often ones that holder has.
func (h *history) operands(f *field, holder *node, mayCreate bool) []any {
	count, items := 1, []any{}
	if f.list {
		count = h.IntN(4)
	}
	for range count {
		var held []any
		if holder != nil {
			held = slices.Clone(holder.values[f.pred])
			for _, to := range related(holder, f, nil) {
				held = append(held, to)
			}
		}
		switch stored := h.graph.all(f.target); {
		case len(held) > 0 && h.chance(70):
			items = append(items, pick(h.Rand, held))
		case !isEdge(f):
			items = append(items, h.value(f))
		case mayCreate && f.target != "Item" && h.chance(15):
			items = append(items, h.create(cmp.Or(first(abstract[f.target]), f.target), 0))
		default:
			items = append(items, pick(h.Rand, stored))
		}
	}
	return items
}

// matching returns a filter that picks from one to most nodes.
func (h *history) matching(typ string, most int) (object, []*node) {
	for {
		filter := object{"id": []any{fmt.Sprintf("%#x", pick(h.Rand, h.graph.all(typ)).uid)}}
		if h.chance(75) {
			filter = h.filter(typ, 1+h.IntN(2))
			nameMembers(filter)
		}
		// A null operand is refused, rather than dropped.
		if nodes := keep(h.graph.all(typ), typ, filter); len(nodes) > 0 && len(nodes) <= most && !strings.Contains(literal(filter), "null") {
			return filter, nodes
		}
	}
}

// nameMembers lists every member in the union filters that have a condition for only one, as a write must.
func nameMembers(v any) {
	for _, item := range list(v) {
		nameMembers(item)
	}
	filter := asObject(v)
	for _, item := range filter {
		nameMembers(item)
	}
	if _, named := filter["memberTypes"]; !named && (filter["tagFilter"] == nil) != (filter["boxFilter"] == nil) {
		filter["memberTypes"] = []any{enum("Tag"), enum("Box")}
	}
}

// step is one mutation field, and what it should do.
type step struct {
	action, typ string
	args        object
	nodes       []*node
	refused     bool
	apply       func()
}

func (h *history) next() step {
	h.made = nil
	s := step{typ: pick(h.Rand, append([]string{"User", "User", "User", "User", "User", "Item"}, objectTypes...))}
	count, usual := len(h.graph.all(s.typ)), smallGraph[cmp.Or(first(abstract[s.typ]), s.typ)]
	switch roll := h.IntN(100); {
	case s.typ != "Item" && (roll < 12 || count < usual*2/3):
		var inputs []any
		var patches []patch
		for range 1 + h.IntN(3) {
			made := h.create(s.typ, 1)
			s.nodes, patches, inputs = append(s.nodes, made.node), append(patches, made.patch), append(inputs, made.patch.input())
		}
		s.action, s.args, s.refused = "add", object{"input": inputs}, givesTwo(s.nodes, patches)
		s.apply = func() {
			for i, n := range s.nodes {
				patches[i].apply(n)
			}
		}
	case roll < 28 || count > 2*usual:
		filter, nodes := h.matching(s.typ, 3)
		s.action, s.args, s.nodes = "delete", object{"filter": filter}, nodes
		s.apply = func() {
			for _, n := range nodes {
				erase(n)
			}
		}
		// Each type keeps a node to link to.
		if slices.ContainsFunc(nodes, func(n *node) bool { return len(h.graph.all(n.typ)) <= len(nodes) }) {
			return h.next()
		}
	case roll < 34 && s.typ == "User":
		n, set := pick(h.Rand, h.graph.all("User")), patch{}
		for _, f := range h.someFields("User", 4) {
			set[f] = h.operands(f, nil, true)
		}
		set[fieldOf("User", "n")] = n.values["Person.n"]
		s.action, s.args, s.nodes = "add", object{"input": []any{set.input()}, "upsert": true}, []*node{n}
		s.refused, s.apply = givesTwo(s.nodes, []patch{set}), func() { set.apply(n) }
	default:
		filter, nodes := h.matching(s.typ, pick(h.Rand, []int{1, 3, 100}))
		set, remove := patch{}, patch{}
		for _, f := range h.someFields(s.typ, 4) {
			roll := h.IntN(100)
			if roll < 55 {
				set[f] = h.operands(f, nil, true)
			}
			if roll >= 35 && h.chance(25) {
				remove[f] = nil
			} else if roll >= 35 {
				remove[f] = h.operands(f, pick(h.Rand, nodes), false)
			}
		}
		inc := h.increments(s.typ, nodes, set, remove)
		input := object{"filter": filter, "set": set.input(), "remove": h.respelt(remove).input(), "inc": inc.input()}
		s.action, s.args, s.nodes = "update", object{"input": input}, nodes
		s.refused = givesTwo(nodes, slices.Repeat([]patch{set}, len(nodes)))
		s.apply = func() {
			update(nodes, set, remove)
			increment(nodes, inc)
		}
	}
	return s
}

// increments sometimes picks a small number that the patches leave alone.
func (h *history) increments(typ string, nodes []*node, set, remove patch) patch {
	f := fieldOf(typ, pick(h.Rand, []string{"age", "score", "floor", "size"}))
	_, isSet := set[f]
	_, isRemoved := remove[f]
	if f == nil || isSet || isRemoved || slices.ContainsFunc(nodes, func(n *node) bool { return max(intOf(n, f), -intOf(n, f)) > 1000 }) {
		return patch{}
	}
	return patch{f: {int64(h.IntN(7) - 3)}}
}

// respelt gives each time in a patch another offset, which must make no difference to what is removed.
func (h *history) respelt(p patch) patch {
	p = maps.Clone(p)
	for _, f := range p.fields() {
		p[f] = slices.Clone(p[f])
		for i, v := range p[f] {
			if at, isTime := v.(time.Time); isTime {
				p[f][i] = at.In(time.FixedZone("", 3600*h.IntN(3)))
			}
		}
	}
	return p
}

// payload returns a step as a field of a mutation.
func (h *history) payload(s step, alias string) selection {
	payload := selection{alias: alias, name: s.action + s.typ, args: s.args, fields: []selection{{name: "numUids"}}}
	if s.action != "add" && h.chance(20) {
		payload.args["expect"] = object{"eq": int64(len(s.nodes))}
	}
	if h.chance(60) {
		payload.fields = append(payload.fields, h.list(strings.ToLower(s.typ), s.typ, h.maybeFilter(object{}, s.typ, 1), 2))
	}
	return payload
}

// outcome applies a step to the model, and returns the value that its field must have. A step that makes nodes must have been sent.
func (h *history) outcome(t *testing.T, s step, payload selection) json.RawMessage {
	t.Helper()
	want := object{"numUids": len(s.nodes)}
	if s.action == "add" {
		want["numUids"] = len(h.made)
	}
	if s.action != "delete" {
		s.apply()
		h.adopt(t)
	}
	for _, shown := range payload.fields[1:] {
		want[shown.name] = rows(slices.SortedFunc(slices.Values(s.nodes), byUID), s.typ, shown)
	}
	text, err := json.Marshal(want)
	harness.Must(t, err)
	if s.action == "delete" {
		s.apply()
	}
	return text
}

func wantReply(t *testing.T, mutation string, reply harness.Reply, fields func() map[string]json.RawMessage) {
	t.Helper()
	if len(reply.Errors) > 0 {
		t.Fatalf("%s\nfailed: %s", mutation, reply.Messages())
	}
	text, err := json.Marshal(fields())
	harness.Must(t, err)
	if got, want := harness.Canonical(t, reply.Data), harness.Canonical(t, text); got != want {
		t.Errorf("got  %.2500s\nwant %.2500s", got, want)
	}
}

// take sends a step and checks its reply. It returns the mutation, and whether that wrote.
func (h *history) take(t *testing.T, s step) (mutation string, wrote bool) {
	t.Helper()
	payload := h.payload(s, "w")
	mutation = "mutation { " + payload.String() + " }"
	reply := pick(h.Rand, h.servers).Ask(t, mutation)
	// A filter is refused before the input is looked at.
	if strings.Contains(reply.Messages(), "could match") {
		return mutation, false
	}
	if s.refused {
		harness.Contains(t, mutation+"\n"+reply.Messages(), "holds one node")
		return mutation, false
	}
	wantReply(t, mutation, reply, func() map[string]json.RawMessage { return map[string]json.RawMessage{"w": h.outcome(t, s, payload)} })
	return mutation, true
}

// takeAtomic sends several steps as one transaction, in which each filter and payload must see the writes before it.
// A step that makes nodes comes last, since the model knows their uids only afterwards.
func (h *history) takeAtomic(t *testing.T) (mutation string, wrote bool) {
	t.Helper()
	rw, err := rewriter.New(h.schema, rewriter.Options{})
	harness.Must(t, err)
	var fields string
	want := map[string]json.RawMessage{}
	finish := func() {}
	for tries := 0; len(want) < 4 && tries < 12; tries++ {
		s := h.next()
		payload := h.payload(s, fmt.Sprint("w", len(want)))
		longer := "mutation @atomic { " + fields + payload.String() + " }"
		// What cannot be exact is refused before anything is written, so a dry run tells.
		if _, err := rw.Rewrite(rewriter.Request{Query: longer}); err != nil || s.refused {
			continue
		}
		mutation, fields = longer, fields+payload.String()+"\n"
		if len(h.made) > 0 {
			finish = func() { want[payload.alias] = h.outcome(t, s, payload) }
			break
		}
		want[payload.alias] = h.outcome(t, s, payload)
	}
	if mutation == "" {
		return "", false
	}
	wantReply(t, mutation, pick(h.Rand, h.servers).Ask(t, mutation), func() map[string]json.RawMessage {
		finish()
		return want
	})
	return mutation, true
}

func byUID(a, b *node) int { return cmp.Compare(a.uid, b.uid) }

// adopt learns the uids of the new nodes, and puts every list in their order.
func (h *history) adopt(t *testing.T) {
	t.Helper()
	for _, n := range h.made {
		pred := fieldOf(n.typ, "n").pred
		var reply struct{ Q []struct{ UID string } }
		harness.Must(t, json.Unmarshal(db.DQL(t, fmt.Sprintf("{ q(func: eq(%s, %d)) { uid } }", pred, n.values[pred][0])), &reply))
		if len(reply.Q) != 1 {
			t.Fatalf("%d nodes have the %s %v", len(reply.Q), pred, n.values[pred])
		}
		_, err := fmt.Sscan(reply.Q[0].UID, &n.uid)
		harness.Must(t, err)
		h.graph = append(h.graph, n)
	}
	slices.SortFunc(h.graph, byUID)
	for _, n := range h.graph {
		for _, targets := range n.links {
			slices.SortFunc(targets, byUID)
		}
	}
}

// After each write, what is stored, what the indexes find and what random queries answer must all agree with the model.
func TestRandomWrites(t *testing.T) {
	for i := range *histories {
		seed := *seed + i
		t.Run(fmt.Sprint("seed", seed), func(t *testing.T) {
			h := &history{trial: newTrial(t, seed, smallGraph), rank: 1000}
			// With these the languages share tokens.
			harness.Must(t, db.Client.Alter(context.Background(), "town: string @lang @index(exact, term, trigram) ."))
			for _, strategy := range harness.Strategies {
				h.servers = append(h.servers, db.Serve(t, sdl, func(c *harness.Config) { c.Strategy = strategy }))
			}
			written := 0
			for i := range *steps {
				var mutation string
				var wrote bool
				if h.chance(30) {
					mutation, wrote = h.takeAtomic(t)
				} else {
					mutation, wrote = h.take(t, h.next())
				}
				if wrote {
					written++
				}
				h.checkStored(t)
				h.checkIndexes(t)
				h.check(t, h.root())
				if t.Failed() {
					t.Fatalf("at step %d: %s", i, mutation)
				}
			}
			t.Logf("%d of %d steps wrote", written, *steps)
			if written < *steps*2/3 {
				t.Error("too many were refused")
			}
		})
	}
}
