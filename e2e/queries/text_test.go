package queries

import (
	"encoding/json"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

// awkward is what means something to GraphQL, JSON, DQL, RDF or a regexp.
var awkward = []string{
	`"`, `\`, `\"`, `\n`, `\u0041`, "'", "`", "/", "/i", "$a", "#", "@en", "^^", "<", ">", "{", "}", "(", ")", "[", "]", ",", ".", "*", "&", "%s",
	" ", "\t", "\n", "\r", "\x00", "\x1b", "\x7f", "\u0085", "\u00a0", "\u2028", "\ufeff", "\ufffd", "\uffff", "\U0010ffff", "é", "漢", "🙂",
	"uid(v)", "val(x)", "_:a", "0x1", "-1", "null", `") OR has(x) OR eq(x, "`, " .\n_:x <y> ",
}

func randomText(r *rand.Rand) string {
	var b strings.Builder
	for range r.IntN(6) {
		if r.IntN(4) > 0 {
			b.WriteString(awkward[r.IntN(len(awkward))])
		} else {
			b.WriteRune(r.Int32N(0x110000 >> r.IntN(14)))
		}
	}
	return b.String()
}

func TestAnyTextComesBackEqual(t *testing.T) {
	const sdl = `
		type Box { n: Int! @id  slips: [Slip] @hasInverse(field: box) }
		type Slip { key: String @id @search(by: [regexp])  text: String @search(by: [exact])  words: [String]  box: Box }`
	db.Apply(t, sdl)
	endpoint, r := db.Serve(t, sdl, nil), rand.New(rand.NewPCG(1, 2))
	texts := append([]string{""}, awkward...)
	for len(texts) < 300 {
		texts = append(texts, randomText(r))
	}
	seen := map[string]bool{}
	for n, text := range texts {
		if seen[text] {
			continue
		}
		seen[text] = true
		quoted, err := json.Marshal(text)
		harness.Must(t, err)
		pattern, err := json.Marshal("/k" + regexp.QuoteMeta(strings.Split(text, "\n")[0]) + "/")
		harness.Must(t, err)
		fill := strings.NewReplacer("TEXT", string(quoted), "PATTERN", string(pattern), "KEY", `"k`+string(quoted[1:]), "NUMBER", strconv.Itoa(n)).Replace
		endpoint.Data(t, `mutation ($b: AddBoxInput!) { addBox(input: [$b]) { numUids } }`,
			fill(`{"b": {"n": NUMBER, "slips": [{"key": KEY, "text": TEXT, "words": [TEXT]}]}}`))
		query := fill(`query ($t: String!) {
			variable: queryBox(filter: {slips: {text: {eq: $t}}}) { n slips { text words } }
			literal: queryBox(filter: {slips: {text: {in: [TEXT, "nobody wrote this"]}}}) { n }
			element: queryBox(filter: {slips: {wordsList: {contains: [$t]}}}) { n }
			pattern: queryBox(filter: {n: {eq: NUMBER}, slips: {key: {regexp: PATTERN}}}) { n }
			getSlip(key: KEY) { key }
		}`)
		sameAnswer(t, query, endpoint.Data(t, query, fill(`{"t": TEXT}`)), fill(`{
			"variable": [{"n": NUMBER, "slips": [{"text": TEXT, "words": [TEXT]}]}],
			"literal": [{"n": NUMBER}], "element": [{"n": NUMBER}], "pattern": [{"n": NUMBER}], "getSlip": {"key": KEY}}`))
	}
}
