package rules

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
func (r *reader) warnHiddenWrites() {

	for _, t := range r.Model.Types {
		if t.Kind != ast.Object {
			continue
		}
		var open []string
		for _, action := range []model.Action{model.Update, model.Delete} {
			if r.offers(t, action) && !implies(combinedRule(t, action), combinedRule(t, model.Read)) {
				open = append(open, string(action))
			}
		}
		if len(open) > 0 {
			r.Warnf(r.Defs[t.Name].Position, "type %s: its rules may let a caller %s a node that the query rule hides; "+
				"such a node is skipped, and with --hidden-writes allow it is written as in Dgraph", t.Name, strings.Join(open, " or "))
		}
	}
}

// offers reports whether some generated mutation applies the action to nodes of t. An upsert counts as an update.
func (r *reader) offers(t *model.Type, action model.Action) bool {
	generated := func(name string) bool {
		root := r.Model.Mutations[name]
		return root != nil && root.Type != nil
	}
	if action == model.Update && len(t.Keys) > 0 && generated("add"+t.Name) {
		return true
	}
	return slices.ContainsFunc(t.WithInterfaces(), func(owner *model.Type) bool { return generated(string(action) + owner.Name) })
}

// combinedRule joins a type's rule and its interfaces'. An And without entries always holds.
func combinedRule(t *model.Type, action model.Action) *model.Rule {
	whole := &model.Rule{And: []*model.Rule{}}
	for _, owner := range t.WithInterfaces() {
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
