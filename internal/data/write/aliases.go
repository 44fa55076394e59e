package write

import (
	"slices"

	"github.com/gql2dql/gql2dql/internal/data/facts"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// A type may have several @id fields, so one new node can be named in several ways: {mail: "m"} here, {badge: "b"}
// there, and {mail: "m", badge: "b"} further on. The node gets all its keys when it is first met, so that
// the order of the mentions makes no difference.

// findAliases lists, by each of their keys, the objects that give a new node more than one.
func (w *writer) findAliases() error {
	var visit func(in *plan.Input, nested bool)
	visit = func(in *plan.Input, nested bool) {
		stored := (nested || w.Upsert) && len(w.candidates(in)) > 0
		if stored && nested && !w.Deep {
			return // Nothing in it is written.
		}
		if len(in.Keys) > 1 && !stored && !in.HasUID && in != w.Set {
			if w.aliases == nil {
				w.aliases = map[facts.Key][]*plan.Input{}
			}
			for _, k := range in.Keys {
				w.aliases[k.Fact()] = append(w.aliases[k.Fact()], in)
			}
		}
		for _, link := range in.Links {
			for _, target := range link.Targets {
				visit(target, true)
			}
		}
	}
	for _, in := range w.Inputs {
		visit(in, false)
	}
	if w.Set != nil {
		visit(w.Set, false)
	}
	return nil
}

// allKeys returns the keys of a new node: those that an object gives it, and those that stand beside any of them elsewhere.
func (w *writer) allKeys(in *plan.Input) ([]plan.Key, error) {
	keys := slices.Clip(in.Keys)
	for i := 0; i < len(keys); i++ {
		for _, other := range w.aliases[keys[i].Fact()] {
			if !other.Type.Includes(in.Type) {
				continue
			}
			for _, k := range other.Keys {
				j := slices.IndexFunc(keys, func(have plan.Key) bool { return have.Field.Name == k.Field.Name })
				if j < 0 {
					keys = append(keys, k)
				} else if keys[j].Value != k.Value {
					return nil, givenTwice(other, keys[i])
				}
			}
		}
	}
	return keys, nil
}
