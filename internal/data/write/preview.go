package write

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// The made-up uids of a preview count from here.
const previewUID = 0xf001

// Preview lists a write's requests without running them. It supposes that the
// filter matches one node, that an object with nothing but an ID or @id values
// names a stored node, that any other is new, that the only stored links and
// values are those that a remove names, and that the schema has been applied.
func Preview(w *plan.Write) []*plan.Fetch {
	if w.Action != model.Add && w.Match == nil {
		return []*plan.Fetch{{Title: "write", DQL: "# nothing: the filter and the caller's rules let no node through\n"}}
	}
	store := &recorder{}
	if lookup := newLookup(w).fetch(w); lookup != nil {
		store.fetches = append(store.fetches, lookup)
	}
	supposed, madeUp := suppose(w)
	write := &plan.Fetch{Title: "write"}
	if madeUp {
		write.Title += " (uids from 0xf001 stand for nodes that the steps before find)"
	}
	// A fixed time keeps the output repeatable.
	writer := newWriter(w, store, time.Unix(0, 0).UTC())
	writer.found, writer.links.supposeLinked, writer.live.supposed = supposed, true, true
	changes, err := writer.compute()
	if err != nil {
		write.DQL = "# refused, unless Dgraph holds other nodes than supposed: " + strings.ReplaceAll(err.Error(), "\n", " ") + "\n"
		return append(store.fetches, write)
	}
	if write.DQL = dql.MutationText(changes.Delete, changes.Set); changes.Empty() {
		write.DQL = "# nothing, unless Dgraph holds other nodes than supposed\n"
	}
	var payload []*plan.Fetch
	if w.Payload != nil {
		payload = append(payload, w.Payload)
	}
	if w.Action == model.Delete {
		return slices.Concat(store.fetches, payload, []*plan.Fetch{write})
	}
	before, after := guardsAround(w, changes)
	return slices.Concat(store.fetches, before, []*plan.Fetch{write}, after, payload)
}

// suppose makes up what a preview's lookups find, and reports whether it had to make up a uid.
func suppose(w *plan.Write) (*found, bool) {
	supposed := &found{byUID: map[uint64]stored{}, byKey: map[keyValue][]stored{}}
	defined := map[keyValue]bool{}
	eachInput(w, func(in *plan.Input, nested bool) {
		if in.HasUID {
			supposed.byUID[in.UID] = stored{dql.Node{UID: in.UID}, append(supposed.byUID[in.UID].types, in.Type.Dgraph)}
		}
		for _, k := range in.Keys {
			defined[keyOf(k)] = defined[keyOf(k)] || !onlyRefers(in, nested)
		}
	})
	next := uint64(previewUID)
	makeUp := func(t *model.Type) stored {
		for supposed.byUID[next].types != nil {
			next++
		}
		next++
		return stored{dql.Node{UID: next - 1}, []string{t.Dgraph}}
	}
	if w.Match != nil {
		supposed.matched = []stored{makeUp(w.Type)}
	}
	eachInput(w, func(in *plan.Input, _ bool) {
		if !in.HasUID && len(in.Keys) > 0 && !defined[keyOf(in.Keys[0])] {
			defined[keyOf(in.Keys[0])] = true
			supposed.byKey[keyOf(in.Keys[0])] = []stored{makeUp(in.Type)}
		}
	})
	return supposed, next > previewUID
}

// guardsAround sorts the rule checks into those of stored nodes, which come
// before the write, and those of the new nodes, which follow it.
func guardsAround(w *plan.Write, changes *Changes) (before, after []*plan.Fetch) {
	for guard, fetch := range w.Guards {
		if guard.Action != model.Add {
			titled := *fetch
			titled.Title += ", if one is upserted or loses a link"
			before = append(before, &titled)
		} else if slices.ContainsFunc(changes.Created, func(c Created) bool { return c.Type == guard.Type }) {
			after = append(after, fetch)
		}
	}
	byTitle := func(a, b *plan.Fetch) int { return cmp.Compare(a.Title, b.Title) }
	slices.SortFunc(before, byTitle)
	slices.SortFunc(after, byTitle)
	return before, after
}

// recorder is a Store that finds nothing, and keeps what it was asked.
type recorder struct{ fetches []*plan.Fetch }

func (r *recorder) Query(fetch *plan.Fetch, _ []uint64) ([]byte, error) {
	r.fetches = append(r.fetches, fetch)
	return []byte("{}"), nil
}

func (*recorder) Describe(_, _ []string) func() (dql.Schema, error) {
	return func() (dql.Schema, error) { return dql.Schema{}, nil }
}
