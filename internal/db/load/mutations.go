package load

import (
	"errors"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
	"github.com/vektah/gqlparser/v2/lexer"
	"github.com/vektah/gqlparser/v2/parser"
)

var (
	mutationsName  = regexp.MustCompile(`(?i)\.(graphql|gql)(\.gz)?$`)
	mutationsStart = regexp.MustCompile(`^(?:\s|#[^\n]*\n)*(?:mutation|fragment)\b`)
)

// definition is an operation or a fragment, as bytes of its file.
type definition struct {
	start, end int
	// kind is its first token, and name its second.
	kind, name string
	spreads    []string
}

// definitions splits the file, since a document may not hold several operations without names, and a file may.
func (f *File) definitions() ([]definition, error) {
	source := &ast.Source{Input: string(f.text)}
	var all []definition
	var previous lexer.Token
	// The lexer counts runes.
	offset, runes := 0, 0
	for lex, depth, open := lexer.New(source), 0, false; ; {
		token, err := lex.ReadToken()
		if err != nil {
			return nil, f.badOperation(document{{end: len(f.text)}}, err)
		}
		for ; runes < token.Pos.Start; runes++ {
			_, size := utf8.DecodeRune(f.text[offset:])
			offset += size
		}
		switch {
		case token.Kind == lexer.EOF:
			return all, nil
		case token.Kind == lexer.Comment:
			continue
		case !open:
			all, open = append(all, definition{start: offset, end: len(f.text), kind: token.Value}), true
		case all[len(all)-1].name == "":
			all[len(all)-1].name = token.Value
		}
		switch d := &all[len(all)-1]; token.Kind {
		case lexer.BraceL, lexer.ParenL:
			depth++
		case lexer.BraceR, lexer.ParenR:
			depth--
			if depth == 0 && token.Kind == lexer.BraceR {
				d.end, open = offset+1, false
			}
		case lexer.Name:
			if previous.Kind == lexer.Spread {
				d.spreads = append(d.spreads, token.Value)
			}
		}
		previous = token
	}
}

// document is an operation, and then the fragments that it needs.
type document []definition

func withFragments(operation definition, fragments []definition) document {
	doc := document{operation}
	for i := 0; i < len(doc); i++ {
		for _, fragment := range fragments {
			if slices.Contains(doc[i].spreads, fragment.name) && !slices.ContainsFunc(doc, func(d definition) bool { return d.start == fragment.start }) {
				doc = append(doc, fragment)
			}
		}
	}
	return doc
}

func (f *File) textOf(doc document) string {
	var text strings.Builder
	for _, d := range doc {
		text.Write(f.text[d.start:d.end])
	}
	return text.String()
}

// offsetOf turns a line and a column of a document into a byte of the file.
func (f *File) offsetOf(doc document, line, column int) int {
	for _, d := range doc {
		for i, r := range string(f.text[d.start:d.end]) {
			switch {
			case line <= 1 && (column <= 1 || r == '\n'):
				return d.start + i
			case line <= 1:
				column--
			case r == '\n':
				line--
			}
		}
	}
	return doc[len(doc)-1].end
}

func (f *File) badOperation(doc document, err error) error {
	var first *gqlerror.Error
	if !errors.As(err, &first) {
		return f.errorAt(doc[0].start, "%v", err)
	}
	if len(first.Locations) == 0 {
		return f.errorAt(doc[0].start, "%s", first.Message)
	}
	if strings.HasSuffix(first.Message, "found <EOF>") {
		return f.errorAt(doc[len(doc)-1].start, "what starts here is never closed: %s", first.Message)
	}
	return f.errorAt(f.offsetOf(doc, first.Locations[0].Line, first.Locations[0].Column), "%s", first.Message)
}

// planMutations makes a write of each field of each operation, in the file's order.
func (f *File) planMutations(rewrite Rewrite) error {
	all, err := f.definitions()
	if err != nil {
		return err
	}
	fragments := slices.DeleteFunc(slices.Clone(all), func(d definition) bool { return d.kind != "fragment" })
	for _, d := range all {
		if d.kind == "fragment" {
			// One that is never closed would swallow the mutations after it.
			if _, err := parser.ParseQuery(&ast.Source{Input: f.textOf(document{d})}); err != nil && d.end == len(f.text) {
				return f.badOperation(document{d}, err)
			}
			continue
		}
		if d.kind != "mutation" {
			return f.errorAt(d.start, `only mutations can be loaded, and this does not start with "mutation"`)
		}
		doc := withFragments(d, fragments)
		p, err := rewrite(f.textOf(doc), nil)
		if err != nil {
			return f.badOperation(doc, err)
		}
		for _, field := range p.Fields {
			if field.Write == nil && field.Remote == nil {
				continue // __typename
			}
			name, at := field.Name, field.At
			blame := func(path ast.Path, cause string) error {
				at := findArgument(f.textOf(doc), at, path)
				return f.errorAt(f.offsetOf(doc, at.Line, at.Column), "%s: %s", joined(name, path), cause)
			}
			if field.Write == nil {
				return blame(nil, "a @custom or @lambda mutation cannot be loaded, since it could not be undone")
			}
			f.writes = append(f.writes, &planned{field.Write, blame})
		}
	}
	return nil
}

// findArgument follows a path into the arguments of the root field at a position, as far as it can.
func findArgument(text string, at *ast.Position, path ast.Path) *ast.Position {
	doc, err := parser.ParseQuery(&ast.Source{Input: text})
	if err != nil {
		return at
	}
	v := &ast.Value{Position: at}
	for _, selection := range doc.Operations[0].SelectionSet {
		if field, isField := selection.(*ast.Field); isField && field.Position.Start == at.Start {
			for _, argument := range field.Arguments {
				v.Children = append(v.Children, &ast.ChildValue{Name: argument.Name, Value: argument.Value})
			}
		}
	}
	for _, step := range path {
		var next *ast.Value
		switch step := step.(type) {
		case ast.PathName:
			next = v.Children.ForName(string(step))
		case ast.PathIndex:
			next = v
			if v.Kind == ast.ListValue && int(step) < len(v.Children) {
				next = v.Children[step].Value
			}
		}
		if next == nil {
			break
		}
		v = next
	}
	return v.Position
}
