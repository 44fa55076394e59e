package remote

import (
	"context"
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/server/internal/shape"
)

// resolution passes over the shaped data twice: to gather the calls, and to write their answers.
type resolution struct {
	writer
	client *Client
	// shaped are the errors that came with the data.
	shaped gqlerror.List
	// remote is that of the current root field.
	remote *plan.Remote

	gathering bool
	jobs      []*job
	answers   map[question]answer
	batches   map[site]*job
	// reported holds the jobs whose errors came with values, and have been passed on.
	reported map[*job]bool
}

// site is a call at one place in the operation. A fragment may put a call in several.
type site struct {
	outline *plan.Outline
	call    *plan.Call
}

// question is what equal parents share.
type question struct {
	site
	input string
}

type answer struct {
	job   *job
	index int
}

// Finish makes the calls that a draft waits for, and returns it with their answers.
// A draft that waits for none is returned as it is. An error leaves no data at all.
func (c Caller) Finish(ctx context.Context, draft shape.Draft) (shape.Draft, error) {
	if !slices.ContainsFunc(draft.Fields, func(f plan.Field) bool { return f.Remote != nil }) {
		return draft, nil
	}
	data := draft.Data[draft.Start:]
	if draft.IsEntry {
		data = slices.Concat([]byte("{"), data, []byte("}"))
	}
	data, errs, err := c.resolve(ctx, draft.Fields, data, draft.Errors)
	if err != nil {
		return shape.Draft{}, err
	}
	if draft.IsEntry && isNull(data) {
		data = []byte(`"` + draft.Fields[0].Name + `":null`)
	} else if draft.IsEntry {
		data = data[1 : len(data)-1]
	}
	return shape.Draft{Data: append(draft.Data[:draft.Start], data...), Errors: errs}, nil
}

// resolve finishes data, the shaped object of the root fields, and the errors that came with it.
// Its last result is an error that leaves no data at all.
func (c Caller) resolve(ctx context.Context, fields []plan.Field, data []byte, errs gqlerror.List) ([]byte, gqlerror.List, error) {
	r := &resolution{client: c.Client, shaped: errs, gathering: true, answers: map[question]answer{}, batches: map[site]*job{}, reported: map[*job]bool{}}
	r.pass(fields, data)
	if len(r.jobs) > 0 && !r.full() {
		c.runAll(ctx, r.jobs, c.ReplyBytes-len(data))
		r.gathering = false
		r.pass(fields, data)
	}
	if r.full() {
		return nil, nil, plan.Exceeded("the size of the reply", c.ReplyBytes, "max-reply-bytes")
	}
	return r.out, append(visibleErrors(errs, isNull(data)), r.errs...), nil
}

func (r *resolution) pass(fields []plan.Field, data []byte) {
	r.writer = writer{out: append(r.out[:0], '{'), limit: r.client.ReplyBytes}
	roots, complete := objectOf(data), !isNull(data)
	for i := 0; complete && i < len(fields); i++ {
		f := &fields[i]
		switch r.remote = f.Remote; {
		case strings.HasPrefix(f.Name, plan.Mark):
		case f.Remote == nil:
			r.key(f.Name)
			r.out = append(r.out, roots[f.Name]...)
		default:
			r.secrets = f.Remote.Schema.Secrets
			complete = r.member(f.Name, f.Remote.Outline.Type, func() bool { return r.root(roots[f.Name], roots) })
		}
	}
	if r.out = append(r.out, '}'); !complete {
		r.out = append(r.out[:0], null...)
	}
}

func (r *resolution) root(value json.RawMessage, roots object) bool {
	outline := r.remote.Outline
	if err := r.client.Check(r.remote); err != nil {
		return r.fail(outline.At, gqlerror.Wrap(err))
	}
	switch {
	case r.remote.Call != nil:
		return r.ask(site{outline, r.remote.Call}, r.remote.Call.Arguments)
	case r.remote.Entities != nil:
		return r.entities(roots)
	}
	return r.value(outline, outline.Type, value)
}

// value copies a shaped value, with the work below it done.
func (r *resolution) value(o *plan.Outline, t *ast.Type, value json.RawMessage) bool {
	switch {
	case isNull(value):
		return false
	case len(o.Below) > 0 && value[0] == '[':
		return r.list(t, items(value), func(_ int, item json.RawMessage) bool { return r.value(o, t.Elem, item) })
	case len(o.Below) > 0 && value[0] == '{':
		return r.object(o, value, nil)
	}
	r.out = append(r.out, value...)
	return true
}

// object takes the entity that the node is, if it is one.
func (r *resolution) object(o *plan.Outline, value json.RawMessage, e *entity) bool {
	var parent object
	var representation json.RawMessage
	if e != nil {
		representation = e.Representation
	}
	var written []string
	r.out = append(r.out, '{')
	for key, item := range members(value) {
		name, index, isPlaceholder := strings.Cut(key, plan.Mark)
		// A node without a type has the fields of every fragment, so a key may come twice.
		if name == "" || o.Below[name] != nil && slices.Contains(written, name) {
			continue
		}
		below := o.Below[name]
		if below == nil {
			r.key(name)
			r.out = append(r.out, item...)
			continue
		}
		written = append(written, name)
		if !r.member(name, below.Type, func() bool {
			if !isPlaceholder {
				return (e == nil || r.checkRequired(e, name, below, item)) && r.value(below, below.Type, item)
			}
			if parent == nil {
				parent = objectOf(value)
			}
			i, _ := strconv.Atoi(index) // plan.Placeholder wrote it
			call := r.remote.Calls[i]
			return r.ask(site{below, call}, parentInput(call, parent, representation))
		}) {
			return false
		}
	}
	r.out = append(r.out, '}')
	return true
}

// ask notes a call in the first pass, and writes its answer in the second.
func (r *resolution) ask(at site, input json.RawMessage) bool {
	result := &at.call.Result
	if input == nil || at.call.Resolver == nil {
		return r.read(result, result.Type, nil)
	}
	q := question{at, string(input)}
	a, known := r.answers[q]
	if r.gathering {
		if !known {
			r.answers[q] = r.enlist(at, input)
		}
		return true
	}
	if a.job.values == nil || !r.reported[a.job] {
		r.reported[a.job] = true
		for _, err := range a.job.errs {
			r.fail(result.At, err)
		}
	}
	return a.job.values != nil && r.read(result, result.Type, a.job.values[a.index])
}

func (r *resolution) enlist(at site, input json.RawMessage) answer {
	j := r.batches[at]
	if j == nil {
		j = &job{remote: r.remote, call: at.call}
		if r.jobs = append(r.jobs, j); j.batched() {
			r.batches[at] = j
		}
	}
	j.inputs = append(j.inputs, input)
	return answer{j, len(j.inputs) - 1}
}

// visibleErrors takes the server's own keys out of the paths. The errors
// of entities have been moved to their places, unless there is no data.
func visibleErrors(errs gqlerror.List, noData bool) (visible gqlerror.List) {
	for _, err := range errs {
		shown := *err
		if shown.Path = withoutMarks(err.Path); len(err.Path) > 1 && shown.Path[0] != err.Path[0] && !noData {
			continue
		}
		visible = append(visible, &shown)
	}
	return visible
}

func withoutMarks(path ast.Path) ast.Path {
	path = slices.Clone(path)
	for i, step := range path {
		if name, isName := step.(ast.PathName); isName {
			path[i] = name[strings.LastIndex(string(name), plan.Mark)+1:]
		}
	}
	return path
}
