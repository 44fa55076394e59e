package model

import (
	"crypto/rsa"
	"regexp"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/dql"
)

// Action is something that a caller does to a node, named as in @auth.
type Action string

// The actions.
const (
	Read          Action = "query"
	Add           Action = "add"
	Update        Action = "update"
	Delete        Action = "delete"
	CheckPassword Action = "password"
	// AfterUpdate is the key of the rule of @authAfter, which tests a node once it has been updated.
	AfterUpdate Action = "afterUpdate"
)

// Rule is an @auth rule. Exactly one of its fields is set.
type Rule struct {
	And, Or []*Rule
	Not     *Rule
	Claim   *ClaimRule
	Graph   *GraphRule
}

// RulesOn returns the @fieldAuth rules for an action of those fields of t that may read the same values as pred.
func (t *Type) RulesOn(pred dql.Pred, action Action) []*Rule {
	var rules []*Rule
	for _, f := range t.Fields {
		rule := f.Rules[action]
		if rule == nil || f.Pred.Name != pred.Name || f.Pred.Reverse != pred.Reverse {
			continue
		}
		if readsLanguage(pred.Lang, f.Pred.Lang) {
			rules = append(rules, rule)
		}
	}
	return rules
}

// readsLanguage reports whether a field with the tags, such as "de:en", may give the value of a field with the tag other.
// The tag "." stands for any language.
func readsLanguage(tags, other string) bool {
	for tag := range strings.SplitSeq(tags, ":") {
		if tag == other || tag == "." {
			return true
		}
	}
	return tags == other
}

// ClaimRule tests one claim of the caller's token.
type ClaimRule struct {
	Name    string
	OneOf   []any // JSON values, for eq and in; a number is a json.Number
	Pattern *regexp.Regexp
}

// GraphRule holds of the nodes that its query returns under @cascade.
type GraphRule struct {
	// Site names the directive and its place for errors, as in "@auth on Post".
	Site      string
	Type      *Type
	Operation *ast.OperationDefinition
}

// Authorization is the schema's "# Dgraph.Authorization" line.
type Authorization struct {
	Header, Namespace string
	Algo              string
	Secret            []byte         // for HS algorithms
	PublicKey         *rsa.PublicKey // for RS algorithms
	JWKURLs           []string
	Audience          []string
	ClosedByDefault   bool
}
