package model

import "github.com/vektah/gqlparser/v2/ast"

// Resolver says how another service answers a field: by @custom(http:) or @lambda.
type Resolver struct {
	// Fault, if set, is why the field is refused.
	Fault string
	// Lambda leaves the rest empty: its URL is a flag, and its body is fixed.
	Lambda bool

	Method string
	URL    URLTemplate
	// Body is a GraphQL value with variables, or nil.
	Body    *ast.Value
	GraphQL *RemoteOperation
	// Batch makes one call for all parents.
	Batch bool
	// Uses names the arguments, or the parent's fields, that the templates read.
	Uses                          []string
	ForwardHeaders, SecretHeaders []Header
}

// URLTemplate is a URL in which whole path segments and query values may be variables.
type URLTemplate struct {
	// Origin is the part before the path: the scheme, the user and the host.
	Origin string
	Path   []URLPart
	// Query is the query string as written. It is sent unchanged, unless the call fills in Params.
	Query  string
	Params []URLPart
}

// URLPart is an escaped path segment, or an unescaped key and value of the query string.
// If Variable is set, its value takes the place of Text.
type URLPart struct{ Key, Text, Variable string }

// RemoteOperation is the graphql: of a @custom(http:).
type RemoteOperation struct {
	// Head is the operation's text up to its last brace. The caller's selection is added after it.
	Head  string
	Field string
	// BatchVariable names the variable that receives the list of parents in mode BATCH.
	BatchVariable string
}

// Header is sent under Name, with the value of the caller's header or the secret called From.
type Header struct{ Name, From string }
