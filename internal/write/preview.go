package write

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/model"
	"github.com/gql2dql/gql2dql/internal/plan"
)

// The made-up uids of a preview count from here.
const previewUID = 0xf001

// Preview lists a write's requests without running them. It supposes that the
// filter matches one node, that an object with nothing but an ID or @id values
// names a stored node, that any other is new, and that no link is displaced.
func Preview(w *plan.Write) []*plan.Fetch {
	store := &recorder{}
	supposed := &found{byUID: map[uint64]stored{}, byKey: map[keyValue][]stored{}}
	next := uint64(previewUID)
	suppose := func(t *model.Type) stored {
		next++
		return stored{dql.Node{UID: next - 1}, []string{t.Dgraph}}
	}
	if w.Match != nil {
		store.fetches, supposed.matched = []*plan.Fetch{w.Match}, []stored{suppose(w.Type)}
	}
	if lookup, _ := lookupRequest(w); lookup != nil {
		store.fetches = append(store.fetches, lookup)
	}
	defined := map[keyValue]bool{}
	onlyRefers := func(in *plan.Input, nested bool) bool {
		return nested && len(in.Values) == len(in.Keys) && len(in.Links) == 0
	}
	eachInput(w, func(in *plan.Input, nested bool) {
		for _, k := range in.Keys {
			defined[keyOf(k)] = defined[keyOf(k)] || !onlyRefers(in, nested)
		}
	})
	eachInput(w, func(in *plan.Input, _ bool) {
		if in.HasUID {
			supposed.byUID[in.UID] = stored{dql.Node{UID: in.UID}, append(supposed.byUID[in.UID].types, in.Type.Dgraph)}
		} else if len(in.Keys) > 0 && !defined[keyOf(in.Keys[0])] {
			defined[keyOf(in.Keys[0])] = true
			supposed.byKey[keyOf(in.Keys[0])] = []stored{suppose(in.Type)}
		}
	})
	// A fixed time keeps the output repeatable.
	changes, err := compute(w, store, supposed, time.Unix(0, 0).UTC(), -1)
	title := "write"
	if next > previewUID {
		title += " (uids from 0xf001 stand for nodes that the steps before find)"
	}
	writes := []*plan.Fetch{{Title: title}}
	if err != nil {
		writes[0].DQL = "# refused, unless Dgraph holds other nodes than supposed: " + strings.ReplaceAll(err.Error(), "\n", " ") + "\n"
	} else {
		for _, m := range changes.Mutations {
			writes[0].DQL += dql.MutationText(m.Delete, m.Set)
		}
	}
	guards := slices.SortedFunc(maps.Values(w.Guards), func(a, b *plan.Fetch) int { return cmp.Compare(a.Title, b.Title) })
	var payload []*plan.Fetch
	if w.Payload != nil {
		payload = []*plan.Fetch{w.Payload}
	}
	if w.Action == model.Delete {
		return slices.Concat(store.fetches, payload, writes)
	}
	return slices.Concat(store.fetches, writes, guards, payload)
}

// recorder is a Store that finds nothing, and keeps what it was asked.
type recorder struct{ fetches []*plan.Fetch }

func (r *recorder) Query(fetch *plan.Fetch, _ []uint64) ([]byte, error) {
	r.fetches = append(r.fetches, fetch)
	return []byte("{}"), nil
}
