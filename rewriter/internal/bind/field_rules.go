package bind

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
)

// permitsField holds of the nodes of f.Owner on which the caller may read, add or update the field.
// It says nothing of the rules on the node itself, nor of those on the other side of a link.
func (b *binder) permitsField(f *model.Field, action model.Action) filter.Node {
	if !b.schema.HasRules || b.inRule || b.tuning.Loading {
		return filter.True
	}
	return b.permitsValues(f.Owner, f.Pred, action)
}

// permitsValues holds of the nodes of type t on which the caller may act on what pred reads.
// The rules of every field on that predicate count, or one field would be a way round another's rule.
func (b *binder) permitsValues(t *model.Type, pred dql.Pred, action model.Action) filter.Node {
	if t.Kind == ast.Object || len(t.Objects) == 0 {
		return b.allFieldRules(t.RulesOn(pred, action))
	}
	// Where an interface's types add no rule of their own, there is no need to tell them apart.
	first := t.Objects[0].RulesOn(pred, action)
	alike, open := true, true
	var byType []filter.Node
	for _, object := range t.Objects {
		rules := object.RulesOn(pred, action)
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
			b.fieldRules[rule] = b.rule(rule, filter.False)
		}
		terms[i] = b.fieldRules[rule]
	}
	return filter.All(terms...)
}
