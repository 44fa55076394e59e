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

// slot is one edge of one node.
type slot struct {
	node dql.Node
	pred string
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

// load reads, in one request, the stored links that the steps may displace.
func (l *links) load(store Store, steps []step) error {
	var fields []*model.Field
	wanted := map[*model.Field][]uint64{}
	want := func(node dql.Node, f *model.Field) {
		if s := (slot{node, f.Pred.Name}); node.Blank == "" && !l.loaded[s] {
			if l.loaded[s] = true; wanted[f] == nil {
				fields = append(fields, f)
			}
			wanted[f] = append(wanted[f], node.UID)
		}
	}
	for _, s := range steps {
		inverse := s.field.Inverse
		// Dgraph deletes a to-one link whatever its target, so the target is checked here.
		if s.kind == unlinkAll || !s.field.List && (inverse != nil || s.kind == unlink) {
			want(s.from, s.field)
		}
		if s.kind != unlinkAll && inverse != nil && !inverse.List {
			want(s.to, inverse)
		}
	}
	if len(fields) == 0 {
		return nil
	}
	blocks, err := read(store, linksRequest(fields, wanted), nil)
	for i, f := range fields {
		for _, r := range blocks["links"+strconv.Itoa(i+1)] {
			l.remember(r, f)
			for _, target := range r.To {
				if f.Inverse != nil && !f.Inverse.List {
					l.remember(target, f.Inverse)
				}
			}
		}
	}
	return err
}

func linksRequest(fields []*model.Field, wanted map[*model.Field][]uint64) *plan.Fetch {
	var q dql.Query
	id := dql.Field{Source: dql.UID{}}
	for i, f := range fields {
		edge := dql.Field{Alias: "to", Source: f.Pred, Fields: []dql.Field{id}}
		if f.Inverse != nil && !f.Inverse.List {
			edge.Fields = append(edge.Fields, dql.Field{Alias: "to", Source: f.Inverse.Pred, Fields: []dql.Field{id}})
		}
		slices.Sort(wanted[f])
		q.Blocks = append(q.Blocks, dql.Block{Name: "links" + strconv.Itoa(i+1), Func: dql.UIDs(wanted[f]...), Fields: []dql.Field{id, edge}})
	}
	return &plan.Fetch{Title: "read the links that may be displaced", DQL: q.String()}
}

// remember takes a slot's stored targets. Nothing has been sent yet, so what earlier steps set is newer.
func (l *links) remember(r record.Node, f *model.Field) {
	s := slot{dql.Node{UID: uint64(r.UID)}, f.Pred.Name}
	if _, written := l.current[s]; written && !f.List {
		return
	}
	for _, target := range r.To {
		l.current[s] = append(l.current[s], dql.Node{UID: uint64(target.UID)})
	}
}

// apply plays the steps through and returns their net effect.
func (l *links) apply(steps []step) (Mutation, error) {
	for _, s := range steps {
		switch s.kind {
		case connect:
			if err := l.connect(s.from, s.field, s.to); err != nil {
				return Mutation{}, blame(s.in, err)
			}
		case unlink:
			l.cut(s.from, s.field, s.to)
		case unlinkAll:
			for _, target := range slices.Clone(l.current[slot{s.from, s.field.Pred.Name}]) {
				l.cut(s.from, s.field, target)
			}
		}
	}
	var m Mutation
	for _, change := range l.order {
		triple := dql.Triple{Subject: change.node, Pred: dql.Pred{Name: change.pred}, Object: change.to}
		_, replaced := l.assigned[change.slot]
		switch {
		case l.changed[change]:
			m.Set = append(m.Set, triple)
		case !replaced: // setting a to-one link replaces the old one
			m.Delete = append(m.Delete, triple)
		}
	}
	l.order = nil
	clear(l.changed)
	clear(l.assigned)
	return m, nil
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
	s := slot{node, f.Pred.Name}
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
	s := slot{node, f.Pred.Name}
	if !f.List {
		l.current[s] = nil
	}
	l.current[s] = append(l.current[s], target)
	l.record(link{s, target}, true)
}

// cut removes a link and its other half.
func (l *links) cut(from dql.Node, f *model.Field, to dql.Node) {
	l.cutHalf(from, f, to)
	if f.Inverse != nil {
		l.cutHalf(to, f.Inverse, from)
	}
}

func (l *links) cutHalf(node dql.Node, f *model.Field, target dql.Node) {
	s := slot{node, f.Pred.Name}
	if !f.List {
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
