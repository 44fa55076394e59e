// Package writeplan puts the steps of a write in order. That order is written here and nowhere else:
//
//	look up ── expect ── cascade ── compute ── check before ── apply ── check after ── read the payload
//	└─────────────────────── or one upsert, if it is simple ───────┘
//
// The planner supplies the requests that have filters in them: the match, the rules and the payload.
package writeplan

import (
	"cmp"
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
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
	// Expect tests the number of the nodes that match.
	Expect []scalar.Test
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
	var expect []plan.Step
	if options.Expect != nil {
		expect = append(expect, plan.Expect{Tests: options.Expect})
	}
	if w.Action != model.Add && options.Match == nil {
		return append(expect, payload)
	}
	storage := storageOf(w)
	reads := append([]plan.Step{lookUp(w, options.Match, storage)}, expect...)
	if cascades(w) {
		reads = append(reads, plan.Cascade{})
	}
	before, after := checks(w)
	reads = slices.Concat(reads, []plan.Step{plan.Compute{}}, before)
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

func cascades(w *plan.Write) bool {
	return w.Action == model.Delete && slices.ContainsFunc(ownEdges(w), func(f *model.Field) bool { return f.CascadeDelete })
}

// checks returns the steps that look at the nodes as they are before the write, and those that look at them afterwards.
// The rules come before @unique, so that a caller who may not write learns nothing of what is taken.
func checks(w *plan.Write) (before, after []plan.Step) {
	var guards []model.Guard
	for guard, rule := range w.Guards {
		if rule != nil {
			guards = append(guards, guard)
		}
	}
	slices.SortFunc(guards, func(a, b model.Guard) int { return cmp.Compare(a.String(), b.String()) })
	for _, guard := range guards {
		if guard.AfterWrite() {
			after = append(after, plan.CheckRule{Guard: guard})
		} else {
			before = append(before, plan.CheckRule{Guard: guard})
		}
	}
	if w.Extended && w.Action != model.Delete {
		after = append(after, plan.CheckUnique{})
	}
	if w.Strict {
		after = append(after, plan.CheckRequired{})
	}
	return before, after
}
