package plan

import (
	"cmp"
	"fmt"
	"net/url"
	"strings"

	"github.com/gql2dql/gql2dql/internal/data/model"
)

// Described is a call in words. Text is DQL comments, so that a printed plan stays DQL.
type Described struct{ Title, Text string }

// Describe lists the calls and the webhook. It names secrets, and shows none.
func (r *Remote) Describe() (steps []Described) {
	if r != nil && r.Webhook != nil {
		title := fmt.Sprintf("send the %s event of %s, after the commit", r.Webhook.Action, r.Webhook.Type)
		steps = append(steps, Described{title, comments("POST to --lambda-url, as $webhook")})
	}
	for _, call := range r.All() {
		title := "call " + call.Name
		if call != r.Call && (call.Resolver.Batch || call.Resolver.Lambda) {
			title += ", once for all parents"
		} else if call != r.Call {
			title += ", once for each parent"
		}
		steps = append(steps, Described{title, comments(call.lines()...)})
	}
	return steps
}

func (c *Call) lines() []string {
	r := c.Resolver
	lines := []string{"POST to --lambda-url, as " + c.Name}
	if !r.Lambda {
		lines[0] = r.Method + " " + shownURL(r.URL)
	}
	for _, h := range r.ForwardHeaders {
		lines = append(lines, fmt.Sprintf("header %s: the caller's %s", h.Name, h.From))
	}
	for _, h := range r.SecretHeaders {
		lines = append(lines, fmt.Sprintf("header %s: the secret %s", h.Name, h.From))
	}
	if c.Operation != "" {
		lines = append(lines, "graphql: "+strings.ReplaceAll(c.Operation, "\n", " "))
	} else if r.Body != nil {
		lines = append(lines, "body: "+r.Body.String())
	}
	if len(c.Arguments) > len("{}") {
		lines = append(lines, "arguments: "+string(c.Arguments))
	}
	if len(c.Inputs) > 0 {
		names := make([]string, len(c.Inputs))
		for i, f := range c.Inputs {
			names[i] = f.Name
		}
		lines = append(lines, "from the parent: "+strings.Join(names, ", "))
	}
	return lines
}

// shownURL leaves out a login, and the query's fixed values, where keys are often put.
func shownURL(t model.URLTemplate) string {
	u, _ := url.Parse(t.Origin) // it was printed from a URL
	var path, params []string
	for _, part := range t.Path {
		path = append(path, part.Text)
	}
	for _, part := range t.Params {
		if part.Variable == "" {
			part.Text = ""
		}
		params = append(params, part.Key+"="+cmp.Or(part.Text, "..."))
	}
	return strings.TrimSuffix(u.Scheme+"://"+u.Host+strings.Join(path, "/")+"?"+strings.Join(params, "&"), "?")
}

func comments(lines ...string) string {
	oneLine := strings.NewReplacer("\n", " ", "\r", " ")
	var b strings.Builder
	for _, line := range lines {
		b.WriteString("# " + oneLine.Replace(line) + "\n")
	}
	return b.String()
}
