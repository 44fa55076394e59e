package planner

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/write"
	"github.com/gql2dql/gql2dql/rewriter/internal/bind"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// guessedWrites is how many nodes a mutation is taken to touch.
const guessedWrites = 10

// write plans the requests of a mutation field that can be known before it runs.
func (p *planner) write(f *bind.Field) plan.Field {
	out, w := f.Out, f.Write.Plan
	p.writing = true
	if w.Action != model.Add && !filter.Is(f.Write.Where, filter.False) {
		r := p.request()
		p.choosing = hasChoices(f.Write.Where)
		nodes := r.rootSet(w.Type, f.Write.Where)
		block, lookups := write.Complete(w, nodes.block())
		r.result(plan.RowsKey, block)
		matching := slices.Clip(r.query.Blocks)
		r.query.Blocks = append(r.query.Blocks, lookups...)
		w.Match = r.fetch("match the nodes to " + string(w.Action))
		if !w.Match.Sums && len(w.Match.Scans)+len(w.Match.Doubts) == 0 {
			w.Matching, w.Single = matching, nodes.size <= 1
		}
	}
	w.Guards = map[plan.Guard]*plan.Fetch{}
	for _, guard := range f.Write.Guards {
		r, given := p.followUp(guessedWrites)
		block := r.among(guard.Type, guard.Where, given).block()
		block.Fields = []dql.Field{{Source: dql.UID{}}}
		r.result(plan.RowsKey, block)
		w.Guards[guard.Guard] = r.fetch(fmt.Sprintf("check the %s rule of %s", guard.Action, guard.Type.Name))
	}
	r, given := p.followUp(guessedWrites)
	r.keys = []string{plan.NumUIDsKey, plan.MessageKey}
	fields := make([]plan.Field, len(f.Write.Payload))
	for i, entry := range f.Write.Payload {
		switch fields[i] = entry.Out; {
		case entry.Rows != nil:
			nodes := r.among(w.Type, entry.Rows.Where, given)
			entry.Out.Part = plan.RowsKey // the field's own name may be a word of DQL
			fields[i] = r.rootRows(entry, &nodes)
		case entry.Out.Part == plan.MessageKey:
			fields[i].Slot = 1
		}
	}
	if onlyIDs(w.Type, fields, r.query.Blocks) {
		for _, block := range r.query.Blocks {
			w.Listed = append(w.Listed, block.Name)
		}
	} else {
		if w.Payload = r.fetch("read the payload"); w.PayloadAfterCommit {
			w.Payload.Title += ", after the commit"
		}
	}
	out.Write, out.Object = w, &plan.Object{Keys: r.keys, Unordered: true, Variants: []plan.Variant{{Fields: fields}}}
	return out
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
