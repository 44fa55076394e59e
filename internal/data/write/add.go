package write

import (
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

func (w *writer) add() error {
	// All top-level nodes come first, so that any nested object can refer to any of them.
	roots := make([]*draft, len(w.Inputs))
	var upserted []uint64
	for i, in := range w.Inputs {
		root, err := w.top(in)
		if err != nil {
			return blame(in, err)
		}
		roots[i] = root
		if root.stored() {
			upserted = append(upserted, root.node.UID)
		}
	}
	protected, err := w.failing(w.Type, upserted, model.Update, model.Read)
	if err != nil {
		return err
	}
	for i, root := range roots {
		// As in Dgraph, an upsert skips what the caller may not update.
		if protected[root.node.UID] {
			continue
		}
		w.changes.Roots = append(w.changes.Roots, root.node)
		if err := w.fill(root, w.Inputs[i], nil); err != nil {
			return err
		}
	}
	w.changes.Count = len(w.created)
	return w.link()
}

// top resolves an entry of an add's input.
func (w *writer) top(in *plan.Input) (*draft, error) {
	if w.Upsert {
		node, exists, err := w.existing(in)
		if err != nil {
			return nil, err
		}
		if exists {
			d := &draft{node: node, typ: in.Type, definition: in}
			return d, w.claimKeys(d, in)
		}
	}
	d, err := w.create(in)
	if err != nil {
		return nil, err
	}
	d.definition = in
	return d, nil
}
