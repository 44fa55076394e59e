package write

import (
	"fmt"
	"maps"
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/facts"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// edit is one change to an edge that the input asks for.
type edit struct {
	kind  EditKind
	from  dql.Node
	field *model.Field
	to    dql.Node
	// in is the object that names the target.
	in *plan.Input
}

// EditKind says what an input does to an edge.
type EditKind int

// The kinds of edit.
const (
	Connect EditKind = iota
	Unlink
	UnlinkAll
)

// Displaces says whose stored links an edit of a field must know: those of its own node, and those of its target.
func Displaces(kind EditKind, f *model.Field) (own, targets bool) {
	// Dgraph deletes a to-one link whatever its target is, so the target is checked here.
	own = kind == UnlinkAll || !f.List && (f.Inverse != nil || kind == Unlink)
	targets = kind != UnlinkAll && f.Inverse != nil && !f.Inverse.List
	return own, targets
}

// displaced lists the edges whose stored links the edits must know.
func displaced(edits []edit) []facts.Edge {
	var edges []facts.Edge
	for _, e := range edits {
		own, targets := Displaces(e.kind, e.field)
		if own {
			edges = append(edges, facts.Edge{Node: e.from, Field: e.field})
		}
		if targets {
			edges = append(edges, facts.Edge{Node: e.to, Field: e.field.Inverse})
		}
	}
	return edges
}

type link struct {
	facts.Slot
	to dql.Node
}

// loss is a stored node from which a link is taken, because it moves to another.
type loss struct {
	node dql.Node
	typ  *model.Type
}

// links plays edits through on the part of the graph that they touch.
type links struct {
	// current holds the targets of the to-one slots, and the stored targets of the lists that have been read.
	current map[facts.Slot][]dql.Node
	// assigned holds the to-one slots that the input itself has filled.
	assigned map[facts.Slot]dql.Node
	// changed holds the net change of each link, true for a set, and order lists its keys.
	changed map[link]bool
	order   []link
	losses  []loss
}

func newLinks(known *facts.Facts) *links {
	return &links{current: maps.Clone(known.Links), assigned: map[facts.Slot]dql.Node{}, changed: map[link]bool{}}
}

func (l *links) play(edits []edit) error {
	for _, e := range edits {
		switch e.kind {
		case Connect:
			if err := l.connect(e.from, e.field, e.to); err != nil {
				return blame(e.in, err)
			}
		case Unlink:
			l.cut(e.from, e.field, e.to)
		case UnlinkAll:
			for _, target := range l.current[facts.Slot{Node: e.from, Pred: e.field.Pred}] {
				l.cut(e.from, e.field, target)
			}
		}
	}
	return nil
}

// triples returns the net effect of the edits.
func (l *links) triples() (del, set dql.Triples) {
	for _, change := range l.order {
		triple := dql.Triple{Subject: change.Node, Pred: change.Pred, Object: change.to}
		_, assigned := l.assigned[change.Slot]
		switch {
		case l.changed[change]:
			set = append(set, triple)
		case assigned && len(l.current[change.Slot]) > 0:
			// Setting a to-one link replaces the old one.
		case change.Node.Blank == "" && change.to.Blank == "":
			del = append(del, triple)
		}
	}
	return del, set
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

// makeRoom frees a to-one slot for a new target, and removes the old target's half of the pair too.
func (l *links) makeRoom(node dql.Node, f *model.Field, target dql.Node) error {
	if f.List {
		return nil
	}
	slot := facts.Slot{Node: node, Pred: f.Pred}
	if other, taken := l.assigned[slot]; taken && other != target {
		return fmt.Errorf("%s holds one node, and this mutation would give the same %s two", f, f.Owner.Name)
	}
	l.assigned[slot] = target
	for _, old := range l.current[slot] {
		if old != target && f.Inverse != nil {
			l.cut(node, f, old)
			l.losses = append(l.losses, loss{old, f.Target})
		}
	}
	return nil
}

func (l *links) set(node dql.Node, f *model.Field, target dql.Node) {
	slot := facts.Slot{Node: node, Pred: f.Pred}
	if !f.List {
		for _, old := range l.current[slot] {
			l.record(link{slot, old}, false)
		}
		l.current[slot] = []dql.Node{target}
	}
	l.record(link{slot, target}, true)
}

// cut removes a link and its other half.
func (l *links) cut(from dql.Node, f *model.Field, to dql.Node) {
	// Dgraph keeps a reverse edge in step by itself.
	if !f.Pred.Reverse {
		l.cutHalf(from, f.Half(), to)
	}
	if back, paired := f.WayBack(); paired {
		l.cutHalf(to, back, from)
	}
}

func (l *links) cutHalf(node dql.Node, half model.Half, target dql.Node) {
	slot := facts.Slot{Node: node, Pred: half.Pred}
	if !half.List {
		if !slices.Contains(l.current[slot], target) {
			return
		}
		l.current[slot] = nil
	}
	l.record(link{slot, target}, false)
}

func (l *links) record(change link, set bool) {
	if _, known := l.changed[change]; !known {
		l.order = append(l.order, change)
	}
	l.changed[change] = set
}
