package report

import (
	"errors"
	"fmt"
	"strings"
	"unicode"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
	"github.com/vektah/gqlparser/v2/lexer"
)

// NameInvalid rewords a parser's error that says no more of a token than <Invalid>.
func NameInvalid(err *gqlerror.Error, text string) {
	if !strings.Contains(err.Message, "<Invalid>") {
		return
	}
	for lex := lexer.New(&ast.Source{Input: text}); ; {
		token, failure := lex.ReadToken()
		var cause *gqlerror.Error
		if errors.As(failure, &cause) {
			// The lexer quotes only the first byte of a character.
			if err.Message = cause.Message; strings.Contains(cause.Message, "unexpected character") {
				err.Message = stray(runeAt(text, token.Pos.Start))
			}
			return
		}
		if failure != nil || token.Kind == lexer.EOF {
			return
		}
	}
}

func runeAt(text string, index int) rune {
	for _, r := range text {
		if index--; index < 0 {
			return r
		}
	}
	return unicode.ReplacementChar
}

// stray has a cure for what comes with text pasted from a page or a word processor.
func stray(r rune) string {
	message := fmt.Sprintf("unexpected character %#U", r)
	switch {
	case unicode.IsSpace(r) || unicode.Is(unicode.Cf, r):
		return message + "; it is blank or invisible, so replace it with a plain space"
	case unicode.Is(unicode.Quotation_Mark, r):
		return message + `; a string takes plain quotes (")`
	case unicode.IsLetter(r) || unicode.IsMark(r):
		return message + "; a GraphQL name has only A to Z, a to z, digits and _"
	}
	return message
}
