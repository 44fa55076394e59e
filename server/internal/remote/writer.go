package remote

import (
	"encoding/json"
	"iter"
	"slices"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
)

// writer builds a reply, and passes a null up to the nearest place that may hold one.
type writer struct {
	out  []byte
	errs gqlerror.List
	path ast.Path
	// limit bounds out, which can outgrow its sources: many parents may share one answer.
	limit   int
	secrets map[string]string
}

// maxErrors keeps a service that fails for every row from doubling the reply.
const maxErrors = 1000

func (w *writer) full() bool { return len(w.out) > w.limit }

// fail records an error at the current path.
func (w *writer) fail(at *ast.Position, cause *gqlerror.Error) bool {
	if len(w.errs) == maxErrors {
		w.errs = append(w.errs, gqlerror.Errorf("more than %d fields have errors; the rest are not listed", maxErrors))
	}
	if len(w.errs) > maxErrors {
		return false
	}
	err := &gqlerror.Error{Err: cause.Err, Message: cause.Message, Extensions: cause.Extensions, Path: slices.Clone(w.path)}
	if at != nil {
		err.Locations = []gqlerror.Location{{Line: at.Line, Column: at.Column}}
	}
	scrub(err, w.secrets)
	w.errs = append(w.errs, err)
	return false
}

func (w *writer) key(name string) {
	if w.out[len(w.out)-1] != '{' {
		w.out = append(w.out, ',')
	}
	w.out = append(append(append(w.out, '"'), name...), '"', ':')
}

// settle writes one value at a step of the path, or else null. It reports false if t forbids that.
func (w *writer) settle(step ast.PathElement, t *ast.Type, write func() bool) bool {
	mark := len(w.out)
	w.path = append(w.path, step)
	written := w.full() || write()
	if w.path = w.path[:len(w.path)-1]; !written && !w.full() {
		w.out = append(w.out[:mark], null...)
		return !t.NonNull
	}
	return true
}

func (w *writer) member(name string, t *ast.Type, write func() bool) bool {
	w.key(name)
	return w.settle(ast.PathName(name), t, write)
}

func (w *writer) list(t *ast.Type, entries iter.Seq[json.RawMessage], write func(int, json.RawMessage) bool) bool {
	w.out = append(w.out, '[')
	i := 0
	for entry := range entries {
		if i > 0 {
			w.out = append(w.out, ',')
		}
		if !w.settle(ast.PathIndex(i), t.Elem, func() bool { return write(i, entry) }) {
			return false
		}
		i++
	}
	w.out = append(w.out, ']')
	return true
}
