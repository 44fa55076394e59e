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

// NameInvalid rewords a parser's error that calls a token only <Invalid>, so that it says what is wrong with the token.
func NameInvalid(err *gqlerror.Error, text string) {
	if !strings.Contains(err.Message, "<Invalid>") {
		return
	}
	for lex := lexer.New(&ast.Source{Input: text}); ; {
		token, failure := lex.ReadToken()
		var cause *gqlerror.Error
		if errors.As(failure, &cause) {
			// The lexer quotes only the first byte of a character.
			err.Message = cause.Message
			if strings.Contains(cause.Message, "unexpected character") {
				err.Message = describeStray(runeAt(text, token.Pos.Start))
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
		if index <= 0 {
			return r
		}
		index--
	}
	return unicode.ReplacementChar
}

// describeStray names an unexpected character. It adds advice for those that come with
// text pasted from a web page or a word processor.
func describeStray(r rune) string {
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
