package write

import (
	"regexp"
	"slices"
	"strconv"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/facts"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// A nested object may name a stored node and have other values too. Dgraph's endpoint drops those.
// A deep write stores them, and a strict one refuses them unless they are stored already.

// mention is such an object in a strict write, and the edge that it was given to.
type mention struct {
	node *draft
	in   *plan.Input
	via  facts.Edge
}

// besideReference deals with the other values of an object that names the stored node d.
func (w *writer) besideReference(d *draft, in *plan.Input, via facts.Edge) error {
	if !w.Deep && !w.Strict {
		return nil
	}
	names := func(k plan.Key) bool { return w.hasKey(d, k) || slices.Contains(w.byKey[k.Fact()], d) }
	switch {
	case in.OnlyNames() && every(in.Keys, names):
		return nil
	case !w.Deep:
		w.mentions = append(w.mentions, mention{d, in, via})
		return nil
	case slices.Contains(d.filledBy, in):
		return nil // An update gives the same object to all its nodes.
	case d.typ.NoUpdate:
		return forbid(in, "@generate does not let a %s be updated", d.typ.Name)
	}
	w.updateAlso(d, in, "")
	if err := w.claimKeys(d, in.Keys, in); err != nil {
		return err
	}
	return w.fill(d, in, via.Field)
}

// noteFiller refuses an object that gives a stored node other values than an earlier one has.
// Two nodes for one to-one edge are found when the links are played.
func (w *writer) noteFiller(d *draft, in *plan.Input) error {
	for _, earlier := range d.filledBy {
		if f := w.disagreement(earlier, in); f != nil {
			return refuse(in, "two objects give the same %s different values for %s", d.typ.Name, f.Name)
		}
	}
	d.filledBy = append(d.filledBy, in)
	return nil
}

func (w *writer) disagreement(a, b *plan.Input) *model.Field {
	for _, x := range a.Values {
		for _, y := range b.Values {
			ignored := (x.Null || y.Null) && !w.Strict
			same := x.Null == y.Null && containsAll(x.Field, x.Values, y.Values) && containsAll(x.Field, y.Values, x.Values)
			if x.Field.Name == y.Field.Name && !ignored && !same {
				return x.Field
			}
		}
	}
	for _, x := range a.Links {
		for _, y := range b.Links {
			if x.Field.Name == y.Field.Name && x.Null != y.Null && w.Strict {
				return x.Field
			}
		}
	}
	return nil
}

func containsAll(f *model.Field, values, wanted []dql.Value) bool {
	have := make(map[dql.Value]bool, len(values))
	for _, v := range values {
		have[canonical(f, v)] = true
	}
	return every(wanted, func(v dql.Value) bool { return have[canonical(f, v)] })
}

// checkMentions refuses the values beside a reference that a deep write would change.
// A field that is hidden from the caller counts as empty, so that the answer tells nothing of it.
func (w *writer) checkMentions() error {
	// Comparing one level can find mentions on the next.
	for len(w.mentions) > 0 {
		level := w.mentions
		w.mentions = nil
		if err := w.readMentioned(level); err != nil {
			return err
		}
		for _, m := range level {
			f, err := w.difference(m)
			if err != nil {
				return err
			}
			if f != nil {
				return refuse(m.in, "this object names a stored %s, and its %s is not what you can see there; leave that out, or pass deep: true to update it", m.node.typ.Name, f.Name)
			}
		}
	}
	return nil
}

func (w *writer) readMentioned(level []mention) error {
	var slots []facts.Slot
	var edges []facts.Edge
	var readable screening
	for _, m := range level {
		for _, a := range m.in.Values {
			if a.Field != m.in.Type.Password {
				slots = append(slots, facts.Slot{Node: m.node.node, Pred: a.Field.Pred})
				readable.add(model.FieldGuard(m.node.field(a.Field), model.Read), m.node.node)
			}
		}
		for _, link := range m.in.Links {
			edges = append(edges, facts.Edge{Node: m.node.node, Field: m.node.field(link.Field)})
		}
	}
	if err := ask(w, w.known.AskStored("read the values that stand beside references", slots)); err != nil {
		return err
	}
	if err := w.screenLinks(edges); err != nil {
		return err
	}
	return w.screen(&readable)
}

// difference returns a field in which a mention differs from its node, or nil.
func (w *writer) difference(m mention) (*model.Field, error) {
	for _, a := range m.in.Values {
		same, err := w.holdsAlready(m, a)
		if !same || err != nil {
			return a.Field, err
		}
	}
	for _, link := range m.in.Links {
		edge := facts.Edge{Node: m.node.node, Field: m.node.field(link.Field)}
		linked := w.visibleTargets(edge)
		if link.Null && len(linked) > 0 {
			return link.Field, nil
		}
		// An object may name the parent that it is being given to.
		if back := m.via.Field.Inverse; back != nil && back.Name == link.Field.Name {
			linked = append(linked, m.via.Node)
		}
		for _, target := range link.Targets {
			d, err := w.reference(target)
			if d == nil || !slices.Contains(linked, d.node) {
				return link.Field, err
			}
			if err := w.besideReference(d, target, edge); err != nil {
				return nil, err
			}
		}
	}
	return nil, nil
}

func (w *writer) holdsAlready(m mention, a plan.Assignment) (bool, error) {
	// Comparing a password would be a way to guess it.
	if a.Field == m.in.Type.Password {
		return a.Null, nil
	}
	text := w.known.Stored(facts.Slot{Node: m.node.node, Pred: a.Field.Pred})
	if text == nil || !w.passes(model.FieldGuard(m.node.field(a.Field), model.Read), m.node.node) {
		return len(a.Values) == 0, nil
	}
	if a.Null {
		return false, nil
	}
	if a.Field.Embedding || a.Field.Scalar.Geo() {
		return every(a.Values, func(v dql.Value) bool { return sameNumbers(a.Field, v.String(), string(text)) }), nil
	}
	stored, err := w.storedLiterals(m.node.node, a.Field)
	return containsAll(a.Field, stored, a.Values), err
}

var number = regexp.MustCompile(`-?[0-9][0-9.]*(?:[eE][-+]?[0-9]+)?`)

// sameNumbers compares two texts of a vector or a geometry. Dgraph keeps only 32 bits of a vector's numbers.
func sameNumbers(f *model.Field, a, b string) bool {
	bits := 64
	if f.Embedding {
		bits = 32
	}
	return slices.EqualFunc(number.FindAllString(a, -1), number.FindAllString(b, -1), func(x, y string) bool {
		first, _ := strconv.ParseFloat(x, bits) // The pattern has matched them.
		second, _ := strconv.ParseFloat(y, bits)
		return first == second
	})
}
