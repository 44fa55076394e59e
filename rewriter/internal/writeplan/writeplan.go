// Package writeplan puts the steps of a write in order. That order is written here and nowhere else:
//
//	look up ── compute ── check before ── apply ── check after ── read the payload
//	└────────── or one upsert, if it is simple ──┘
//
// The planner supplies the requests that have filters in them: the match, the rules and the payload.
package writeplan

import (
	"cmp"
	"maps"
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// Match is how an update or a delete finds its nodes.
type Match struct {
	// Blocks end with the one that [Rows] has completed.
	Blocks []dql.Block
	Params []dql.ParamDecl
	// Fetch is the request of those blocks alone.
	Fetch *plan.Fetch
	// Single means that the filter is expected to pick one node.
	Single bool
}

// Options steer the planning of one write.
type Options struct {
	// Match is nil for an add, and where the filter and the rules let no node through.
	Match *Match
	// Off holds the optimisations that may not be used.
	Off plan.Optimisation
	// NeedsRoots means that something besides the payload needs the uids of the nodes, as a webhook does.
	NeedsRoots bool
	// PayloadAfterCommit means that the payload reads what Dgraph gets right only once it is committed.
	PayloadAfterCommit bool
}

func (o Options) on(optimisation plan.Optimisation) bool { return o.Off&optimisation == 0 }

// Steps returns the steps of a write whose Guards and Payload are planned.
func Steps(w *plan.Write, options Options) []plan.Step {
	payload := plan.ReadPayload{AfterCommit: options.PayloadAfterCommit}
	if w.Action != model.Add && options.Match == nil {
		return []plan.Step{payload}
	}
	storage := storageOf(w)
	before, after := checks(w)
	reads := slices.Concat([]plan.Step{lookUp(w, options.Match, storage), plan.Compute{}}, before)
	if guess := oneUpsert(w, options, storage); guess != nil {
		guess.Otherwise = append(reads, plan.Apply{})
		return slices.Concat([]plan.Step{guess}, after, []plan.Step{payload})
	}
	// A delete's payload shows the nodes as they were.
	if w.Action == model.Delete {
		return slices.Concat(reads, []plan.Step{payload, plan.Apply{}}, after)
	}
	return slices.Concat(reads, []plan.Step{plan.Apply{}}, after, []plan.Step{payload})
}

// checks sorts the rules into those of stored nodes, which are tested before the
// write, and those of new nodes, which can be tested only once they are written.
func checks(w *plan.Write) (before, after []plan.Step) {
	byTitle := func(a, b model.Guard) int { return cmp.Compare(w.Guards[a].Title, w.Guards[b].Title) }
	for _, guard := range slices.SortedFunc(maps.Keys(w.Guards), byTitle) {
		switch guard.Action {
		case model.Add:
			after = append(after, plan.CheckRule{Guard: guard})
		case model.Update:
			before = append(before, plan.CheckRule{Guard: guard})
		}
	}
	return before, after
}
