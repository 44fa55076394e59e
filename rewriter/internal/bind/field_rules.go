package bind

import (
	"slices"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// permitsField holds of the nodes of f.Owner on which the caller may read, add or update the field. It says nothing of the
// rules on the node itself, nor of those on the other side of a link. Reads go through [binder.shown] instead.
func (b *binder) permitsField(f *model.Field, action model.Action) filter.Node {
	if !b.schema.HasRules {
		return filter.True
	}
	return b.byObjectType(f.Owner, func(object *model.Type) []*model.Rule { return object.RulesOn(f, action) })
}

// byObjectType holds of the nodes of type t that pass all the field rules of their object type.
func (b *binder) byObjectType(t *model.Type, rulesOf func(object *model.Type) []*model.Rule) filter.Node {
	if b.inRule || b.tuning.Loading || len(t.Objects) == 0 {
		return filter.True
	}
	// Where an interface's types add no rule of their own, there is no need to tell them apart.
	first := rulesOf(t.Objects[0])
	alike, open := true, true
	var byType []filter.Node
	for _, object := range t.Objects {
		rules := rulesOf(object)
		permitted := b.allFieldRules(rules)
		alike = alike && slices.Equal(rules, first)
		open = open && filter.Is(permitted, filter.True)
		byType = append(byType, filter.All(filter.IsType{Type: object}, permitted))
	}
	if alike || open {
		return b.allFieldRules(first)
	}
	return filter.Any(byType...)
}

func (b *binder) allFieldRules(rules []*model.Rule) filter.Node {
	terms := make([]filter.Node, len(rules))
	for i, rule := range rules {
		if b.fieldRules == nil {
			b.fieldRules = map[*model.Rule]filter.Node{}
		}
		if b.fieldRules[rule] == nil {
			b.fieldRules[rule] = b.atOneMoment(b.rule(rule, filter.False), model.Read)
		}
		terms[i] = b.countRule(b.fieldRules[rule])
	}
	return filter.All(terms...)
}
