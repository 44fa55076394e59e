package gqlschema

import (
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/validator"

	"github.com/gql2dql/gql2dql/internal/data/dialect"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

// parseRules reads @auth. Graph rules are queries, so the API must exist.
func (l *loader) parseRules() {
	for _, t := range l.schema.Types {
		directives := l.defs[t.Name].Directives.ForNames("auth")
		if len(directives) == 0 {
			continue
		}
		if len(directives) > 1 {
			l.errorf(directives[1].Position, "type %s has @auth twice; join the rules in one", t.Name)
		}
		l.schema.HasRules = true
		t.Rules = map[model.Action]*model.Rule{}
		for _, arg := range directives[0].Arguments {
			t.Rules[model.Action(arg.Name)] = l.parseRule(t, arg.Value)
		}
	}
}

func (l *loader) parseRule(t *model.Type, v *ast.Value) *model.Rule {
	rule := &model.Rule{}
	if v.Kind != ast.ObjectValue || len(v.Children) != 1 {
		l.errorf(v.Position, "@auth on %s: a rule has exactly one of and, or, not and rule", t.Name)
		return rule
	}
	var err error
	switch key, operand := v.Children[0].Name, v.Children[0].Value; key {
	case "and":
		rule.And = l.parseRuleList(t, operand)
	case "or":
		rule.Or = l.parseRuleList(t, operand)
	case "not":
		rule.Not = l.parseRule(t, operand)
	case "rule":
		if text := strings.TrimSpace(operand.Raw); strings.HasPrefix(text, "{") {
			rule.Claim, err = parseClaimRule(text)
		} else {
			rule.Graph, err = l.parseGraphRule(t, text)
		}
	default:
		err = fmt.Errorf("%q is not one of and, or, not and rule", key)
	}
	if err != nil {
		l.errorf(v.Position, "@auth on %s: %v", t.Name, err)
	}
	return rule
}

func (l *loader) parseRuleList(t *model.Type, v *ast.Value) []*model.Rule {
	if v.Kind != ast.ListValue || len(v.Children) < 2 {
		l.errorf(v.Position, "@auth on %s: and and or take a list of two rules or more", t.Name)
		return nil
	}
	rules := make([]*model.Rule, len(v.Children))
	for i, item := range v.Children {
		rules[i] = l.parseRule(t, item.Value)
	}
	return rules
}

var claimRule = regexp.MustCompile(`(?s)^\{\s*\$([^\s:]+)\s*:\s*\{\s*(\w+)\s*:(.*)\}\s*\}$`)

func parseClaimRule(text string) (*model.ClaimRule, error) {
	match := claimRule.FindStringSubmatch(text)
	if match == nil {
		return nil, errors.New(`write a claim rule as {$ROLE: {eq: "admin"}}, and start a graph rule with "query"`)
	}
	rule := &model.ClaimRule{Name: match[1]}
	// A float64 would make neighbouring ids past 2^53 equal.
	decoder := json.NewDecoder(strings.NewReader(match[3]))
	decoder.UseNumber()
	var operand any
	if !json.Valid([]byte(match[3])) || decoder.Decode(&operand) != nil || operand == nil {
		return nil, fmt.Errorf("the operand of %s must be a JSON value other than null", match[2])
	}
	switch match[2] {
	case "eq":
		rule.OneOf = []any{operand}
	case "in":
		values, isList := operand.([]any)
		if !isList {
			return nil, errors.New("in takes a list")
		}
		rule.OneOf = values
	case "regexp":
		// Unlike a filter's, this pattern has no slashes around it.
		pattern, isString := operand.(string)
		if !isString {
			return nil, errors.New("regexp takes a string")
		}
		var err error
		rule.Pattern, err = regexp.Compile(pattern)
		return rule, err
	default:
		return nil, fmt.Errorf("a claim rule takes eq, in or regexp, not %s", match[2])
	}
	return rule, nil
}

func (l *loader) parseGraphRule(t *model.Type, text string) (*model.GraphRule, error) {
	doc, err := dialect.ParseQuery(text, 0)
	if err != nil {
		return nil, errors.New(syntaxMessage(err))
	}
	if len(doc.Operations) != 1 || len(doc.Operations[0].SelectionSet) != 1 {
		return nil, errors.New("a graph rule is exactly one query")
	}
	op, name := doc.Operations[0], "query"+t.Name
	if root, isField := op.SelectionSet[0].(*ast.Field); !isField || root.Name != name {
		return nil, fmt.Errorf("a graph rule must call %s", name)
	}
	// The validator scans Query for each rule, so with all its fields loading would be quadratic.
	api := *l.schema.API
	api.Query = &ast.Definition{Kind: ast.Object, Name: "Query"}
	if list := l.lists[t]; list != nil {
		api.Query.Fields = ast.FieldList{list}
	}
	if errs := validator.ValidateWithRules(&api, doc, nil); len(errs) > 0 {
		return nil, errors.New(errs[0].Message)
	}
	return &model.GraphRule{Type: t, Operation: op}, nil
}
