package model

import (
	"crypto/rsa"
	"regexp"

	"github.com/vektah/gqlparser/v2/ast"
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
