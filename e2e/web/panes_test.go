//go:build web

package web

import (
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"syscall"

	"github.com/chromedp/cdproto/accessibility"
	"github.com/chromedp/cdproto/input"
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
	p.visit(server.Endpoint)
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
	// It goes on behind another tab.
	p.click("#new-tab")
	add("bob", "not hers")
	add("eve", "second")
	p.click(tab(1))
	p.await("#status", "live: result 2")
	harness.Contains(p, p.text("#result")+p.text("#dql"), "first", "second", "Memo.owner")
	if strings.Contains(p.text("#result"), "not hers") {
		p.Error("the token's rules do not apply")
	}
	p.keys(kb.Escape)
	p.await("#status", "stopped")
	awaitNoSockets(p, server)

	harness.Contains(p, p.run("subscription {queryMemo {txt}}", "", ""), "Cannot query field")
	harness.Contains(p, p.text("#status")+p.text(".copy mark"), "ended", "txt")
	p.run("subscription {queryMemo {text}}", "", "")
	server.Signal(p, syscall.SIGTERM)
	p.await("#status", "ended: the server is shutting down")
}

func testNoIntrospection(p page) {
	server, _ := serveMemos(p.T, "eve", "--explorer", "--introspection=false")
	p.visit(server.Endpoint)
	harness.Contains(p, p.text("#reference"), "switched off")
	harness.Contains(p, p.text("#notices"), "switched off")
	harness.Contains(p, p.run("{queryMemo(first: 1) {text}}", "", ""), `"queryMemo": []`)
	if marks := p.texts(".copy mark"); len(marks) > 0 {
		p.Errorf("marked %q", marks)
	}
}

func testSmallWindows(p page) {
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

func testLargeResult(p page) {
	// The rows come from the gate, since storing them would take longer than the whole test.
	var rows []string
	for i := range 5000 {
		rows = append(rows, fmt.Sprintf(`{"id":"0x%x","title":"Post %d","tags":["a"],"author":{"name":"Ada"}}`, i+1, i))
	}
	reply := `{"data":{"queryPost":[` + strings.Join(rows, ",") + `]}}`
	gate := newGate(p, dev.Endpoint)
	p.visit(gate.Endpoint)
	gate.answer(http.StatusOK, reply)
	p.run("{ queryPost { id title tags author { name } } }", "", "")
	harness.Contains(p, p.text("#status"), "5,000 rows")
	p.await("#result .string", "Post 0")
	if harness.Canonical(p, []byte(p.text("#result"))) != harness.Canonical(p, []byte(reply)) {
		p.Error("the pane lacks part of the result, so the browser's search would miss it")
	}

	evaluate[int](p, `document.getElementById("result").scrollTop = 1e9`)
	p.await("#result .string", "Post 4999")
	// The page stays quick because only what is near the view gets an element for each token.
	if count := evaluate[int](p, `document.querySelectorAll("#result *").length`); count > 5000 {
		p.Errorf("the result has %d elements", count)
	}

	p.click("#fold-rows")
	p.await("#result .line", `{ "id": "0x1", "title": "Post 0"`)
	if lines := strings.Count(p.text("#result"), "\n"); lines != 5006 {
		p.Errorf("the folded rows take %d lines", lines)
	}
	p.click(`#result [data-line="3"]`)
	harness.Contains(p, p.text("#result"), `"name": "Ada"`)
	p.keys(kb.ArrowUp + kb.Enter)
	harness.Contains(p, p.text("#result"), `"queryPost": [ 5,000 rows ]`)
	p.lacks("#result", "Post 0")

	p.click("#copy-result")
	p.await("#copy-result", "Copied")
	p.paste("variables", "")
	call(p, input.DispatchKeyEvent, input.DispatchKeyEventParams{Type: kb.KeyDown, Commands: []string{"paste"}})
	if harness.Canonical(p, []byte(p.value("variables"))) != harness.Canonical(p, []byte(reply)) {
		p.Error("the clipboard lacks the folded rows")
	}
}

func testResize(p page) {
	size := func(selector, side string) int {
		return evaluate[int](p, `document.querySelector(%q).offset%s`, selector, side)
	}
	for _, drag := range []struct {
		splitter, pane, side string
		x, y, growth         int
	}{
		{"#split-request", "#request", "Width", -60, 0, -60},
		{"#split-result", "#result", "Width", 80, 0, 80},
		{"#split-api", "#api", "Width", 40, 0, -40},
		{"#split-plan", "#plan-section", "Height", 0, -70, 70},
		{"#split-variables", "#variables", "Height", 0, -90, 90},
	} {
		before := size(drag.pane, drag.side)
		x, y := p.middle(drag.splitter)
		p.do(chromedp.DragAndDropXY(x, y, x+float64(drag.x), y+float64(drag.y)))
		if grown := size(drag.pane, drag.side) - before; grown < drag.growth-3 || grown > drag.growth+3 {
			p.Errorf("%s grew by %d pixels, want %d", drag.pane, grown, drag.growth)
		}
	}
	before := size("#request", "Width")
	p.do(chromedp.Focus(chromedp.CSS("#split-request")))
	p.keys(kb.ArrowRight + kb.ArrowRight)
	after := size("#request", "Width")
	p.reload()
	if reloaded := size("#request", "Width"); after <= before || reloaded != after {
		p.Errorf("the editor had %d pixels, %d after the arrow keys, and %d after a reload", before, after, reloaded)
	}
}

// testNames reads the page as a screen reader does.
func testNames(p page) {
	p.await("#result .key", "data")
	controls := 0
	for _, node := range call(p, accessibility.GetFullAXTree, accessibility.GetFullAXTreeParams{}).Nodes {
		if node.Ignored || node.Role == nil {
			continue
		}
		role := strings.Trim(string(node.Role.Value), `"`)
		if !slices.Contains([]string{"button", "textbox", "searchbox", "combobox", "checkbox", "separator", "region"}, role) {
			continue
		}
		controls++
		if node.Name == nil || !regexp.MustCompile(`\w\w`).Match(node.Name.Value) {
			p.Errorf("a %s has no name in words", role)
		}
	}
	if controls < 30 {
		p.Errorf("found only %d controls", controls)
	}
}
