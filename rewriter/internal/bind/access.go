package bind

import (
	"encoding/json"
	"reflect"
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
	"github.com/gql2dql/gql2dql/rewriter/internal/input"
	"github.com/gql2dql/gql2dql/rewriter/internal/operation"
)

// among narrows a condition to the nodes that the caller may read. Every set
// of nodes passes through here: at the root directly, and along an edge by
// [binder.along], the only maker of a [filter.Hop].
func (b *binder) among(t *model.Type, where filter.Node) filter.Node {
	if b.uncommitted {
		avoidScans(where)
	}
	return filter.All(where, b.countRule(b.permits(t, model.Read)))
}

// along returns the nodes along an edge that pass where and that the caller may read.
func (b *binder) along(edge *model.Field, where filter.Node) filter.Hop {
	// Dgraph checks the type along a reverse edge. It has no nested filters, and
	// no rule can vouch for a deleted node.
	typed := edge.Pred.Reverse || filter.Nested(where) || !filter.Is(b.permits(edge.Target, model.Read), filter.True)
	return b.gateHop(filter.Hop{Edge: edge, Where: b.among(edge.Target, where), Typed: typed})
}

// readRule returns the caller's rule on nodes of type t, or nil if it does not depend on the node.
func (b *binder) readRule(t *model.Type) filter.Node {
	rule := b.permits(t, model.Read)
	if _, constant := rule.(filter.Const); constant {
		return nil
	}
	return rule
}

// onValues tests the rule again where totals give values away.
func (b *binder) onValues(totals *Totals) filter.Node {
	rule := b.readRule(totals.Type)
	if rule == nil || !slices.ContainsFunc(totals.Fields, func(total Total) bool { return total.Measure.Field != nil }) {
		return filter.True
	}
	return filter.InVariables(rule)
}

// permits holds of the nodes of type t on which the caller may act. An object
// type answers to its own rule and to those of its interfaces.
func (b *binder) permits(t *model.Type, action model.Action) filter.Node {
	if !b.schema.HasRules || b.inRule || b.tuning.Loading {
		return filter.True
	}
	if t.Kind == ast.Object && len(t.Interfaces) == 0 {
		return b.ownRule(t, action)
	}
	if t.Kind == ast.Object {
		terms := []filter.Node{b.ownRule(t, action)}
		for _, in := range t.Interfaces {
			terms = append(terms, b.ownRule(in, action))
		}
		return filter.All(terms...)
	}
	// The interface's own rule is the same for all its types, so it is tested once.
	var byType []filter.Node
	differs := false
	for _, object := range t.Objects {
		terms := []filter.Node{b.ownRule(object, action)}
		for _, in := range object.Interfaces {
			if in != t {
				terms = append(terms, b.ownRule(in, action))
			}
		}
		rule := filter.All(terms...)
		differs = differs || !filter.Is(rule, filter.True)
		byType = append(byType, filter.All(filter.IsType{Type: object}, rule))
	}
	if !differs {
		return b.ownRule(t, action)
	}
	return filter.All(b.ownRule(t, action), filter.Any(byType...))
}

func (b *binder) ownRule(t *model.Type, action model.Action) filter.Node {
	rule, key := t.Rules[action], model.Guard{Type: t, Action: action}
	// In strict mode the update rule must hold afterwards too, unless @authAfter takes its place.
	if rule == nil && action == model.AfterUpdate && b.schema.StrictWrites {
		rule = t.Rules[model.Update]
	}
	if rule == nil {
		return filter.True
	}
	if b.permitted == nil {
		b.permitted = map[model.Guard]filter.Node{}
	}
	if b.permitted[key] == nil {
		b.permitted[key] = b.atOneMoment(b.rule(rule, filter.False), action)
	}
	return b.permitted[key]
}

// rule returns a rule as a filter. A graph rule whose claims are missing
// becomes deny, which is whichever constant denies after the nots above it.
func (b *binder) rule(rule *model.Rule, deny filter.Const) filter.Node {
	switch {
	case rule.And != nil:
		return filter.All(b.rules(rule.And, deny, filter.False)...)
	case rule.Or != nil:
		return filter.Any(b.rules(rule.Or, deny, filter.True)...)
	case rule.Not != nil:
		return filter.Negate(b.rule(rule.Not, !deny))
	case rule.Claim == nil:
		return b.graphRule(rule.Graph, deny)
	}
	// A claim that fails its test counts for no more than a missing one.
	if !claimHolds(rule.Claim, b.claims[rule.Claim.Name]) {
		return filter.False
	}
	b.claimsRead = append(b.claimsRead, rule.Claim.Name)
	return filter.True
}

// rules returns the terms of an and or an or. If one is the constant that decides the whole, only its claims count as read.
func (b *binder) rules(rules []*model.Rule, deny, deciding filter.Const) []filter.Node {
	terms := make([]filter.Node, len(rules))
	before := len(b.claimsRead)
	for i, rule := range rules {
		start := len(b.claimsRead)
		terms[i] = b.rule(rule, deny)
		if filter.Is(terms[i], deciding) {
			b.claimsRead = slices.Delete(b.claimsRead, before, start)
			return terms[i : i+1]
		}
	}
	return terms
}

// claimHolds tests each entry of a claim that is a list.
func claimHolds(rule *model.ClaimRule, claim any) bool {
	switch value := claim.(type) {
	case nil:
		return false
	case []any:
		return slices.ContainsFunc(value, func(entry any) bool { return claimHolds(rule, entry) })
	case json.Number:
		return slices.ContainsFunc(rule.OneOf, func(want any) bool {
			number, isNumber := want.(json.Number)
			return isNumber && scalar.SameNumber(string(number), string(value))
		})
	case string:
		if rule.Pattern != nil {
			return rule.Pattern.MatchString(value)
		}
	}
	return slices.ContainsFunc(rule.OneOf, func(want any) bool { return reflect.DeepEqual(want, claim) })
}

func (b *binder) graphRule(rule *model.GraphRule, deny filter.Const) filter.Node {
	vars, complete := input.CoerceClaims(b.schema.API, rule.Operation, b.claims)
	if !complete {
		return deny
	}
	for _, variable := range rule.Operation.VariableDefinitions {
		b.claimsRead = append(b.claimsRead, variable.Variable)
	}
	inner := &binder{schema: b.schema, tuning: b.tuning, vars: vars, inRule: true}
	root, _ := rule.Operation.SelectionSet[0].(*ast.Field) // checked when the schema loaded
	rows := inner.rows(rule.Type, nil, operation.Merged{root}, &cascade{})
	if rows.First != 0 || rows.Offset != 0 {
		inner.failf(nil, "first and offset are not supported at the root of a rule")
	}
	if inner.err != nil {
		b.failf(nil, "%s: %s", rule.Site, inner.err.Message)
		return deny
	}
	if b.atomic {
		avoidScans(rows.Where)
	}
	return rows.Where
}
