//go:build web

package web

import (
	"strings"
	"syscall"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

func testReference(p page) {
	harness.Contains(p, p.text("#reference"), "type Query", "queryAuthor(filter", "type Mutation", "type Subscription")
	p.click("#toggle")
	p.keys("k", chromedp.ModifierCtrl)
	p.keys("postsevery")
	harness.Contains(p, p.text("#api:not([hidden]) li:first-child"), "AuthorFilter.postsEvery: PostFilter", "Every node along posts matches")
	p.keys(kb.Tab + kb.Tab + kb.Enter)
	harness.Contains(p, p.text("#reference"), "input PostFilter", "commentsAggregate")
	p.keys(kb.Enter + kb.Escape)
	harness.Contains(p, p.text("#reference"), "postsEvery")
	if p.focused() != "query" {
		p.Errorf("the focus is on %s", p.focused())
	}
	p.keys("k", chromedp.ModifierCtrl)
	p.keys("totals comments")
	harness.Contains(p, p.text("#reference"), "PostFilter.commentsAggregate")
	p.keys("<img src=x>")
	harness.Contains(p, p.text("#reference"), "0 matches")
}

func testSubscription(p page) {
	server, token := serveMemos(p.T, "eve", "--explorer", "--debug")
	p = open(p.ctx, p.T, server.Endpoint)
	harness.Contains(p, p.text("#token-header")+p.value("query"), "X-Token", "queryFolder(first: 10)")
	add := func(owner, text string) {
		server.Data(p, `mutation {addMemo(input: {owner: "`+owner+`", text: "`+text+`"}) {numUids}}`)
	}
	add("eve", "first")
	harness.Contains(p, p.run("{queryMemo {text}}", "", ""), `"queryMemo": []`)
	p.do(chromedp.SendKeys(chromedp.CSS("#token"), "Bearer "+token))
	harness.Contains(p, p.run("{queryMemo {text}}", "", ""), "first")

	// Of several operations, the one at the caret runs.
	p.paste("query", "query A {__typename}\nsubscription B {|queryMemo {text}}\nquery C {__typename}")
	p.keys(kb.Enter, chromedp.ModifierCtrl)
	p.await("#status", "live: result 1")
	add("bob", "not hers")
	add("eve", "second")
	p.await("#status", "live: result 2")
	harness.Contains(p, p.text("#result")+p.text("#dql"), "first", "second", "Memo.owner")
	if strings.Contains(p.text("#result"), "not hers") {
		p.Error("the token's rules do not apply")
	}
	p.keys(kb.Escape)
	p.await("#status", "stopped")
	harness.Eventually(p, "the socket to close", func() bool {
		_, metrics := server.Get(p, "/metrics")
		return strings.Contains(metrics, "gql2dql_websockets 0")
	})

	harness.Contains(p, p.run("subscription {queryMemo {txt}}", "", ""), "Cannot query field")
	harness.Contains(p, p.text("#status")+p.text(".copy mark"), "ended", "txt")
	p.run("subscription {queryMemo {text}}", "", "")
	server.Signal(p, syscall.SIGTERM)
	p.await("#status", "ended: the server is shutting down")
}

func testNoIntrospection(p page) {
	server, _ := serveMemos(p.T, "eve", "--explorer", "--introspection=false")
	p = open(p.ctx, p.T, server.Endpoint)
	harness.Contains(p, p.text("#reference"), "switched off")
	harness.Contains(p, p.run("{queryMemo(first: 1) {text}}", "", ""), `"queryMemo": []`)
	if marks := p.texts(".copy mark"); len(marks) > 0 {
		p.Errorf("marked %q", marks)
	}
}

func testSmallWindows(p page) {
	defer p.do(chromedp.EmulateViewport(1440, 810))
	for _, width := range []int64{360, 900, 1280} {
		p.do(chromedp.EmulateViewport(width, 700))
		if got := evaluate[int](p, `document.getElementById("result").clientWidth`); got < 250 {
			p.Errorf("in a window of %d pixels, the result has %d", width, got)
		}
		for _, selector := range []string{"html", "#plan-section"} {
			if hidden := p.overflow(selector); hidden > 0 {
				p.Errorf("in a window of %d pixels, %s is %d too wide", width, selector, hidden)
			}
		}
	}
}
