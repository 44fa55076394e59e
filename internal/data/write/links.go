package write

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/record"
)

// step is one change to an edge that the input asks for.
type step struct {
	kind  stepKind
	from  dql.Node
	field *model.Field
	to    dql.Node
	in    *plan.Input // what names to
}

type stepKind int

const (
	connect stepKind = iota
	unlink
	unlinkAll
)

// slot is one predicate of one node.
type slot struct {
	node dql.Node
	pred dql.Pred
}

type link struct {
	slot
	to dql.Node
}

// links plays steps through on the part of the graph that they touch.
type links struct {
	// current holds the targets of the slots that have been read or written.
	current map[slot][]dql.Node
	loaded  map[slot]bool
	// assigned holds the to-one slots that the input itself has filled.
	assigned map[slot]dql.Node
	// changed holds the net change of each link, true for a set, in the order of order.
	changed map[link]bool
	order   []link
	// losers are the stored nodes that a moved link was taken from.
	losers map[*model.Type][]dql.Node
	// supposeLinked takes each link that is to be removed as stored, for a preview.
	supposeLinked bool
}

func newLinks() links {
	return links{
		current: map[slot][]dql.Node{}, loaded: map[slot]bool{}, assigned: map[slot]dql.Node{},
		changed: map[link]bool{}, losers: map[*model.Type][]dql.Node{},
	}
}

// displaces says whose stored links a step on a field must know: those of its own node, and those of its target.
func displaces(kind stepKind, f *model.Field) (own, targets bool) {
	// Dgraph deletes a to-one link whatever its target, so the target is checked here.
	own = kind == unlinkAll || !f.List && (f.Inverse != nil || kind == unlink)
	return own, kind != unlinkAll && f.Inverse != nil && !f.Inverse.List
}

// load reads, in one request, the stored links that the steps may displace and that the lookup has not brought.
func (l *links) load(store Store, steps []step) error {
	var fields []*model.Field
	wanted := map[*model.Field][]uint64{}
	want := func(node dql.Node, f *model.Field) {
		if node.Blank == "" && !l.loaded[slot{node, f.Pred}] && !l.supposeLinked {
			if wanted[f] == nil {
				fields = append(fields, f)
			}
			wanted[f] = append(wanted[f], node.UID)
		}
	}
	for _, s := range steps {
		own, targets := displaces(s.kind, s.field)
		if own {
			want(s.from, s.field)
		}
		if targets {
			want(s.to, s.field.Inverse)
		}
	}
	if len(fields) == 0 {
		return nil
	}
	var q dql.Query
	for i, f := range fields {
		slices.Sort(wanted[f])
		q.Blocks = append(q.Blocks, linksBlock(i+1, dql.UIDs(slices.Compact(wanted[f])...), f))
	}
	blocks, err := read(store, request("read the links that may be displaced", q.Blocks), nil)
	for i, f := range fields {
		l.remember(blocks[q.Blocks[i].Name], f)
	}
	return err
}

// linksBlock reads an edge of some nodes and, where the way back holds one node, that too.
func linksBlock(number int, nodes dql.Func, f *model.Field) dql.Block {
	id := dql.Field{Source: dql.UID{}}
	edge := dql.Field{Alias: "to", Source: f.Pred, Fields: []dql.Field{id}}
	if back, paired := wayBack(f); paired && !back.list {
		edge.Fields = append(edge.Fields, dql.Field{Alias: "to", Source: back.pred, Fields: []dql.Field{id}})
	}
	return dql.Block{Name: "links" + strconv.Itoa(number), Func: nodes, Fields: []dql.Field{id, edge}}
}

// half is one direction of a link.
type half struct {
	pred dql.Pred
	list bool
}

func halfOf(f *model.Field) half { return half{f.Pred, f.List} }

// wayBack returns the other half of a field's links: its inverse, or the edge that it reads in reverse.
func wayBack(f *model.Field) (back half, paired bool) {
	switch {
	case f.Pred.Reverse:
		return half{dql.Pred{Name: f.Pred.Name}, f.Storage.List}, true
	case f.Inverse != nil:
		return halfOf(f.Inverse), true
	}
	return half{}, false
}

// remember takes the reply to a [linksBlock], before any step is played.
func (l *links) remember(rows record.Nodes, f *model.Field) {
	keep := func(r record.Node, pred dql.Pred) {
		targets := make([]dql.Node, len(r.To))
		for i, target := range r.To {
			targets[i].UID = uint64(target.UID)
		}
		l.current[slot{dql.Node{UID: uint64(r.UID)}, pred}] = targets
	}
	back, paired := wayBack(f)
	for _, r := range rows {
		l.loaded[slot{dql.Node{UID: uint64(r.UID)}, f.Pred}] = true
		if keep(r, f.Pred); paired && !back.list {
			for _, target := range r.To {
				keep(target, back.pred)
			}
		}
	}
}

// apply plays the steps through and returns their net effect.
func (l *links) apply(steps []step) (del, set dql.Triples, err error) {
	for _, s := range steps {
		switch s.kind {
		case connect:
			if err := l.connect(s.from, s.field, s.to); err != nil {
				return nil, nil, blame(s.in, err)
			}
		case unlink:
			l.cut(s.from, s.field, s.to)
		case unlinkAll:
			for _, target := range slices.Clone(l.current[slot{s.from, s.field.Pred}]) {
				l.cut(s.from, s.field, target)
			}
		}
	}
	for _, change := range l.order {
		triple := dql.Triple{Subject: change.node, Pred: change.pred, Object: change.to}
		_, assigned := l.assigned[change.slot]
		switch {
		case l.changed[change]:
			set = append(set, triple)
		case assigned && len(l.current[change.slot]) > 0: // setting a to-one link replaces the old one
		case change.node.Blank == "" && change.to.Blank == "":
			del = append(del, triple)
		}
	}
	return del, set, nil
}

func (l *links) connect(from dql.Node, f *model.Field, to dql.Node) error {
	if err := l.makeRoom(from, f, to); err != nil {
		return err
	}
	if f.Inverse != nil {
		if err := l.makeRoom(to, f.Inverse, from); err != nil {
			return err
		}
		l.set(to, f.Inverse, from)
	}
	l.set(from, f, to)
	return nil
}

// makeRoom frees a to-one slot for a new target, and takes the old one's half of the pair too.
func (l *links) makeRoom(node dql.Node, f *model.Field, target dql.Node) error {
	if f.List {
		return nil
	}
	s := slot{node, f.Pred}
	if other, taken := l.assigned[s]; taken && other != target {
		return fmt.Errorf("%s holds one node, and this mutation would give the same %s two", f, f.Owner.Name)
	}
	l.assigned[s] = target
	for _, old := range slices.Clone(l.current[s]) {
		if old != target && f.Inverse != nil {
			l.cut(node, f, old)
			l.losers[f.Target] = append(l.losers[f.Target], old)
		}
	}
	return nil
}

func (l *links) set(node dql.Node, f *model.Field, target dql.Node) {
	s := slot{node, f.Pred}
	if !f.List {
		for _, old := range l.current[s] {
			l.record(link{s, old}, false)
		}
		l.current[s] = nil
	}
	l.current[s] = append(l.current[s], target)
	l.record(link{s, target}, true)
}

// cut removes a link and its other half.
func (l *links) cut(from dql.Node, f *model.Field, to dql.Node) {
	if !f.Pred.Reverse { // Dgraph keeps that side itself
		l.cutHalf(from, halfOf(f), to)
	}
	if back, paired := wayBack(f); paired {
		l.cutHalf(to, back, from)
	}
}

func (l *links) cutHalf(node dql.Node, h half, target dql.Node) {
	s := slot{node, h.pred}
	if !h.list {
		if !l.supposeLinked && !slices.Contains(l.current[s], target) {
			return
		}
		l.current[s] = nil
	}
	l.record(link{s, target}, false)
}

func (l *links) record(change link, set bool) {
	if _, known := l.changed[change]; !known {
		l.order = append(l.order, change)
	}
	l.changed[change] = set
}
