//go:build web

package web

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

// mutations returns dev's count of the mutations that it has run, as a line of its metrics.
func mutations(p page) string {
	p.Helper()
	_, metrics := dev.Get(p, "/metrics")
	return regexp.MustCompile(`gql2dql_requests_total{operation="mutation".*`).FindString(metrics)
}

func comments(p page) int {
	p.Helper()
	return strings.Count(string(dev.Data(p, `{queryComment {id}}`)), `"id"`)
}

// onDev starts a test on the page of the example blog. The other tests start a server, a gate or a tab of their own.
func onDev(test func(page)) func(page) {
	return func(p page) {
		p.visit(dev.Endpoint)
		test(p)
	}
}

func TestExplorer(t *testing.T) {
	t.Parallel()
	browser := openBrowser(t)
	for _, test := range []struct {
		name string
		run  func(page)
	}{
		{"every example is one click away", onDev(testExamples)},
		{"strategies are compared", onDev(testCompare)},
		{"data stays text", onDev(testDataStaysText)},
		{"serve, by its flag", testServe},
		{"completion", onDev(testCompletion)},
		{"completion by keyboard", onDev(testTyping)},
		{"completion keeps the next word", onDev(testCompletionKeepsWords)},
		{"completion after a mistake", onDev(testCompletionAfterMistakes)},
		{"mistakes are marked", onDev(testMistakes)},
		{"mistakes in JSON are marked", onDev(testJSONMistakes)},
		{"valid operations are not marked", onDev(testNoFalseAlarms)},
		{"the caret stays in view", onDev(testCaretInView)},
		{"brackets, indentation and line numbers", onDev(testBrackets)},
		{"prettify", onDev(testPrettify)},
		{"work outlasts a reload and Back", onDev(testWorkIsKept)},
		{"tabs, undo and the history", onDev(testTabs)},
		{"no token is stored", onDev(testNoTokenIsStored)},
		{"two windows", onDev(testTwoWindows)},
		{"bad storage", testBadStorage},
		{"the operation that runs", onDev(testChosenOperation)},
		{"one run is one write", onDev(testOneWrite)},
		{"a run is cancelled", testCancel},
		{"a server that fails", testFailingServer},
		{"a schema that fails to load", testBrokenSchema},
		{"a token and a subscription", testSubscription},
		{"a token that changes or expires", testChangingToken},
		{"no introspection", testNoIntrospection},
		{"only listed operations", testAllowedOperations},
		{"the view of the API", onDev(testReference)},
		{"a large result", testLargeResult},
		{"panes resize", onDev(testResize)},
		{"small windows", onDev(testSmallWindows)},
		{"every control has a name", onDev(testNames)},
	} {
		t.Run(test.name, func(t *testing.T) { test.run(useTab(browser, t)) })
	}
}

func testExamples(p page) {
	harness.Contains(p, p.text("#result"), `"queryAuthor"`, `"name"`)
	harness.Contains(p, p.text("#dql"), `anyofterms(Post.title, "graphs")`)
	shown := map[string]bool{}
	for i, name := range p.texts("#examples button") {
		before := mutations(p)
		p.click(fmt.Sprintf("#examples button:nth-child(%d)", i+1))
		if strings.HasPrefix(evaluate[string](p, `document.getElementById("query").value`), "mutation") {
			harness.Contains(p, p.text("#result"), "press Run")
			if mutations(p) != before {
				p.Errorf("a click on %s changed data", name)
			}
			p.click("#run")
		}
		if hidden := p.overflow("#query"); hidden > 0 {
			p.Errorf("%s is %d pixels wider than the editor", name, hidden)
		}
		result := p.text("#result")
		if shown[result] || strings.Contains(result, `"errors"`) || !strings.Contains(result, `"data"`) || p.text("#dql") == "" {
			p.Errorf("%s shows:\n%s", name, result)
		}
		shown[result] = true
	}
	if len(shown) < 5 {
		p.Errorf("the page has %d examples", len(shown))
	}
}

func testCompare(p page) {
	p.click("#compare")
	p.click("#examples button:nth-child(2)")
	if got := p.text("#costs td:first-child, #costs td:last-child"); got != "auto shown cascade same inverse same" {
		p.Errorf("the table has %q", got)
	}
	if slices.Contains(p.texts("#costs td:nth-child(2)"), "0") || len(p.texts("#plan li")) == 0 {
		p.Errorf("no uids touched, or no plan: %s", p.text("#plan-section"))
	}
	p.pose()
	p.click("#costs tr:nth-child(2) button")
	harness.Contains(p, p.text("#dql"), "@cascade")
	harness.Contains(p, p.text("#costs td:last-child"), "same shown same")

	before := comments(p)
	p.run(`# note`+"\n"+`,mutation {addComment(input: {text: "once"}) {numUids}}`, "", "")
	if got := comments(p) - before; got != 1 {
		p.Errorf("the mutation ran %d times", got)
	}
	harness.Contains(p, p.text("#status"), "not compared")
	p.run(`mutation {addAuthor(input: {name: "Ada"}) {numUids}}`, "", "")
	harness.Contains(p, p.text("#status.bad"), "with errors", "not compared")

	for _, query := range []string{
		"# no mutation here\n{ queryAuthor { name } }",
		`{ mutation: queryAuthor(filter: {name: {eq: "a mutation"}}) { name } }`,
		`query mutation {| queryAuthor { name } } mutation Add { addComment(input: {text: "no"}) { numUids } }`,
	} {
		p.run(query, "", "")
		if got := p.text("#costs td:last-child"); got != "shown same same" {
			p.Errorf("for %s the table has %q", query, got)
		}
	}
}

func testDataStaysText(p page) {
	const add = `mutation ($text: String!) {addComment(input: {text: $text}) {comment {text}}}`
	harness.Contains(p, p.run(add, `{"text": "<img src=x> é"}`, ""), `"<img src=x> é"`)
	if len(p.texts("main img")) > 0 {
		p.Error("a value became HTML")
	}
	p.run(`{ queryAuthor(first: "<img src=x>") { id } }`, "", "")
	p.click("#show-history")
	harness.Contains(p, p.text("#errors")+p.text("#history"), "<img src=x>")
	if len(p.texts("img")) > 0 {
		p.Error("an error or an operation became HTML")
	}
	p.keys(kb.Escape)
	harness.Contains(p, p.run("{nope}", "", ""), "nope", `"line": 1`)
	harness.Contains(p, p.text("#status"), "errors")
	harness.Contains(p, p.run(add, "{text", ""), "The variables are not valid JSON")
	harness.Contains(p, p.run(add, "", "[]"), "The headers must be a JSON object")
}

func testServe(p page) {
	schema := p.TempDir() + "/schema.graphql"
	harness.Must(p, os.WriteFile(schema, []byte(`type Counter { big: Int64 }
# Dgraph.Authorization {"VerificationKey": "a-key-for-this-test-and-no-other", "Header": "X-Auth", "Namespace": "app", "Algo": "HS256"}`), 0o600))
	gql2dql.Run(p, 0, []string{"apply", "--schema", schema, "--dgraph", alpha})
	p.visit(gql2dql.Serve(p, "serve", "--explorer", "--schema", schema, "--dgraph", alpha).Endpoint)
	const add = `mutation ($n: Int64) {addCounter(input: {big: $n}) {counter {big}}}`
	harness.Contains(p, p.run(add, `{"n": 9007199254740993}`, ""), `"big": 9007199254740993`)
	harness.Contains(p, p.text("#no-debug:not([hidden])"), "--debug")
	harness.Contains(p, p.run(add, "", `{"X-Auth": "nonsense"}`), `"errors"`, "token")
}
