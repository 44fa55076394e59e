//go:build web

package web

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

// mutations returns dev's count of the mutations that it has run, as a line of its metrics.
func mutations(t *testing.T) string {
	t.Helper()
	_, metrics := dev.Get(t, "/metrics")
	return regexp.MustCompile(`gql2dql_requests_total{operation="mutation".*`).FindString(metrics)
}

func comments(t *testing.T) int {
	t.Helper()
	return strings.Count(string(dev.Data(t, `{queryComment {id}}`)), `"id"`)
}

func TestExplorer(t *testing.T) {
	browser := openBrowser(t)
	console := chromedp.Console(browser)

	t.Run("every example is one click away", func(t *testing.T) {
		p := open(browser, t, dev.Endpoint)
		harness.Contains(t, p.text("#result"), `"queryAuthor"`, `"name"`)
		harness.Contains(t, p.text("#dql"), `anyofterms(Post.title, "graphs")`)
		shown := map[string]bool{}
		for i, name := range p.texts("#examples button") {
			before := mutations(t)
			p.click(fmt.Sprintf("#examples button:nth-child(%d)", i+1))
			if strings.HasPrefix(evaluate[string](p, `document.getElementById("query").value`), "mutation") {
				harness.Contains(t, p.text("#result"), "press Run")
				if mutations(t) != before {
					t.Errorf("a click on %s changed data", name)
				}
				p.click("#run")
			}
			if hidden := p.overflow("#query"); hidden > 0 {
				t.Errorf("%s is %d pixels wider than the editor", name, hidden)
			}
			result := p.text("#result")
			if shown[result] || strings.Contains(result, `"errors"`) || !strings.Contains(result, `"data"`) || p.text("#dql") == "" {
				t.Errorf("%s shows:\n%s", name, result)
			}
			shown[result] = true
		}
		if len(shown) < 5 {
			t.Errorf("the page has %d examples", len(shown))
		}
	})

	t.Run("strategies are compared", func(t *testing.T) {
		p := open(browser, t, dev.Endpoint)
		p.click("#compare")
		p.click("#examples button:nth-child(2)")
		if got := p.text("#costs td:first-child, #costs td:last-child"); got != "auto shown cascade same inverse same" {
			t.Errorf("the table has %q", got)
		}
		if slices.Contains(p.texts("#costs td:nth-child(2)"), "0") || len(p.texts("#plan li")) == 0 {
			t.Errorf("no uids touched, or no plan: %s", p.text("#plan-section"))
		}
		p.pose()
		p.click("#costs tr:nth-child(2) button")
		harness.Contains(t, p.text("#dql"), "@cascade")
		harness.Contains(t, p.text("#costs td:last-child"), "same shown same")

		before := comments(t)
		p.run(`# note`+"\n"+`,mutation {addComment(input: {text: "once"}) {numUids}}`, "", "")
		if got := comments(t) - before; got != 1 {
			t.Errorf("the mutation ran %d times", got)
		}
	})

	t.Run("data stays text, and mistakes are named", func(t *testing.T) {
		p := open(browser, t, dev.Endpoint)
		const add = `mutation ($text: String!) {addComment(input: {text: $text}) {comment {text}}}`
		harness.Contains(t, p.run(add, `{"text": "<img src=x> é"}`, ""), `"<img src=x> é"`)
		if len(p.texts("main img")) > 0 {
			t.Error("a value became HTML")
		}
		harness.Contains(t, p.run("{nope}", "", ""), "nope", `"line": 1`)
		harness.Contains(t, p.text("#status"), "errors")
		harness.Contains(t, p.run(add, "{text", ""), "The variables are not valid JSON")
		harness.Contains(t, p.run(add, "", "[]"), "The headers must be a JSON object")
	})

	t.Run("serve, by its flag", func(t *testing.T) {
		schema := t.TempDir() + "/schema.graphql"
		harness.Must(t, os.WriteFile(schema, []byte(`type Counter { big: Int64 }
# Dgraph.Authorization {"VerificationKey": "a-key-for-this-test-and-no-other", "Header": "X-Auth", "Namespace": "app", "Algo": "HS256"}`), 0o600))
		gql2dql.Run(t, 0, []string{"apply", "--schema", schema, "--dgraph", alpha})
		p := open(browser, t, gql2dql.Serve(t, "serve", "--explorer", "--schema", schema, "--dgraph", alpha).Endpoint)
		const add = `mutation ($n: Int64) {addCounter(input: {big: $n}) {counter {big}}}`
		harness.Contains(t, p.run(add, `{"n": 9007199254740993}`, ""), `"big": 9007199254740993`)
		harness.Contains(t, p.text("#no-debug:not([hidden])"), "--debug")
		harness.Contains(t, p.run(add, "", `{"X-Auth": "nonsense"}`), `"errors"`, "token")
	})

	for name, test := range map[string]func(page){
		"completion": testCompletion, "completion by keyboard": testTyping, "mistakes are marked": testMistakes,
		"valid operations are not marked": testNoFalseAlarms, "the view of the API": testReference,
		"a token and a subscription": testSubscription, "no introspection": testNoIntrospection,
		"the caret stays in view": testCaretInView, "small windows": testSmallWindows,
	} {
		t.Run(name, func(t *testing.T) { test(open(browser, t, dev.Endpoint)) })
	}

	harness.Must(t, chromedp.Do(browser, chromedp.Evaluate[chromedp.Void](`console.info("the end")`)))
	for message, err := range console {
		harness.Must(t, err)
		if message.Text == "the end" {
			break
		}
		t.Errorf("the console has: %v", message)
	}
}
