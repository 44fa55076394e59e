package remote

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/gqlschema/internal/sdl"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

func (r httpReader) readHeaders() {
	// Dgraph checks the headers only of a call that has a body.
	report := r.unusablef
	if sdl.Child(r.http, "body") != nil || sdl.Child(r.http, "graphql") != nil {
		report = r.faultf
	}
	r.ForwardHeaders = r.headers("forwardHeaders", report)
	r.SecretHeaders = r.headers("secretHeaders", report)
	for _, h := range r.SecretHeaders {
		at := sdl.Child(r.http, "secretHeaders")
		if slices.ContainsFunc(r.ForwardHeaders, func(other model.Header) bool { return other.Name == h.Name }) {
			report(at, "the header %s is in both forwardHeaders and secretHeaders", h.Name)
		}
		if _, known := r.Model.Secrets[h.From]; !known {
			r.Warnf(at.Position, "field %s: the header %s is sent empty, since the schema has no # Dgraph.Secret %s", r.name, h.Name, h.From)
		}
	}
	// gql2dql never introspects the service, so introspectionHeaders are checked only to warn of what Dgraph refuses.
	skipped := false
	if skip := sdl.Child(r.http, "skipIntrospection"); skip != nil {
		skipped, _ = strconv.ParseBool(skip.Raw)
	}
	for _, h := range r.headers("introspectionHeaders", report) {
		if _, known := r.Model.Secrets[h.From]; !known && r.GraphQL != nil && !skipped {
			r.Toleratef(sdl.Child(r.http, "introspectionHeaders").Position, "field %s: introspectionHeaders needs a # Dgraph.Secret %s", r.name, h.From)
		}
	}
}

var headerName = regexp.MustCompile("^[\\w!#$%&'*+.^`|~-]+$")

func (r httpReader) headers(key string, report func(*ast.Value, string, ...any)) (headers []model.Header) {
	list := sdl.Child(r.http, key)
	if list == nil || list.Kind == ast.NullValue {
		return nil
	}
	if list.Kind != ast.ListValue {
		r.Warnf(list.Position, "field %s: %s has no effect, as in Dgraph, since it is not a list", r.name, key)
		return nil
	}
	for _, item := range list.Children {
		name, from, renamed := strings.Cut(item.Value.Raw, ":")
		if !renamed {
			from = name
		}
		if strings.Contains(from, ":") {
			report(item.Value, `write an entry of %s as "Name" or "Name:From"`, key)
		} else if !headerName.MatchString(name) && key != "introspectionHeaders" {
			r.unusablef(item.Value, "%s has an entry that cannot name a header", key)
		}
		headers = append(headers, model.Header{Name: name, From: from})
	}
	return headers
}
