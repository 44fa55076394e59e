package write

import (
	"slices"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

func (w *writer) add() error {
	// All top-level nodes come first, so that any nested object can refer to any of them.
	roots := make([]*draft, len(w.Inputs))
	guards := []model.Guard{{Type: w.Type, Action: model.Update}}
	if !w.HiddenWrites {
		guards = append(guards, readGuard(w.Type))
	}
	var upserted screening
	for i, in := range w.Inputs {
		root, err := w.top(in)
		if err != nil {
			return err
		}
		roots[i] = root
		for _, guard := range guards {
			if root.stored() {
				upserted.add(guard, root.node)
			}
		}
	}
	if err := w.screen(&upserted); err != nil {
		return err
	}
	for i, root := range roots {
		in := w.Inputs[i]
		fails := func(guard model.Guard) bool { return !w.passes(guard, root.node) }
		if root.stored() && slices.ContainsFunc(guards, fails) {
			if w.quiet() {
				continue // As in Dgraph, an upsert skips what the caller may not update.
			}
			return forbid(in, "the %s that this would update is protected", w.Type.Name)
		}
		if root.stored() {
			w.markUpdated(root, in)
		}
		w.changes.Roots = append(w.changes.Roots, root.node)
		if err := w.fill(root, in, nil); err != nil {
			return err
		}
	}
	if err := w.finishDrafts(); err != nil {
		return err
	}
	err := w.link()
	w.changes.Count = len(w.created)
	return err
}

// top resolves an entry of an add's input.
func (w *writer) top(in *plan.Input) (*draft, error) {
	if w.Upsert {
		d, err := w.upserted(in)
		if d != nil || err != nil {
			return d, err
		}
	}
	d, err := w.create(in)
	if err != nil {
		return nil, err
	}
	d.definition = in
	return d, nil
}

// upserted returns the stored node that an entry of an upsert names, or nil. A preset @id names it too.
func (w *writer) upserted(in *plan.Input) (*draft, error) {
	named := *in
	if preset := w.preset(in.Type, model.Add); preset != nil {
		named.Keys = slices.Concat(in.Keys, preset.Patch.Keys)
	}
	d, err := w.existing(&named, in, w.HiddenWrites)
	if d == nil || err != nil {
		return nil, err
	}
	for _, k := range named.Keys {
		if slices.Contains(w.byKey[k.Fact()], d) {
			return nil, givenTwice(in, k)
		}
	}
	return d, w.claimKeys(d, named.Keys, in)
}
