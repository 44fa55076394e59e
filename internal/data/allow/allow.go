// Package allow holds the list of --allow-operations, and says whether a request's operation is on it.
//
// Two operations are the same if they have the same digest: a hash of the syntax tree of the operation and of the
// fragments that it uses. It leaves out spacing, comments, plain __typename fields, and the order of the fragments.
package allow

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	lru "github.com/hashicorp/golang-lru/v2"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/gql2dql/gql2dql/internal/data/dialect"
)

// ErrNotListed refuses a request.
var ErrNotListed = errors.New("this server runs only listed operations (--allow-operations)")

// Operation is one that is on the list.
type Operation struct {
	Kind ast.Operation
	// Name may be empty.
	Name string
	// text has the operation and its fragments, and locate says where a line and column of it are in the user's files.
	text   string
	locate func(line, column int) string
}

// List is safe for concurrent use.
type List struct {
	operations []*Operation
	byDigest   map[digest]*Operation
	names      map[string]bool
	// byID has the text of each entry of a manifest.
	byID map[string]string
	// matches spares the usual requests a second parse.
	matches *lru.Cache[request, Match]
}

type request struct{ query, name string }

const (
	cacheSize     = 512
	maxCachedText = 16 << 10
)

// Match is a request that may run.
type Match struct {
	*Operation
	// Query is the request's document without the definitions that the operation does not use. Those may be
	// unlisted, so nothing must read them. The rest keeps its lines and columns, which errors refer to.
	Query string
}

// Text returns the document that a manifest has under an id, or nothing.
func (l *List) Text(id string) string { return l.byID[id] }

// Match finds the operation that a request asks for. It reads at most so many tokens. Its error wraps [ErrNotListed].
func (l *List) Match(query, name string, tokens int) (Match, error) {
	key := request{query, name}
	if known, found := l.matches.Get(key); found {
		return known, nil
	}
	doc, err := dialect.ParseQuery(query, tokens)
	if err != nil {
		return Match{}, fmt.Errorf("%w, and this one cannot be parsed: %s", ErrNotListed, messageOf(err))
	}
	op := doc.Operations.ForName(name)
	if op == nil {
		return Match{}, fmt.Errorf("%w, and operationName picks none from this document", ErrNotListed)
	}
	fragments := fragmentsIn(doc, op)
	listed := l.byDigest[digestOf(op, fragments)]
	switch {
	case listed == nil && op.Name != "" && l.names[op.Name]:
		return Match{}, fmt.Errorf("%w, and this one differs from the listed %s", ErrNotListed, op.Name)
	case listed == nil:
		return Match{}, fmt.Errorf("%w, and this one is not listed", ErrNotListed)
	}
	match := Match{Operation: listed, Query: query}
	if len(doc.Operations) > 1 || len(doc.Fragments) > len(fragments) {
		match.Query = keepOnly(query, op, fragments)
	}
	if len(query) <= maxCachedText {
		l.matches.Add(key, match)
	}
	return match, nil
}

func messageOf(err error) string {
	var positioned *gqlerror.Error
	if errors.As(err, &positioned) {
		return positioned.Message
	}
	return err.Error()
}

// Check validates each operation, and returns a fault for each that fails, with its file and line.
func (l *List) Check(validate func(query string) error) (faults []error) {
	for _, op := range l.operations {
		var errs gqlerror.List
		if err := validate(op.text); errors.As(err, &errs) {
			faults = append(faults, op.fault(errs))
		}
	}
	return faults
}

func (o *Operation) fault(errs gqlerror.List) error {
	lines := make([]string, len(errs))
	for i, err := range errs {
		at := gqlerror.Location{Line: 1, Column: 1}
		if len(err.Locations) > 0 {
			at = err.Locations[0]
		}
		lines[i] = fmt.Sprintf("%s: the listed %s %s cannot run: %s", o.locate(at.Line, at.Column), o.Kind, o.Label(), err.Message)
	}
	return errors.New(strings.Join(lines, "\n"))
}

// Label is the operation's name in errors and metrics.
func (o *Operation) Label() string { return cmp.Or(o.Name, "(anonymous)") }
