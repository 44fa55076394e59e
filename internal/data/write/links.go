package write

import (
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
	// in is the object that asks for it.
	in *plan.Input
}

// EditKind says what an input does to an edge.
type EditKind int

// The kinds of edit, in the order in which they take effect.
const (
	UnlinkAll EditKind = iota
	Connect
	Unlink
)

// Displaces says whose stored links an edit of a field must know: those of its own node, and those of its target.
func Displaces(kind EditKind, f *model.Field) (own, targets bool) {
	// Dgraph deletes a to-one link whatever its target is, so the target is checked here.
	own = kind == UnlinkAll || !f.List && (f.Inverse != nil || kind == Unlink || guardedInReverse(f))
	targets = kind != UnlinkAll && f.Inverse != nil && !f.Inverse.List
	return own, targets
}

// guardedInReverse reports whether a field that reads the edge in reverse has a rule or is required, so that its old target matters.
func guardedInReverse(f *model.Field) bool {
	return f.Storage.Reverse && slices.ContainsFunc(f.Target.WithObjects(), func(t *model.Type) bool {
		return slices.ContainsFunc(f.OtherSides(t), func(side *model.Field) bool { return side.Rules != nil || side.Required() })
	})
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

// links plays edits through on the part of the graph that they touch.
type links struct {
	// stored and current hold the targets of the slots that have been read: as they were, and for to-one slots as they are now.
	stored, current map[facts.Slot][]dql.Node
	// assigned holds the to-one slots that the input itself has filled.
	assigned map[facts.Slot]dql.Node
	// changed holds the net change of each half of a link, true for a set, and order lists its keys.
	changed map[link]bool
	order   []link
	// played lists each link that has been made or cut, also to make room for another.
	played []edit
	// losses are the stored links whose target loses its half because the slot is given another node.
	losses []edit
}

// newLinks makes room for about that many edits, each of which changes both halves of a link.
func newLinks(known *facts.Facts, edits int) *links {
	return &links{
		stored: known.Links, current: maps.Clone(known.Links), assigned: map[facts.Slot]dql.Node{},
		changed: make(map[link]bool, 2*edits), order: make([]link, 0, 2*edits), played: make([]edit, 0, edits),
	}
}

// play takes the edits by their kinds, so that the order of the input's keys does not matter. TargetsOf gives what a null unlinks.
func (l *links) play(edits []edit, targetsOf func(facts.Edge) []dql.Node) error {
	slices.SortStableFunc(edits, func(a, b edit) int { return int(a.kind - b.kind) })
	for _, e := range edits {
		switch e.kind {
		case UnlinkAll:
			for _, target := range targetsOf(facts.Edge{Node: e.from, Field: e.field}) {
				e.to = target
				l.cut(e)
			}
		case Connect:
			if err := l.connect(e); err != nil {
				return err
			}
		case Unlink:
			l.cut(e)
		}
	}
	return nil
}

// netChanges returns the links that end up otherwise than they were stored, each as a Connect or an Unlink, and the
// edits that came to nothing. Where neither side holds one node the stored link is not known, so each that was played counts.
func (l *links) netChanges() (changes, idle []edit) {
	for _, e := range l.played {
		half := link{facts.Slot{Node: e.from, Pred: e.field.Pred}, e.to}
		single := !e.field.List
		if back, paired := e.field.WayBack(); !single && paired && !back.List {
			half, single = link{facts.Slot{Node: e.to, Pred: back.Pred}, e.from}, true
		}
		if single {
			linked := slices.Contains(l.current[half.Slot], half.to)
			if linked == slices.Contains(l.stored[half.Slot], half.to) || linked != (e.kind == Connect) {
				idle = append(idle, e)
				continue
			}
		}
		changes = append(changes, e)
	}
	return changes, idle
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

func (l *links) connect(e edit) error {
	if err := l.makeRoom(e); err != nil {
		return err
	}
	if back := e.field.Inverse; back != nil {
		if err := l.makeRoom(edit{from: e.to, field: back, to: e.from, in: e.in}); err != nil {
			return err
		}
		l.set(e.to, back, e.from)
	}
	l.set(e.from, e.field, e.to)
	l.played = append(l.played, e)
	return nil
}

// makeRoom frees a to-one slot for a new target, and removes the old target's half of the pair too.
func (l *links) makeRoom(e edit) error {
	f := e.field
	if f.List {
		return nil
	}
	slot := facts.Slot{Node: e.from, Pred: f.Pred}
	if other, taken := l.assigned[slot]; taken && other != e.to {
		if f.Presets != nil {
			return presetByServer(e.in, f)
		}
		return refuse(e.in, "%s holds one node, and this mutation would give the same %s two", f, f.Owner.Name)
	}
	l.assigned[slot] = e.to
	// The stored target loses its link even if a null in the same write has cut it already.
	for _, old := range l.stored[slot] {
		if old == e.to {
			continue
		}
		loss := edit{kind: Unlink, from: e.from, field: f, to: old, in: e.in}
		l.cut(loss)
		if f.Inverse != nil {
			l.losses = append(l.losses, loss)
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
func (l *links) cut(e edit) {
	// Dgraph keeps a reverse edge in step by itself.
	if !e.field.Pred.Reverse {
		l.cutHalf(e.from, e.field.Half(), e.to)
	}
	if back, paired := e.field.WayBack(); paired {
		l.cutHalf(e.to, back, e.from)
	}
	e.kind = Unlink
	l.played = append(l.played, e)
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
