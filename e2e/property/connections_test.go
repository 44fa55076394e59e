package property

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

// sortedRows returns the rows of a connection on all its pages.
func sortedRows(nodes []*node, typ string, args object) []*node {
	nodes = keep(nodes, typ, asObject(args["filter"]))
	slices.SortFunc(nodes, func(a, b *node) int { return position(a, b, typ, args) })
	return nodes
}

func position(a, b *node, typ string, args object) int {
	return cmp.Or(compareBy(a, b, typ, asObject(args["order"])), cmp.Compare(a.uid, b.uid))
}

// connection answers one without cursors, which are opaque.
func connection(nodes []*node, typ string, s selection) object {
	all := sortedRows(nodes, typ, s.args)
	shown, info := all, object{"hasNextPage": false, "hasPreviousPage": false}
	if n, given := s.args["first"].(int); given {
		shown, info["hasNextPage"] = shown[:min(n, len(shown))], len(all) > n
	}
	if n, given := s.args["last"].(int); given {
		shown, info["hasPreviousPage"] = shown[max(len(shown)-n, 0):], len(all) > n
	}
	out := object{}
	for _, part := range s.fields {
		switch part.name {
		case "totalCount":
			out[part.name] = len(all)
		case "pageInfo":
			out[part.name] = info
		case "nodes":
			out[part.name] = rows(shown, typ, part)
		default:
			edges := []any{}
			for _, row := range rows(shown, typ, part.fields[0]) {
				edges = append(edges, object{"node": row})
			}
			out[part.name] = edges
		}
	}
	return out
}

func (g generator) connection(name, typ string, args object, depth int) selection {
	for _, limit := range []string{"first", "last"} {
		if g.chance(45) {
			args[limit] = g.IntN(6)
		}
	}
	if g.chance(60) {
		args["order"], _ = g.order(typ, 2)
	}
	parts := []selection{
		{name: "totalCount"}, {name: "pageInfo", fields: []selection{{name: "hasNextPage"}, {name: "hasPreviousPage"}}},
		{name: "nodes", fields: g.fields(typ, depth)}, {name: "edges", fields: []selection{{name: "node", fields: g.fields(typ, depth)}}},
	}
	g.Shuffle(len(parts), func(i, j int) { parts[i], parts[j] = parts[j], parts[i] })
	return selection{name: name, args: args, fields: parts[:1+g.IntN(len(parts))]}
}

// walk pages through one connection, by a new way of planning at each step.
type walk struct {
	trial
	typ  string
	args object
	// parent and along are set for a connection on an edge.
	parent *node
	along  *field

	forwards bool
	// cursor is at the row at, as it was before any delete.
	cursor string
	at     *node
}

func TestWalksMeetEachRowOnce(t *testing.T) {
	// The seed makes it a trial that is not sound, since its deletes leave links.
	tr := newTrial(t, 4**seed, map[string]int{"User": 70, "Post": 70, "Note": 15, "Desk": 30, "Tag": 8, "Box": 4})
	pages := 0
	for i := 0; i < *queries/2 && (!t.Failed() || *keepGoing); i++ {
		w := tr.newWalk()
		for more := true; more && !t.Failed(); pages++ {
			more = w.step(t)
			if more {
				w.disturb(t)
			}
		}
	}
	t.Logf("%d pages", pages)
	if !t.Failed() && pages < *queries/2 {
		t.Error("the walks were too short")
	}
	tr.ran(t, `SeekCursor looks for the page among a range`)
	tr.ran(t, `SeekCursor looks for the page among the rows next`)
	tr.ran(t, `Tag.posts\(first: \d+, after:`)
}

func (tr trial) newWalk() *walk {
	w := &walk{trial: tr, typ: pick(tr.Rand, []string{"User", "Post", "Item"}), args: object{}, forwards: tr.chance(55)}
	if tr.chance(30) {
		w.typ, w.along = "Post", fieldOf("Tag", "posts")
		w.parent = slices.MaxFunc(tr.graph.all("Tag"), func(a, b *node) int { return len(related(a, w.along, nil)) - len(related(b, w.along, nil)) })
	}
	if tr.chance(40) {
		w.args["filter"] = tr.chain(w.typ, 1, leadsToOneType)
	}
	switch roll := tr.IntN(100); {
	case w.parent != nil && tr.chance(50):
	case roll < 35:
		w.args["order"] = object{tr.direction(): tr.sortKey(w.typ)}
	case roll < 50:
		w.args["order"] = tr.ownOrder(w.typ)
	case roll < 75:
		w.args["order"], _ = tr.order(w.typ, 2)
	}
	return w
}

// step checks one page: it must be the next rows that exist now, so none is met twice or skipped.
func (w *walk) step(t *testing.T) (more bool) {
	size, args := 1+w.IntN(20), maps.Clone(w.args)
	if w.parent != nil {
		size = 1 + size/4
	}
	limit, from, sign := "last", "before", -1
	if w.forwards {
		limit, from, sign = "first", "after", 1
	}
	args[limit] = size
	if w.at != nil {
		args[from] = w.cursor
	}
	all, behind := w.graph.all(w.typ), w.chance(50)
	if w.parent != nil {
		all = related(w.parent, w.along, nil)
	}
	all = sortedRows(all, w.typ, w.args)
	ahead := slices.DeleteFunc(slices.Clone(all), func(n *node) bool { return w.at != nil && sign*position(n, w.at, w.typ, w.args) <= 0 })
	want := ahead[max(len(ahead)-size, 0):]
	if w.forwards {
		want = ahead[:min(size, len(ahead))]
	}
	got, report := w.ask(t, args, behind)
	var ids, wantIDs []string
	for _, edge := range got.Edges {
		ids = append(ids, edge.Node.ID)
	}
	for _, n := range want {
		wantIDs = append(wantIDs, fmt.Sprintf("%#x", n.uid))
	}
	info := got.PageInfo
	if !slices.Equal(ids, wantIDs) || got.TotalCount != len(all) || info.More != (len(ahead) > size) || behind && info.Behind != (len(ahead) < len(all)) {
		t.Fatalf("%s\nwant %v of %d, with %d ahead", report, wantIDs, len(all), len(ahead))
	}
	if end := max(sign*(len(want)-1), 0); len(want) > 0 {
		kept := *want[end]
		w.cursor, w.at = info.Cursor, &kept
		if w.cursor != got.Edges[end].Cursor {
			t.Fatalf("%s\nthe page's cursor is not its last row's", report)
		}
	}
	return info.More
}

type walked struct {
	TotalCount int
	Edges      []struct {
		Cursor string
		Node   struct{ ID string }
	}
	PageInfo struct {
		More, Behind bool
		Cursor       string
	}
}

func (w *walk) ask(t *testing.T, args object, behind bool) (page walked, report string) {
	info := []selection{{alias: "more", name: "hasNextPage"}, {alias: "cursor", name: "endCursor"}, {alias: "behind", name: "hasPreviousPage"}}
	if !w.forwards {
		info[0].name, info[1].name, info[2].name = info[2].name, "startCursor", info[0].name
	}
	if !behind {
		info = info[:2]
	}
	root := selection{alias: "page", name: "page" + w.typ, args: args, fields: []selection{
		{name: "totalCount"}, {name: "pageInfo", fields: info},
		{name: "edges", fields: []selection{{name: "cursor"}, {name: "node", fields: []selection{{name: "id"}, {name: "n"}}}}},
	}}
	if w.parent != nil {
		root.name = w.along.name + "Connection"
		root = selection{alias: "parent", name: "getTag", args: object{"id": fmt.Sprintf("%#x", w.parent.uid)}, fields: []selection{root}}
	}
	query, setups := selection{fields: []selection{root}}.String(), w.setups()
	data, errs, planned := w.run(t, setups[min(w.IntN(8), 3+w.IntN(2))], query)
	var reply struct {
		Page   walked
		Parent struct{ Page walked }
	}
	harness.Must(t, json.Unmarshal(data, &reply))
	if w.parent != nil {
		reply.Page = reply.Parent.Page
	}
	return reply.Page, fmt.Sprintf("%s\n%s\ngot %.1500s %v", query, planned, data, errs)
}

// disturb deletes a row, often the cursor's own, and adds one. Neither may move another row in the order.
func (w *walk) disturb(t *testing.T) {
	order := literal(w.args["order"])
	if !w.chance(40) || strings.Contains(order, "Aggregate") || strings.Contains(order, "filter") || slices.ContainsFunc(
		[]string{"boss", "desk", "owner", "pinned", "parent", "box"}, func(edge string) bool { return strings.Contains(order, edge) }) {
		return
	}
	gone := pick(w.Rand, w.graph.all(w.typ))
	if i := slices.IndexFunc(w.graph, func(n *node) bool { return n.uid == w.at.uid && !n.deleted }); i >= 0 && w.chance(70) {
		gone = w.graph[i]
	}
	// A twin with the same values takes the place of the node in the graph, under a new uid.
	twin := &node{typ: gone.typ, values: gone.values, links: map[string][]*node{}}
	var set strings.Builder
	writeValues(&set, "_:twin", twin)
	twin.uid = db.Mutate(t, fmt.Sprintf("<%#x> * * .", gone.uid), set.String())["twin"]
	w.graph[slices.Index(w.graph, gone)] = twin
	gone.deleted, gone.values, gone.links = true, nil, nil
	for _, box := range w.graph.all("Box") {
		box.links["~inside"] = slices.DeleteFunc(box.links["~inside"], func(n *node) bool { return n.deleted })
	}
}
