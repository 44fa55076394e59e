package gqlschema

import (
	"reflect"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/formatter"

	"github.com/gql2dql/gql2dql/internal/data/model"
)

// warnHiddenWrites names each type for which --hidden-writes matters: its
// update or delete rule may permit a node that its query rule hides.
func (l *loader) warnHiddenWrites() {
	if len(l.errs) > 0 {
		return
	}
	for _, t := range l.schema.Types {
		if t.Kind != ast.Object {
			continue
		}
		var open []string
		for _, action := range []model.Action{model.Update, model.Delete} {
			if l.offers(t, action) && !implies(wholeRule(t, action), wholeRule(t, model.Read)) {
				open = append(open, string(action))
			}
		}
		if len(open) > 0 {
			l.warnf(l.defs[t.Name].Position, "type %s: its rules may let a caller %s a node that the query rule hides; "+
				"such a node is skipped, and with --hidden-writes allow it is written as in Dgraph", t.Name, strings.Join(open, " or "))
		}
	}
}

// offers reports whether a mutation does that to nodes of t. An upsert updates.
func (l *loader) offers(t *model.Type, action model.Action) bool {
	generated := func(name string) bool {
		root := l.schema.Mutations[name]
		return root != nil && root.Type != nil
	}
	return action == model.Update && len(t.Keys) > 0 && generated("add"+t.Name) ||
		slices.ContainsFunc(append([]*model.Type{t}, t.Interfaces...), func(by *model.Type) bool { return generated(string(action) + by.Name) })
}

// wholeRule joins a type's rule and its interfaces'. An And without entries always holds.
func wholeRule(t *model.Type, action model.Action) *model.Rule {
	whole := &model.Rule{And: []*model.Rule{}}
	for _, owner := range append([]*model.Type{t}, t.Interfaces...) {
		if rule := owner.Rules[action]; rule != nil {
			whole.And = append(whole.And, rule)
		}
	}
	return whole
}

// implies reports whether the form of two rules shows that b holds wherever a does.
func implies(a, b *model.Rule) bool {
	fromA := func(part *model.Rule) bool { return implies(a, part) }
	toB := func(part *model.Rule) bool { return implies(part, b) }
	switch {
	case b.And != nil:
		return all(b.And, fromA)
	case a.Or != nil:
		return all(a.Or, toB)
	case a.And != nil || b.Or != nil:
		return slices.ContainsFunc(a.And, toB) || slices.ContainsFunc(b.Or, fromA)
	case a.Not != nil && b.Not != nil:
		return implies(b.Not, a.Not)
	case a.Graph != nil && b.Graph != nil:
		return operationText(a.Graph.Operation) == operationText(b.Graph.Operation)
	case a.Claim == nil || b.Claim == nil || a.Claim.Name != b.Claim.Name:
		return false
	case a.Claim.Pattern != nil:
		return b.Claim.Pattern != nil && a.Claim.Pattern.String() == b.Claim.Pattern.String()
	}
	return all(a.Claim.OneOf, func(value any) bool {
		return slices.ContainsFunc(b.Claim.OneOf, func(other any) bool { return reflect.DeepEqual(value, other) })
	})
}

func all[T any](items []T, holds func(T) bool) bool {
	return !slices.ContainsFunc(items, func(item T) bool { return !holds(item) })
}

func operationText(op *ast.OperationDefinition) string {
	var b strings.Builder
	unnamed := *op
	unnamed.Name = ""
	formatter.NewFormatter(&b).FormatQueryDocument(&ast.QueryDocument{Operations: ast.OperationList{&unnamed}})
	return b.String()
}
