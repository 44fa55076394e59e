package remote

import (
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// accessToken is the header in which a caller sends its Dgraph ACL token.
const accessToken = plan.AccessTokenHeader

// request builds a call from its inputs: a root field's arguments, one parent, or a batch of parents.
func (c *Client) request(r *plan.Remote, call *plan.Call, caller http.Header, inputs []json.RawMessage) (out request, err error) {
	resolver := call.Resolver
	if resolver.Lambda {
		body := lambdaEnvelope(call.Name, r.Schema, caller)
		if call == r.Call {
			body["args"] = inputs[0]
		} else {
			body["parents"] = marshal(inputs)
		}
		return request{method: http.MethodPost, url: c.LambdaURL, body: marshal(body), pinned: true}, nil
	}
	out = request{method: resolver.Method, url: fixedURL(resolver.URL), private: http.Header{}}
	for _, h := range resolver.SecretHeaders {
		out.private.Set(h.Name, r.Schema.Secrets[h.From])
	}
	for _, h := range resolver.ForwardHeaders {
		out.private.Set(h.Name, caller.Get(h.From))
	}
	switch {
	case resolver.GraphQL != nil:
		variables := inputs[0]
		if resolver.Batch {
			variables = marshal(object{resolver.GraphQL.BatchVariable: marshal(inputs)})
		}
		out.body = marshal(object{"query": marshal(call.Operation), "variables": variables})
	case resolver.Batch:
		bodies := make([]json.RawMessage, len(inputs))
		for i, parent := range inputs {
			bodies[i] = fill(resolver.Body, objectOf(parent))
		}
		out.body = marshal(bodies)
	default:
		values := objectOf(inputs[0])
		if body := fill(resolver.Body, values); !isNull(body) {
			out.body = body
		}
		out.url, err = filledURL(resolver.URL, values)
	}
	return out, err
}

// lambdaEnvelope starts a request to a lambda server, which passes the tokens on when it calls back.
func lambdaEnvelope(resolver string, schema *model.Schema, caller http.Header) object {
	var key, token string
	if auth := schema.Authorization; auth != nil {
		key, token = auth.Header, caller.Get(auth.Header)
	}
	if scheme, rest, found := strings.Cut(token, " "); found && strings.EqualFold(scheme, "bearer") {
		token = rest
	}
	return object{
		"resolver": marshal(resolver), accessToken: marshal(caller.Get(accessToken)),
		"authHeader": marshal(object{"key": marshal(key), "value": marshal(token)}),
	}
}

// fill returns a body template as JSON, or nil for a variable without a value. An object leaves that key out.
func fill(template *ast.Value, values object) json.RawMessage {
	if template == nil {
		return nil
	}
	switch template.Kind {
	case ast.Variable:
		return values[template.Raw]
	case ast.StringValue:
		// Dgraph reads "$name" as a variable too.
		if name, isVariable := strings.CutPrefix(template.Raw, "$"); isVariable {
			return values[name]
		}
		return marshal(template.Raw)
	case ast.ListValue:
		list := make([]json.RawMessage, len(template.Children))
		for i, item := range template.Children {
			list[i] = fill(item.Value, values)
		}
		return marshal(list)
	case ast.ObjectValue:
		o := object{}
		for _, member := range template.Children {
			if value := fill(member.Value, values); value != nil {
				o[member.Name] = value
			}
		}
		return marshal(o)
	}
	return json.RawMessage(template.Raw) // a number, a Boolean or null
}

func fixedURL(t model.URLTemplate) string {
	segments := make([]string, len(t.Path))
	for i, part := range t.Path {
		segments[i] = part.Text
	}
	return joinURL(t.Origin, segments, t.Query)
}

func filledURL(t model.URLTemplate, values object) (string, error) {
	segments, query := make([]string, len(t.Path)), url.Values{}
	for i, part := range t.Path {
		segments[i] = part.Text
		if part.Variable == "" {
			continue
		}
		// No escape keeps a server from reading these as steps through its paths.
		text := strings.Join(flatten(values[part.Variable]), ",")
		if text == "" || text == "." || text == ".." {
			return "", fmt.Errorf("$%s is %q, which cannot be a segment of a URL's path", part.Variable, text)
		}
		segments[i] = url.PathEscape(text)
	}
	for _, part := range t.Params {
		if part.Variable == "" {
			query.Add(part.Key, part.Text)
		} else if value, given := values[part.Variable]; given {
			addParameter(query, part.Key, value)
		}
	}
	return joinURL(t.Origin, segments, query.Encode()), nil
}

func joinURL(origin string, segments []string, query string) string {
	if query != "" {
		query = "?" + query
	}
	return origin + strings.Join(segments, "/") + query
}

// flatten lists a value's texts in OpenAPI's simple style: a list's entries, or an object's keys and values.
func flatten(value []byte) (texts []string) {
	switch {
	case isNull(value):
		return []string{""}
	case value[0] == '[':
		for item := range items(value) {
			texts = append(texts, flatten(item)...)
		}
	case value[0] == '{':
		o := objectOf(value)
		for _, key := range slices.Sorted(maps.Keys(o)) {
			texts = append(append(texts, key), flatten(o[key])...)
		}
	default:
		return []string{plain(value)}
	}
	return texts
}

// addParameter repeats the key for a list, and writes key[field] for an object.
func addParameter(query url.Values, key string, value []byte) {
	switch value[0] {
	case '[':
		for item := range items(value) {
			addParameter(query, key, item)
		}
	case '{':
		for name, item := range members(value) {
			addParameter(query, key+"["+name+"]", item)
		}
	default:
		query.Add(key, flatten(value)[0])
	}
}
