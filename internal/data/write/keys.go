package write

import (
	"fmt"
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// existing finds the stored node that an input names by its ID, or else by any of its @id values.
func (w *writer) existing(in *plan.Input) (node dql.Node, exists bool, err error) {
	if in.HasUID {
		stored := w.known.ByUID[in.UID]
		if !stored.Is(in.Type) {
			return node, false, fmt.Errorf(`ID "%#x" isn't a %s`, in.UID, in.Type.Name)
		}
		return stored.Node, true, nil
	}
	for _, k := range in.Keys {
		for _, stored := range w.known.ByKey[k.Fact()] {
			if !stored.Is(in.Type) {
				continue
			}
			if exists && stored.Node != node {
				return node, false, fmt.Errorf("the @id values given for one %s, such as %s, belong to multiple nodes", in.Type.Name, describe(k))
			}
			node, exists = stored.Node, true
		}
	}
	return node, exists, nil
}

// claimKeys gives a node its @id values, if neither a stored node nor another of this write has them.
func (w *writer) claimKeys(d *draft, in *plan.Input) error {
	for _, k := range in.Keys {
		if err := w.checkFree(d, k); err != nil {
			return err
		}
		key := k.Fact()
		if slices.Contains(w.byKey[key], d) {
			continue
		}
		clashes := func(other *draft) bool { return scope(d.typ, k).Includes(other.typ) }
		if slices.ContainsFunc(w.byKey[key], clashes) {
			return fmt.Errorf("duplicate XID found: this mutation would give two nodes %s", describe(k))
		}
		w.byKey[key] = append(w.byKey[key], d)
	}
	return nil
}

// checkFree fails if a stored node other than d has the key.
func (w *writer) checkFree(d *draft, k plan.Key) error {
	within := scope(d.typ, k)
	for _, stored := range w.known.ByKey[k.Fact()] {
		if stored.Node == d.node || !stored.Is(within) {
			continue
		}
		err := fmt.Errorf("id %s already exists for field %s inside %s", k.Value, k.Field.Name, kindAndName(within))
		// As in Dgraph, the caller does not learn of a node that may be hidden.
		if hasReadRule(stored.ObjectType(within)) {
			return fmt.Errorf("%w: %w", ErrDenied, err)
		}
		return err
	}
	return nil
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
