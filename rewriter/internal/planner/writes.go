package planner

import (
	"reflect"
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/rewriter/internal/bind"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
	"github.com/gql2dql/gql2dql/rewriter/internal/writeplan"
)

// guessedWrites is how many nodes a mutation is taken to touch.
const guessedWrites = 10

// write plans the requests of a mutation field, and has writeplan put them in order.
func (p *planner) write(f *bind.Field) plan.Field {
	out, w := f.Out, f.Write.Plan
	p.writing = true
	out.Write = w
	if p.Tuning.Loading && w.Action == model.Add {
		w.Adding = func(inputs []*plan.Input) *plan.Write {
			joined := &plan.Write{Action: model.Add, Type: w.Type, Mode: w.Mode, Inputs: inputs}
			joined.Steps = writeplan.Steps(joined, writeplan.Options{})
			return joined
		}
		return out
	}
	if w.Atomic {
		p.reads = &w.Reads
		// A cursor is sought in an index, which lacks what the transaction has written.
		p.off |= plan.SeekCursor
	}
	match := p.match(w, f.Write.Where)
	w.Guards = p.guards(w, f.Write.Guards)
	p.committed = true
	out.Object = p.payload(w, f.Write.Payload, mostWritten(w, f.Write.Where))
	p.committed = false
	w.Steps = writeplan.Steps(w, writeplan.Options{
		Match: match, Expect: f.Write.Expect, Off: p.off, NeedsRoots: out.Remote != nil, PayloadAfterCommit: f.Write.PayloadAfterCommit,
	})
	if _, guessed := w.Steps[0].(*plan.Guess); guessed {
		p.used |= plan.OneUpsert
	}
	return out
}

// match plans the filter of an update or a delete. It returns nil if no node can pass.
func (p *planner) match(w *plan.Write, where filter.Node) *writeplan.Match {
	if w.Action == model.Add || filter.Is(where, filter.False) {
		return nil
	}
	r := p.request()
	p.choosing = hasChoices(where)
	nodes := r.matched(w, where)
	r.result(plan.RowsKey, writeplan.Rows(w, nodes.block()))
	fetch := r.fetch("match the nodes to " + string(w.Action))
	return &writeplan.Match{Blocks: r.query.Blocks, Params: r.query.Params, Fetch: fetch, Single: nodes.size <= 1}
}

// payload plans the request for a write's selection on at most that many nodes, and returns the shape of its value.
func (p *planner) payload(w *plan.Write, selection []*bind.Field, most float64) *plan.Object {
	r, given := p.followUp(guessedWrites)
	given.most = most
	r.keys = []string{plan.NumUIDsKey, plan.MessageKey}
	fields := make([]plan.Field, len(selection))
	for i, entry := range selection {
		fields[i] = entry.Out
		switch {
		case entry.Rows != nil:
			nodes := r.among(w.Type, entry.Rows.Where, given)
			// The field's own name may be a word of DQL.
			entry.Out.Part = plan.RowsKey
			fields[i] = r.rootRows(entry, &nodes)
		case entry.Out.Part == plan.MessageKey:
			fields[i].Slot = 1
		}
	}
	if onlyIDs(w.Type, fields, r.query.Blocks) && !slices.ContainsFunc(selection, selectsRecursive) {
		for _, block := range r.query.Blocks {
			w.Listed = append(w.Listed, block.Name)
		}
	} else {
		w.Payload = r.fetch("read the payload")
	}
	return &plan.Object{Keys: r.keys, Unordered: true, Variants: []plan.Variant{{Fields: fields}}}
}

// onlyIDs reports whether a payload's request would tell the write no more than the uids that it has.
func onlyIDs(t *model.Type, fields []plan.Field, blocks []dql.Block) bool {
	for _, block := range blocks {
		plain := dql.Block{Name: block.Name, Func: dql.InParam(plan.UIDs), Filter: dql.Type(t.Dgraph), Fields: []dql.Field{{Source: dql.UID{}}}}
		if block.Name == "" || len(block.Fields) != 1 || !reflect.DeepEqual(block, plain) {
			return false
		}
	}
	return !slices.ContainsFunc(fields, func(f plan.Field) bool { return f.Kind != plan.Constant && f.Kind != plan.Leaf && f.Kind != plan.Nodes })
}
