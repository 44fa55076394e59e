//go:build web

package web

import (
	"strings"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

func testChosenOperation(p page) {
	const document = `mutation Add {<in Add> addComment(input: {text: "unasked"}) { numUids } }<after Add>
<blank>
# All authors<comment>
fragment Names on Author { <fragment>name }
<before List>query List { queryAuthor { ...Names } }
<end>`
	put := func(place string) {
		text := strings.Replace(document, "<"+place+">", "|", 1)
		for _, other := range []string{"in Add", "after Add", "blank", "comment", "fragment", "before List", "end"} {
			text = strings.Replace(text, "<"+other+">", "", 1)
		}
		p.paste("query", text)
	}
	before := comments(p)
	for _, place := range []string{"blank", "comment", "fragment", "end"} {
		put(place)
		p.await("#run", "Run…")
		p.holdEnter(chromedp.ModifierCtrl, time.Now())
		if got := p.text("#chooser[open] li button"); got != "mutation Add query List" || p.focused() != "query List" {
			p.Fatalf("at the %s, the page offers %q, with the focus on %q", place, got, p.focused())
		}
		p.keys(kb.Escape)
	}
	p.selectRange("query", 20, 150)
	p.await("#run", "Run…")
	p.click("#run")
	p.keys(kb.Enter)
	p.settle()
	harness.Contains(p, p.text("#result")+p.text("#run"), `"queryAuthor"`, "Run query List")
	for place, label := range map[string]string{"in Add": "Run mutation Add", "after Add": "Run mutation Add", "before List": "Run query List"} {
		put(place)
		p.await("#run", label)
	}

	p.reload()
	p.await("#run", "Run…")

	// An operation that is not closed must not swallow the next, and a name must say which one is meant.
	p.paste("query", "mutation Add { addComment(input: {text: \"unasked\"}) { numUids }\nquery List { |__typename }")
	p.await("#run", "Run query List")
	harness.Contains(p, p.run(`mutation A { addComment(input: {text: "unasked"}) { numUids } } query A { |__typename }`, "", ""), "Two operations are named A")
	harness.Contains(p, p.run(`mutation A { addComment(input: {text: "unasked"}) { numUids } } { |__typename }`, "", ""), "needs a name")
	if got := comments(p) - before; got != 0 {
		p.Errorf("%d comments were written unasked", got)
	}
}

func testOneWrite(p page) {
	p.paste("variables", `{"text": "once"}`)
	p.paste("query", addComment)
	clock := time.Now()
	later := func() time.Time {
		clock = clock.Add(5 * time.Second)
		return clock
	}
	writes := func(what string, want int, act func()) {
		p.Helper()
		before := comments(p)
		act()
		p.settle()
		if got := comments(p) - before; got != want {
			p.Errorf("%s wrote %d times, want %d", what, got, want)
		}
	}
	writes("a slow triple click", 1, func() {
		for count := range int64(3) {
			p.clickAt("#run", count+1, later())
			p.settle()
		}
	})
	writes("a double tap, which comes as two first clicks", 1, func() {
		p.clickAt("#run", 1, later())
		p.settle()
		p.clickAt("#run", 1, clock.Add(200*time.Millisecond))
	})
	writes("Enter held on the button", 1, func() { p.holdEnter(chromedp.ModifierNone, later()) })
	writes("a held Ctrl+Enter", 1, func() {
		p.do(chromedp.Focus(chromedp.CSS("#query")))
		p.holdEnter(chromedp.ModifierCtrl, later())
	})
	for _, field := range []string{"#token", "#compare", "#search"} {
		writes("Enter in "+field, 0, func() {
			p.do(chromedp.Focus(chromedp.CSS(field)))
			p.holdEnter(chromedp.ModifierNone, later())
		})
	}
	writes("two runs that are meant", 2, func() {
		p.clickAt("#run", 1, later())
		p.settle()
		p.clickAt("#run", 1, later())
	})

	p.paste("query", addComment+"\nquery List { __typename }\n")
	writes("a double click that ends on the list of operations", 0, func() {
		p.clickAt("#run", 1, later())
		p.clickAt("#chooser li:first-child button", 2, later())
	})
	writes("a double click in that list", 1, func() {
		p.clickAt("#chooser li:first-child button", 1, later())
		p.settle()
		p.clickAt("#run", 2, later())
	})
}

func testCancel(p page) {
	gate := newGate(p, dev.Endpoint)
	p.visit(gate.Endpoint)
	waiting := gate.hold()
	start := func(query string) {
		p.paste("query", query)
		p.keys(kb.Enter, chromedp.ModifierCtrl)
		harness.Eventually(p, "the request", func() bool { return waiting.Load() == 1 })
	}
	dropped := func() {
		harness.Eventually(p, "the request to be dropped", func() bool { return waiting.Load() == 0 })
	}
	start("{ queryPost { id } }")
	p.click("#stop")
	dropped()
	harness.Contains(p, p.text("#status"), "stopped")
	p.lacks("#result", "queryAuthor")

	start(`mutation { addComment(input: {text: "held"}) { numUids } }`)
	p.keys(kb.Escape)
	dropped()
	harness.Contains(p, p.text("#result"), "may have been written")

	start("{ queryPost { id } }")
	p.paste("token", "another")
	p.await("#status", "the token or the headers changed")
	gate.restore()
	harness.Contains(p, p.run("{ queryPost { title } }", "", ""), `"title"`)
}
