//go:build web

package web

import (
	"encoding/json"
	"regexp"
	"slices"
	"strings"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/formatter"
	"github.com/vektah/gqlparser/v2/parser"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

func testBrackets(p page) {
	for _, c := range []struct{ before, keys, want string }{
		{"|", `{a(b:["`, `{a(b:["|"])}`},
		{"|", `{a(b:["x\"",""],c:"""y""")}`, `{a(b:["x\"",""],c:"""y""")}|`},
		{"|", "{(" + kb.Backspace, "{|}"},
		{"|", "{" + kb.Enter, "{\n  |\n}"},
		{"|", `# ("`, `# ("|`},
		{`{a(b:"|")}`, "{", `{a(b:"{|")}`},
		{"{a |b}}", kb.Backspace + "{", "{a{|b}}"},
		{"{a| }}", "{", "{a{| }}"},
		{"{a{b|}", "}", "{a{b}|}"},
		{"{\n  a {\n    b\n    |", "}", "{\n  a {\n    b\n  }|"},
		{"{\n  1|\n}", kb.Enter + kb.Tab, "{\n  1\n    |\n}"},
	} {
		p.paste("query", c.before)
		p.keys(c.keys)
		p.holds("query", c.want)
	}

	p.paste("query", "{\na\nb\n}")
	p.selectRange("query", 2, 5)
	p.keys("]", chromedp.ModifierCtrl)
	p.keys(kb.Tab)
	p.holds("query", "{\n    a\n    b\n}")
	p.keys(kb.Tab, chromedp.ModifierShift)
	p.holds("query", "{\n  a\n  b\n}")
	if got := strings.Fields(p.text(".editor.main .gutter")); !slices.Equal(got, []string{"1", "2", "3", "4"}) {
		p.Errorf("the lines are numbered %q", got)
	}

	// Tab indents only once the user has started to edit, so it never traps the keyboard.
	p.do(chromedp.Focus(chromedp.CSS("#run")))
	for range 30 {
		if p.focused() != "token" {
			p.keys(kb.Tab)
		}
	}
	p.holds("query", "{\n  a\n  b\n}")
	if p.focused() != "token" {
		p.Errorf("Tab gets no further than %s", p.focused())
	}
}

func testPrettify(p page) {
	const ugly = `mutation Add{addComment(input:{text:"a,  {b}"}){numUids}} # adds
# Lists.
query List($n:Int=1,$b:[ID!]){a:queryAuthor(first:$n,filter:{id:$b,posts:{title:{anyofterms:"one two three"}}})@cascade{|name # why

...on Author{id}...F}}`
	p.paste("variables", `{"n":9007199254740993,"b":["0x1"]}`)
	p.paste("query", ugly)
	p.click("#prettify")
	p.holds("query", `mutation Add {
  addComment(input: {text: "a,  {b}"}) {
    numUids
  }
} # adds

# Lists.
query List($n: Int = 1, $b: [ID!]) {
  a: queryAuthor(
    first: $n
    filter: {
      id: $b
      posts: {title: {anyofterms: "one two three"}}
    }
  ) @cascade {
    |name # why

    ... on Author {
      id
    }
    ...F
  }
}
`)
	p.holds("variables", `{"n": 9007199254740993, "b": ["0x1"]}`)
	p.keys("z", chromedp.ModifierCtrl)
	p.holds("query", ugly)

	p.paste("query", "{ a(b: ) }")
	p.click("#prettify")
	p.holds("query", "{ a(b: ) }")
	harness.Contains(p, p.text("#notices"), "Prettify", "1:8")
	p.paste("query", "{ a(b: "+strings.Repeat("[", 200)+strings.Repeat("]", 200)+") }")
	p.click("#prettify")
	harness.Contains(p, p.text("#notices"), "more than 100 deep")

	// With a comment after every word, too, the meaning and the comments stay, and a second pass changes nothing.
	texts := validOperations(p)
	for _, text := range texts[:len(texts):len(texts)] {
		if !strings.ContainsAny(text, `"#`) {
			texts = append(texts, strings.ReplaceAll(text, " ", " # note\n"))
		}
	}
	list, err := json.Marshal(texts)
	harness.Must(p, err)
	passes := inPage[[][2]string](p, `await import("./explorer/prettify.js").then(({ prettyGraphQL: pretty }) => `+string(list)+`.map((text) => [pretty(text), pretty(pretty(text))]))`)
	for i, text := range texts {
		once, twice := passes[i][0], passes[i][1]
		if meaning(p, once) != meaning(p, text) || strings.Count(once, "#") != strings.Count(text, "#") || twice != once {
			p.Errorf("%s\nbecame\n%s\nand then\n%s", text, once, twice)
		}
	}
}

// meaning spells a document in one way, without its comments.
func meaning(p page, text string) string {
	p.Helper()
	// The server takes empty parentheses, and this parser does not.
	text = regexp.MustCompile(`\(\s*\)`).ReplaceAllString(text, "")
	document, err := parser.ParseQuery(&ast.Source{Input: text})
	harness.Must(p, err)
	var printed strings.Builder
	formatter.NewFormatter(&printed).FormatQueryDocument(document)
	return printed.String()
}
