// Package dialect parses GraphQL as Dgraph's clients write it. Dgraph takes
// empty parentheses, as in field() and @auth(), where the specification does not.
package dialect

import (
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/lexer"
	"github.com/vektah/gqlparser/v2/parser"
)

// ParseQuery parses a document of operations. It fails on more than the given number of tokens, unless that is zero.
func ParseQuery(text string, tokens int) (*ast.QueryDocument, error) {
	doc, err := parser.ParseQueryWithTokenLimit(&ast.Source{Input: text}, tokens)
	if metEmptyParentheses(err) {
		return parser.ParseQueryWithTokenLimit(&ast.Source{Input: blankEmpty(text, true)}, tokens)
	}
	return doc, err
}

// ParseSchema parses SDL. Name appears in errors.
func ParseSchema(name, text string) (*ast.SchemaDocument, error) {
	doc, err := parser.ParseSchema(&ast.Source{Name: name, Input: text})
	if metEmptyParentheses(err) {
		return parser.ParseSchema(&ast.Source{Name: name, Input: blankEmpty(text, false)})
	}
	return doc, err
}

func metEmptyParentheses(err error) bool {
	return err != nil && strings.HasSuffix(err.Error(), "at least one definition, found )")
}

// blankEmpty replaces each "()" after a directive with spaces, so that positions in errors stay
// right. With onFields it does so after fields and operations too.
func blankEmpty(text string, onFields bool) string {
	runes := []rune(text)
	depth := 0
	// w holds the last six tokens. The pair is looked for at w[3] and w[4].
	var w [6]lexer.Token
	for lex := lexer.New(&ast.Source{Input: text}); w[5].Kind != lexer.EOF; {
		token, err := lex.ReadToken()
		if err != nil {
			break
		}
		if token.Kind == lexer.Comment {
			continue
		}
		copy(w[:], w[1:])
		w[5] = token
		switch w[4].Kind {
		case lexer.ParenL:
			depth++
		case lexer.ParenR:
			depth--
		}
		if w[2].Kind != lexer.Name || w[3].Kind != lexer.ParenL || w[4].Kind != lexer.ParenR || token.Kind == lexer.ParenL || token.Kind == lexer.Colon {
			continue
		}
		directive := w[1].Kind == lexer.At && (onFields || w[0].Value != "directive")
		if directive || onFields && depth == 0 && w[1].Kind != lexer.Spread {
			runes[w[3].Pos.Start], runes[w[4].Pos.Start] = ' ', ' '
		}
	}
	return string(runes)
}
