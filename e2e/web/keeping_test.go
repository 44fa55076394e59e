//go:build web

package web

import (
	"fmt"
	"strings"
	"time"

	browserpage "github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

const addComment = `mutation Add($text: String!) { addComment(input: {text: $text}) { numUids } }`

// tab is the selector of one of the explorer's own tabs, counted from 1.
func tab(number int) string { return fmt.Sprintf("#tabs .tab:nth-child(%d) .name", number) }

func testWorkIsKept(p page) {
	p.run(addComment, `{"text": "kept"}`, "")
	before := comments(p)
	p.paste("query", addComment)
	p.keys(" # typed last")
	kept := func() {
		p.Helper()
		p.holds("query", addComment+" # typed last")
		p.holds("variables", `{"text": "kept"}`)
	}
	p.reload()
	kept()
	p.do(chromedp.Navigate(dev.URL + "/healthz"))
	evaluate[bool](p, `history.back(), true`)
	harness.Eventually(p, "the way back", func() bool {
		back, err := chromedp.Run(p.ctx, chromedp.Evaluate[bool](`document.getElementById("run") !== null`))
		return err == nil && back
	})
	p.settle()
	kept()
	p = p.newTab()
	p.load(dev.Endpoint)
	kept()
	if comments(p) != before {
		p.Error("a restored mutation ran")
	}
}

func testTabs(p page) {
	const mine = "query Mine { queryPost { title } }"
	p.paste("query", mine)
	p.paste("variables", `{"a": 1}`)
	p.click("#examples button:nth-child(2)")
	p.keys("z", chromedp.ModifierCtrl)
	p.holds("query", mine)
	p.holds("variables", `{"a": 1}`)

	// Examples that were not edited share one tab.
	p.click("#examples button:nth-child(2)")
	p.click("#examples button:nth-child(3)")
	if got := p.text("#tabs .name"); got != "Mine Every" {
		p.Errorf("the tabs are %q", got)
	}

	// Each tab has its own result, and its own steps to undo.
	p.click("#new-tab")
	p.keys("# one two")
	p.click(tab(2))
	harness.Contains(p, p.text("#result"), "queryPost")
	p.click(tab(1))
	p.lacks("#result", "queryPost")
	p.paste("query", "{ oops }")
	p.click(tab(3))
	p.do(chromedp.Focus(chromedp.CSS("#query")))
	p.keys("z", chromedp.ModifierCtrl)
	p.holds("query", "# one|")
	p.keys("y", chromedp.ModifierCtrl)
	p.holds("query", "# one two|")
	p.click(tab(1))
	p.keys("z", chromedp.ModifierCtrl)
	p.holds("query", mine)

	// The history has what was run and what was closed, and opening an entry runs nothing.
	p.run(addComment, `{"text": "from the history"}`, "")
	before := comments(p)
	p.paste("query", mine)
	p.click("#tabs .tab:first-child .close")
	p.reload()
	p.lacks("#tabs", "Mine")
	p.click("#show-history")
	harness.Contains(p, p.text("#history li:first-child"), "Mine", "closed")
	p.click("#history li:nth-child(2) button")
	p.holds("query", addComment)
	p.holds("variables", `{"text": "from the history"}`)
	if comments(p) != before {
		p.Error("opening a mutation from the history ran it")
	}
	p.click("#show-history")
	p.click("#clear-history")
	if stored := p.stored(); strings.Contains(stored, "Mine") {
		p.Errorf("after clearing the history, the browser has %s", stored)
	}
}

// stored returns everything that the page could have left in the browser.
func (p page) stored() string {
	p.Helper()
	text := evaluate[string](p, `JSON.stringify([{ ...localStorage }, { ...sessionStorage }, document.cookie, location.href, history.state, window.name, document.title])`)
	entries, err := chromedp.Run(p.ctx, chromedp.NavigationEntries())
	harness.Must(p, err)
	for _, entry := range entries.Entries {
		text += entry.URL + entry.UserTypedURL + entry.Title
	}
	return text
}

func testNoTokenIsStored(p page) {
	token := memoToken(p.T, "eve", time.Hour)
	signature := token[strings.LastIndex(token, ".")+1:]
	p.paste("token", "an-opaque-secret")
	p.keys(kb.Enter)
	p.run(`query Secret { getAuthor(name: "`+token+`") { id } } # an-opaque-secret`, `{"jwt": "Bearer `+token+`"}`, `{"X-Key": "a-header-secret"}`)
	p.click("#tabs .close")
	p.run(`query Open { getAuthor(name: "`+token+`") { id } }`, "", `{"X-Key": "a-header-secret"}`)
	stored := p.stored()
	harness.Contains(p, stored, "query Secret", "query Open")
	for _, secret := range []string{signature, "an-opaque-secret", "a-header-secret"} {
		if strings.Contains(stored, secret) {
			p.Errorf("the browser has %s in %s", secret, stored)
		}
	}
	p.reload()
	harness.Contains(p, p.text("#query-problems"), "A token stood here")
	p.holds("token", "")
	p.holds("headers", "")
}

func testTwoWindows(first page) {
	first.paste("query", "query First { __typename }")
	second := first.newTab()
	second.load(dev.Endpoint)
	second.holds("query", "query First { __typename }")
	second.paste("query", "query Second { __typename }")
	second.reload()
	second.holds("query", "query Second { __typename }")
	call(first, browserpage.BringToFront, struct{}{})
	first.reload()
	first.holds("query", "query First { __typename }")

	third := first.newTab()
	third.load(dev.Endpoint)
	if names := third.texts("#tabs .name"); len(names) != 2 {
		third.Errorf("a new window has the tabs %q", names)
	}
	harness.Contains(third, third.text("#tabs"), "First", "Second")
}

func testBadStorage(p page) {
	// The script that blocks the storage stays with its tab.
	p = p.newTab()
	p.visit(dev.Endpoint)
	const mine = "query Mine { queryAuthor { country } }"
	works := func() {
		p.Helper()
		harness.Contains(p, p.run(mine, "", ""), `"country"`)
		p.click("#show-history")
		harness.Contains(p, p.text("#history"), "Mine")
		p.keys(kb.Escape)
	}
	works()
	p.click("#toggle")

	for _, damage := range []string{`{"query": "{ cut sho`, `null`, `[7, null, {"query": 1}]`} {
		evaluate[bool](p, `[localStorage, sessionStorage].forEach((area) => Object.keys(area).forEach((key) => area.setItem(key, %q))), true`, damage)
		p.reload()
		p.holds("query", damage)
		works()
	}

	// This fills the real quota, to the last few characters.
	evaluate[bool](p, `(() => {
		for (let size = 1 << 22, n = 0; size >= 1; ) {
			try { localStorage.setItem("filler" + n++, "x".repeat(size)); } catch { size >>= 1; }
		}
		return true;
	})()`)
	long := mine + " # " + strings.Repeat("long ", 400)
	p.paste("query", long)
	p.await("#notices", "storage is full")
	p.reload()
	p.holds("query", long)
	evaluate[bool](p, `localStorage.removeItem("filler0"), true`)
	p.paste("query", mine)
	p.lacks("#notices", "storage")

	call(p, browserpage.AddScriptToEvaluateOnNewDocument, browserpage.AddScriptToEvaluateOnNewDocumentParams{Source: `
		for (const name of ["localStorage", "sessionStorage"]) {
			Object.defineProperty(window, name, { get() { throw new DOMException("denied", "SecurityError"); } });
		}`})
	p.reload()
	works()
	harness.Contains(p, p.text("#notices"), "blocks")
}
