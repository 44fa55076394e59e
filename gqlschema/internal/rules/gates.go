package rules

import (
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

// setGates gives a gate to each field that some @fieldAuth(query:) hides, its own or another field's.
func (r *reader) setGates() {
	gated := map[*dql.Predicate]bool{}
	var reversed []*model.Field
	for _, t := range r.Model.Types {
		for _, f := range t.Fields {
			if !f.Stored() {
				continue
			}
			r.setGate(f)
			gated[f.Storage] = gated[f.Storage] || f.Gate != nil
			if f.Pred.Reverse {
				reversed = append(reversed, f)
			}
		}
	}
	// DQL's has(~p) tells of the links from every type, so it needs a gate even if the field's own are all shown.
	for _, f := range reversed {
		if f.Gate == nil && gated[f.Storage] {
			f.Gate = &model.Gate{}
		}
	}
}

func (r *reader) setGate(f *model.Field) {
	gate := &model.Gate{Near: map[*model.Type][]*model.Rule{}, Far: map[*model.Type][]*model.Rule{}}
	hidden := false
	for _, owner := range f.Owner.Objects {
		if f.Target == nil {
			gate.Near[owner] = owner.RulesOn(f, model.Read)
			hidden = hidden || len(gate.Near[owner]) > 0
			continue
		}
		for _, target := range f.Target.Objects {
			near, far := linkRules(owner, f.Pred, target)
			hidden = hidden || len(near)+len(far) > 0
			// A read tests each end of a link alone, so the rules at one end cannot depend on the type at the other.
			if !setOnce(gate.Near, owner, near) || !setOnce(gate.Far, target, far) {
				r.Errorf(f.Def.Position, "field %s: @fieldAuth(query:) hides its links from %s to %s in another way than its other links; "+
					"put the pair and the rule on the interface, or give each type an edge of its own", f, owner.Name, target.Name)
				return
			}
		}
	}
	if hidden {
		f.Gate = gate
	}
}

// setOnce records the rules of a type. It reports false if the type has other rules already.
func setOnce(byType map[*model.Type][]*model.Rule, t *model.Type, rules []*model.Rule) bool {
	if earlier, isSet := byType[t]; isSet {
		return slices.Equal(earlier, rules)
	}
	byType[t] = rules
	return true
}

// linkRules returns the query rules of all the fields that read a link along pred from one object type to another.
// Near are those of the first type, and far those of the second.
func linkRules(from *model.Type, pred dql.Pred, to *model.Type) (near, far []*model.Rule) {
	// Each predicate here leads from the first type to the second, and its opposite leads back. An inverse adds another.
	forwards := []dql.Pred{pred}
	add := func(another dql.Pred) {
		if !slices.Contains(forwards, another) {
			forwards = append(forwards, another)
		}
	}
	for i := 0; i < len(forwards); i++ {
		for _, f := range edgesOn(from, forwards[i], to) {
			near = withQueryRule(near, f)
			if f.Inverse != nil {
				add(opposite(f.Inverse.Pred))
			}
		}
		for _, f := range edgesOn(to, opposite(forwards[i]), from) {
			far = withQueryRule(far, f)
			if f.Inverse != nil {
				add(f.Inverse.Pred)
			}
		}
	}
	return near, far
}

// edgesOn lists the fields of one object type that read pred and may lead to another.
func edgesOn(from *model.Type, pred dql.Pred, to *model.Type) []*model.Field {
	var edges []*model.Field
	for _, f := range from.Fields {
		if f.Pred == pred && f.Target != nil && f.Target.Includes(to) {
			edges = append(edges, f)
		}
	}
	return edges
}

func opposite(pred dql.Pred) dql.Pred { return dql.Pred{Name: pred.Name, Reverse: !pred.Reverse} }

func withQueryRule(rules []*model.Rule, f *model.Field) []*model.Rule {
	if rule := f.Rules[model.Read]; rule != nil {
		return append(rules, rule)
	}
	return rules
}
