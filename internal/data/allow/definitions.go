package allow

import (
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/lexer"
)

// usedFragments returns the fragments that an operation uses, to any depth. Find is asked once about each name.
// A fragment that it does not find is left for validation to report.
func usedFragments(op *ast.OperationDefinition, find func(*ast.FragmentSpread) *ast.FragmentDefinition) (used []*ast.FragmentDefinition) {
	asked := map[string]bool{}
	// A queue, and not recursion, since a request may chain as many fragments as it has tokens.
	for queue := slices.Clone(op.SelectionSet); len(queue) > 0; queue = queue[1:] {
		switch selection := queue[0].(type) {
		case *ast.Field:
			queue = append(queue, selection.SelectionSet...)
		case *ast.InlineFragment:
			queue = append(queue, selection.SelectionSet...)
		case *ast.FragmentSpread:
			if asked[selection.Name] {
				continue
			}
			asked[selection.Name] = true
			if fragment := find(selection); fragment != nil {
				used = append(used, fragment)
				queue = append(queue, fragment.SelectionSet...)
			}
		}
	}
	return used
}

// fragmentsIn returns the fragments of a document that one of its operations uses. Of two with one name, it takes the first.
func fragmentsIn(doc *ast.QueryDocument, op *ast.OperationDefinition) []*ast.FragmentDefinition {
	byName := map[string]*ast.FragmentDefinition{}
	for _, fragment := range slices.Backward(doc.Fragments) {
		byName[fragment.Name] = fragment
	}
	return usedFragments(op, func(spread *ast.FragmentSpread) *ast.FragmentDefinition { return byName[spread.Name] })
}

// extent is the place of one definition in a document. Start and end count runes, as the parser's positions do.
type extent struct{ start, end, line, column int }

// extents are those of all the definitions of a document, in order.
type extents []extent

// extentsOf reads a document that is known to parse. The syntax tree does not say where a definition
// ends, but each does at the brace that closes its selections, with no parenthesis open.
func extentsOf(text string) (all extents) {
	depth, inside := 0, false
	for lex := lexer.New(&ast.Source{Input: text}); ; {
		token, err := lex.ReadToken()
		if err != nil || token.Kind == lexer.EOF {
			return all
		}
		if !inside && token.Kind != lexer.Comment {
			inside = true
			all = append(all, extent{start: token.Pos.Start, line: token.Pos.Line, column: token.Pos.Column})
		}
		switch token.Kind {
		case lexer.BraceL, lexer.ParenL:
			depth++
		case lexer.BraceR, lexer.ParenR:
			depth--
		}
		if token.Kind == lexer.BraceR && depth == 0 {
			inside = false
			all[len(all)-1].end = token.Pos.End
		}
	}
}

// at returns the extent of the definition that has a position.
func (all extents) at(position *ast.Position) extent {
	i, _ := slices.BinarySearchFunc(all, position.Start+1, func(e extent, end int) int { return e.end - end })
	return all[i]
}

// keepOnly returns a document with spaces in place of all but an operation and its fragments.
func keepOnly(text string, op *ast.OperationDefinition, fragments []*ast.FragmentDefinition) string {
	all := extentsOf(text)
	kept := extents{all.at(op.Position)}
	for _, fragment := range fragments {
		kept = append(kept, all.at(fragment.Position))
	}
	slices.SortFunc(kept, func(a, b extent) int { return a.start - b.start })
	place := -1
	return strings.Map(func(r rune) rune {
		place++
		if len(kept) > 0 && place >= kept[0].end {
			kept = kept[1:]
		}
		if len(kept) > 0 && place >= kept[0].start || r == '\n' || r == '\r' {
			return r
		}
		return ' '
	}, text)
}
