package executor

import (
	"context"

	"github.com/gql2dql/gql2dql/internal/data/memory"
	"github.com/gql2dql/gql2dql/internal/pipeline"
)

// About how much memory parsing takes for each byte of a request, and for each name, number or bracket in it.
const (
	memoryPerByte = 4
	memoryPerWord = 256
)

func (c *core) Memory() *memory.Budget { return c.memory }

// admit takes the memory to parse a request. It uses the account of ctx, or else opens one, and returns a context that has it.
func (c *core) admit(ctx context.Context, request pipeline.Request) (charged context.Context, leave func(), err error) {
	account := memory.Of(ctx)
	if account != nil {
		leave, err = account.Admit(ctx, c.parsingMemory(request))
		return ctx, leave, err
	}
	account = c.memory.Open()
	endTurn, err := account.Admit(ctx, c.parsingMemory(request))
	if err != nil {
		account.Close()
		return ctx, nil, err
	}
	leave = func() {
		account.Close()
		endTurn()
	}
	return memory.With(ctx, account), leave, nil
}

func (c *core) parsingMemory(request pipeline.Request) int {
	// Parsing stops at the limit on tokens.
	most := c.engine.Limits.Tokens
	words := min(countWords(request.Query), most) + min(countWords(request.Variables), most) + countWords(request.Claims)
	bytes := len(request.Query) + len(request.Variables) + len(request.Claims)
	return words*memoryPerWord + bytes*memoryPerByte
}

// countWords counts the runs of letters and digits, and the marks that open a value.
// It also counts inside strings, so that no odd quoting can make it count too few.
func countWords[Text string | []byte](text Text) (words int) {
	inWord := false
	for i := range len(text) {
		c := text[i]
		isLetter := c >= 'a' && c <= 'z' || c >= 'A' && c <= 'Z' || c >= '0' && c <= '9' || c == '_'
		emptyString := c == '"' && i > 0 && text[i-1] == '"'
		if isLetter && !inWord || c == '{' || c == '[' || emptyString {
			words++
		}
		inWord = isLetter
	}
	return words
}
