package write

import (
	"cmp"
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/facts"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// candidates returns the stored nodes of an object's type that have its ID, or else any of its @id values.
func (w *writer) candidates(in *plan.Input) []facts.Node {
	var nodes []facts.Node
	if in.HasUID {
		nodes = append(nodes, w.known.ByUID[in.UID])
	} else {
		for _, k := range in.Keys {
			nodes = append(nodes, w.known.ByKey[k.Fact()]...)
		}
	}
	return slices.DeleteFunc(nodes, func(node facts.Node) bool { return !node.Is(in.Type) })
}

// screenReferences finds, in strict mode, which of the nodes that the input names are hidden from the caller.
func (w *writer) screenReferences() error {
	if !w.Strict || w.Guards == nil {
		return nil
	}
	var named screening
	w.EachInput(func(in *plan.Input, nested bool) {
		if in.Preset && nested || !nested && !w.Upsert {
			return
		}
		for _, node := range w.candidates(in) {
			named.add(readGuard(in.Type), node.Node)
		}
	})
	if err := w.screen(&named); err != nil {
		return err
	}
	w.hidden = map[dql.Node]bool{}
	for guard, uids := range named.uids {
		for _, uid := range uids {
			w.hidden[dql.Node{UID: uid}] = !w.passes(guard, dql.Node{UID: uid})
		}
	}
	return nil
}

// reference returns the stored node that a nested object names, or nil.
func (w *writer) reference(in *plan.Input) (*draft, error) { return w.existing(in, in, in.Preset) }

// existing returns the stored node that an object names, or nil. Unless evenHidden is set, a hidden one does not count.
func (w *writer) existing(named, blamed *plan.Input, evenHidden bool) (*draft, error) {
	nodes := slices.DeleteFunc(w.candidates(named), func(node facts.Node) bool { return w.hidden[node.Node] && !evenHidden })
	switch {
	case len(nodes) == 0 && named.HasUID:
		return nil, fail(NotFound, blamed, `ID "%#x" isn't a %s`, named.UID, named.Type.Name)
	case len(nodes) == 0:
		return nil, nil
	case slices.ContainsFunc(nodes, func(node facts.Node) bool { return node.Node != nodes[0].Node }):
		last := named.Keys[len(named.Keys)-1]
		return nil, fail(DuplicateKey, blamed, "the @id values given for one %s, such as %s, belong to multiple nodes", named.Type.Name, describe(last))
	}
	return w.draftOf(nodes[0], named.Type), nil
}

// claimKeys gives a node some @id values, if neither a stored node nor another of this write has them.
func (w *writer) claimKeys(d *draft, keys []plan.Key, in *plan.Input) error {
	for _, k := range keys {
		if err := w.checkFree(d, k, in); err != nil {
			return err
		}
		key := k.Fact()
		if slices.Contains(w.byKey[key], d) {
			continue
		}
		clashes := func(other *draft) bool { return scope(d.typ, k).Includes(other.typ) }
		if slices.ContainsFunc(w.byKey[key], clashes) {
			return givenTwice(in, k)
		}
		w.byKey[key] = append(w.byKey[key], d)
	}
	return nil
}

func givenTwice(in *plan.Input, k plan.Key) error {
	return fail(DuplicateKey, in, "duplicate XID found: this mutation would give two nodes %s", describe(k))
}

// checkFree fails if a stored node other than d has the key.
func (w *writer) checkFree(d *draft, k plan.Key, in *plan.Input) error {
	within := scope(d.typ, k)
	for _, stored := range w.known.ByKey[k.Fact()] {
		if stored.Node == d.node || !stored.Is(within) {
			continue
		}
		err := fail(DuplicateKey, in, "id %s already exists for field %s inside %s", k.Value, k.Field.Name, kindAndName(within))
		if w.Strict {
			// A reference to a hidden node must first fail in any way that one to no node would.
			w.takenKey = cmp.Or(w.takenKey, err)
			return nil
		}
		// As in Dgraph, the caller does not learn of a node that may be hidden.
		err.Quiet = w.quiet() && hasReadRule(stored.ObjectType(within))
		return err
	}
	return nil
}

// reportTakenKey fails a strict write that has met a taken key, or leaves that to the plan if there are rules to test first.
func (w *writer) reportTakenKey() error {
	if w.takenKey == nil {
		return nil
	}
	if len(w.changes.Demands) == 0 {
		return w.takenKey
	}
	w.changes.TakenKey = w.takenKey
	return nil
}

// hasKey reports whether a stored node has an @id value already.
func (w *writer) hasKey(d *draft, k plan.Key) bool {
	return slices.ContainsFunc(w.known.ByKey[k.Fact()], func(stored facts.Node) bool { return stored.Node == d.node })
}

// scope returns the type within which a key of an object type is unique.
func scope(object *model.Type, k plan.Key) *model.Type {
	if k.Field.SharedKey {
		return k.Field.Declarer
	}
	return object
}

func kindAndName(t *model.Type) string {
	if len(t.Objects) == 1 && t.Objects[0] == t {
		return "type " + t.Name
	}
	return "some implementing type of interface " + t.Name
}

func hasReadRule(t *model.Type) bool {
	return t.Rules[model.Read] != nil || slices.ContainsFunc(t.Interfaces, hasReadRule)
}

func describe(k plan.Key) string { return k.Field.Name + ": " + k.Value.DQL().String() }
