// Package rules reads the access rules of @auth, @authAfter and @fieldAuth into the model.
// A claim rule tests the caller's token, and a graph rule is a query that a node must match. It also warns of write rules
// that permit nodes which the query rule hides.
package rules

import (
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/validator"

	"github.com/gql2dql/gql2dql/gqlschema/internal/sdl"
	"github.com/gql2dql/gql2dql/internal/data/dialect"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

type reader struct {
	*sdl.Schema
	listQueries map[*model.Type]*ast.FieldDefinition
}

// Read reads every rule. Graph rules are checked against the API, so that must exist.
// listQueries holds the queryT field of each type that has one.
func Read(s *sdl.Schema, listQueries map[*model.Type]*ast.FieldDefinition) {
	r := &reader{Schema: s, listQueries: listQueries}
	for _, t := range r.Model.Types {
		r.parseTypeRules(t)
	}
	r.parseFieldRules()
	if r.Model.HidesFields && !r.Failed() {
		r.setGates()
	}
	if !r.Failed() {
		r.warnHiddenWrites()
	}
}

// site is where a rule stands: the type whose nodes it tests, and a name for errors, such as "@auth on Post".
type site struct {
	t    *model.Type
	name string
}

// parseTypeRules reads a type's @auth and @authAfter.
func (r *reader) parseTypeRules(t *model.Type) {
	auth := r.Defs[t.Name].Directives.ForNames("auth")
	after := r.Directive(t.Name, "authAfter")
	if len(auth) == 0 && after == nil {
		return
	}
	if len(auth) > 1 {
		r.Errorf(auth[1].Position, "type %s has @auth twice; join the rules in one", t.Name)
	}
	r.Model.HasRules = true
	t.Rules = map[model.Action]*model.Rule{}
	if len(auth) > 0 {
		for _, arg := range auth[0].Arguments {
			t.Rules[model.Action(arg.Name)] = r.parseRule(site{t, "@auth on " + t.Name}, arg.Value)
		}
	}
	if after != nil {
		// Package check has made sure that update is its one argument.
		t.Rules[model.AfterUpdate] = r.parseRule(site{t, "@authAfter on " + t.Name}, after.Arguments[0].Value)
	}
}

func (r *reader) parseRule(at site, v *ast.Value) *model.Rule {
	rule := &model.Rule{}
	if v.Kind != ast.ObjectValue || len(v.Children) != 1 {
		r.Errorf(v.Position, "%s: a rule has exactly one of and, or, not and rule", at.name)
		return rule
	}
	var err error
	key, operand := v.Children[0].Name, v.Children[0].Value
	switch key {
	case "and":
		rule.And = r.parseRuleList(at, operand)
	case "or":
		rule.Or = r.parseRuleList(at, operand)
	case "not":
		rule.Not = r.parseRule(at, operand)
	case "rule":
		text := strings.TrimSpace(operand.Raw)
		if strings.HasPrefix(text, "{") {
			rule.Claim, err = parseClaimRule(text)
		} else {
			rule.Graph, err = r.parseGraphRule(at, text)
		}
	default:
		err = fmt.Errorf("%q is not one of and, or, not and rule", key)
	}
	if err != nil {
		r.Errorf(v.Position, "%s: %v", at.name, err)
	}
	return rule
}

func (r *reader) parseRuleList(at site, v *ast.Value) []*model.Rule {
	if v.Kind != ast.ListValue || len(v.Children) < 2 {
		r.Errorf(v.Position, "%s: and and or take a list of two rules or more", at.name)
		return nil
	}
	rules := make([]*model.Rule, len(v.Children))
	for i, item := range v.Children {
		rules[i] = r.parseRule(at, item.Value)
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

func (r *reader) parseGraphRule(at site, text string) (*model.GraphRule, error) {
	t := at.t
	doc, err := dialect.ParseQuery(text, 0)
	if err != nil {
		return nil, errors.New(sdl.SyntaxMessage(err))
	}
	if len(doc.Operations) != 1 || len(doc.Operations[0].SelectionSet) != 1 {
		return nil, errors.New("a graph rule is exactly one query")
	}
	op := doc.Operations[0]
	name := "query" + t.Name
	if root, isField := op.SelectionSet[0].(*ast.Field); !isField || root.Name != name {
		return nil, fmt.Errorf("a graph rule must call %s", name)
	}
	// The validator scans Query for each rule, so with all its fields loading would be quadratic.
	api := *r.Model.API
	api.Query = &ast.Definition{Kind: ast.Object, Name: "Query"}
	if list := r.listQueries[t]; list != nil {
		api.Query.Fields = ast.FieldList{list}
	}
	if errs := validator.ValidateWithRules(&api, doc, nil); len(errs) > 0 {
		return nil, errors.New(errs[0].Message)
	}
	return &model.GraphRule{Site: at.name, Type: t, Operation: op}, nil
}
