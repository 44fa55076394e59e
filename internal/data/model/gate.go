package model

import (
	"slices"
	"strings"
)

// Gate holds every @fieldAuth(query:) rule that must hold for a caller to read a field: its own, those of
// other fields on its predicate and, for an edge, those of the fields that read the same links backwards.
type Gate struct {
	// Near holds the rules on the node that has the field, and Far those on the node that a link leads to, by object type.
	Near, Far map[*Type][]*Rule
}

// RulesOn returns the @fieldAuth rules for an action of those fields of t that hold values which f reads.
// They all count, or one field would be a way round another's rule.
func (t *Type) RulesOn(f *Field, action Action) []*Rule {
	var rules []*Rule
	for _, other := range t.Fields {
		if rule := other.Rules[action]; rule != nil && f.readsValuesOf(other) {
			rules = append(rules, rule)
		}
	}
	return rules
}

func (f *Field) readsValuesOf(other *Field) bool {
	if f.Pred.Name != other.Pred.Name || f.Pred.Reverse != other.Pred.Reverse {
		return false
	}
	if f.Pred.Reverse {
		// Each such field keeps only the nodes of its own type.
		return f.Target == other.Target || slices.ContainsFunc(f.Target.Objects, other.Target.Includes)
	}
	// A field may try several languages, as in "de:en", where "." stands for any.
	tags := strings.Split(f.Pred.Lang, ":")
	return f.Pred == other.Pred || slices.Contains(tags, other.Pred.Lang) || slices.Contains(tags, ".")
}
