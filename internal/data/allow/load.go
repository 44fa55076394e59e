package allow

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	lru "github.com/hashicorp/golang-lru/v2"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/gql2dql/gql2dql/internal/data/dialect"
	"github.com/gql2dql/gql2dql/internal/data/report"
	"github.com/gql2dql/gql2dql/internal/data/textfile"
)

// Source is a GraphQL file or a manifest. Its Name appears in errors.
type Source = struct {
	Name string
	Text string
}

// document is a GraphQL file, or the text of an entry in a manifest.
type document struct {
	*ast.QueryDocument
	name    string
	text    []rune
	extents extents
	// locate words a line and column of the text as a place in the user's file.
	locate func(line, column int) string
}

// Load reads a list. It knows no schema: see [List.Check].
func Load[S ~Source](sources []S) (*List, error) {
	l := &List{byDigest: map[digest]*Operation{}, names: map[string]bool{}, byID: map[string]string{}}
	l.matches, _ = lru.New[request, Match](cacheSize) // It fails only for a size that is not positive.
	var files []*document
	for _, source := range sources {
		name := Source(source).Name
		text, err := textfile.Decode(name, []byte(Source(source).Text))
		if err != nil {
			return nil, err
		}
		if isManifest(name, text) {
			if err := l.addManifest(name, text); err != nil {
				return nil, err
			}
			continue
		}
		file, err := parse(name, string(text), func(line, column int) string { return fmt.Sprintf("%s:%d:%d", name, line, column) })
		if err != nil {
			return nil, err
		}
		files = append(files, file)
	}
	// The files share their fragments. An entry of a manifest has its own.
	shared := newLibrary(files...)
	for _, file := range files {
		if err := l.addOperations(file, shared); err != nil {
			return nil, err
		}
	}
	if len(l.operations) == 0 {
		return nil, errors.New("the list of --allow-operations has no operation, so every request would be refused")
	}
	return l, nil
}

func parse(name, text string, locate func(line, column int) string) (*document, error) {
	doc, err := dialect.ParseQuery(text, 0)
	if err == nil {
		return &document{QueryDocument: doc, name: name, text: []rune(text), extents: extentsOf(text), locate: locate}, nil
	}
	var positioned *gqlerror.Error
	if !errors.As(err, &positioned) || len(positioned.Locations) == 0 {
		return nil, fmt.Errorf("%s: %w", locate(1, 1), err)
	}
	report.NameInvalid(positioned, text)
	if _, err := dialect.ParseSchema(name, text); err == nil {
		positioned.Message = "this is a schema, and --allow-operations takes only operations and fragments"
	}
	at := positioned.Locations[0]
	return nil, fmt.Errorf("%s: %s", locate(at.Line, at.Column), positioned.Message)
}

func (l *List) addOperations(doc *document, fragments library) error {
	for _, op := range doc.Operations {
		var whole assembly
		var fault error
		whole.add(doc, op.Position)
		used := usedFragments(op, func(spread *ast.FragmentSpread) *ast.FragmentDefinition {
			found, err := fragments.nearest(doc, spread.Name)
			fault = errors.Join(fault, err)
			if found.FragmentDefinition != nil {
				whole.add(found.in, found.Position)
			}
			return found.FragmentDefinition
		})
		if fault != nil {
			return fault
		}
		key := digestOf(op, used)
		if l.byDigest[key] != nil {
			continue
		}
		listed := &Operation{Kind: op.Operation, Name: op.Name, text: whole.text.String(), locate: whole.locate}
		l.byDigest[key], l.names[op.Name] = listed, true
		l.operations = append(l.operations, listed)
	}
	return nil
}

// library has fragments by name.
type library map[string][]fragment

type fragment struct {
	*ast.FragmentDefinition
	in *document
}

func (f fragment) place() string { return f.in.locate(f.Position.Line, f.Position.Column) }

func newLibrary(docs ...*document) library {
	all := library{}
	for _, doc := range docs {
		for _, definition := range doc.Fragments {
			all[definition.Name] = append(all[definition.Name], fragment{definition, doc})
		}
	}
	return all
}

// nearest returns the fragment of a name that an operation in a document means, if there is one: that of the same
// file, or else of the nearest folder. So each release of a client can have a folder, with fragments of its own.
func (all library) nearest(user *document, name string) (fragment, error) {
	var best, rival fragment
	bestScore := -1
	for _, candidate := range all[name] {
		score := sharedParts(user.name, candidate.in.name)
		switch {
		case score > bestScore:
			best, rival, bestScore = candidate, fragment{}, score
		case score == bestScore && !sameFragment(best.FragmentDefinition, candidate.FragmentDefinition):
			rival = candidate
		}
	}
	if rival.FragmentDefinition != nil {
		return best, fmt.Errorf("%s: the fragment %s differs from that at %s, and %s could mean either", rival.place(), name, best.place(), user.name)
	}
	return best, nil
}

// sharedParts counts the names that two paths start with.
func sharedParts(a, b string) (count int) {
	split := func(path string) []string { return strings.Split(filepath.ToSlash(filepath.Clean(path)), "/") }
	first, second := split(a), split(b)
	for count < min(len(first), len(second)) && first[count] == second[count] {
		count++
	}
	return count
}

// assembly joins definitions from several documents into one, and remembers where each line came from.
type assembly struct {
	text  strings.Builder
	lines []origin
}

type origin struct {
	locate func(line, column int) string
	line   int
}

func (a *assembly) add(doc *document, definition *ast.Position) {
	e := doc.extents.at(definition)
	text := string(doc.text[e.start:e.end])
	// The spaces keep the columns of the first line.
	a.text.WriteString(strings.Repeat(" ", max(e.column-1, 0)) + text + "\n")
	for i := range strings.Count(text, "\n") + 1 {
		a.lines = append(a.lines, origin{doc.locate, e.line + i})
	}
}

func (a *assembly) locate(line, column int) string {
	from := a.lines[min(line, len(a.lines))-1]
	return from.locate(from.line, column)
}
