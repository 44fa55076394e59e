//go:build web

package web

import (
	"context"
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/emulation"
	browserpage "github.com/chromedp/cdproto/page"
	"github.com/chromedp/cdproto/storage"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

var screenshot = flag.String("screenshot", "", "`file` to save a picture of the explorer in, such as ../../docs/explorer.png")

// page is the explorer in a tab of the browser.
type page struct {
	*testing.T
	ctx context.Context
}

// newTab opens another tab, which lasts as long as the test.
func (p page) newTab() page {
	p.Helper()
	ctx, closeTab := chromedp.NewContext(p.ctx)
	p.Cleanup(closeTab)
	return useTab(ctx, p.T)
}

// useTab gives a test a tab. Anything in its console fails the test, except the browser's own notes of a request that failed.
func useTab(ctx context.Context, t *testing.T) page {
	t.Helper()
	p := page{t, ctx}
	call(p, browserpage.BringToFront, cdp.Empty{})
	p.do(chromedp.EmulateViewport(1440, 810))
	call(p, emulation.SetFocusEmulationEnabled, emulation.SetFocusEmulationEnabledParams{Enabled: true})
	console := chromedp.Console(ctx)
	t.Cleanup(func() {
		p.do(chromedp.Evaluate[chromedp.Void](`console.info("the end")`))
		for message, err := range console {
			harness.Must(t, err)
			if message.Text == "the end" {
				break
			}
			if !strings.HasPrefix(message.Text, "Failed to load resource") && !strings.HasPrefix(message.Text, "WebSocket connection") {
				t.Errorf("the console has: %v", message)
			}
		}
	})
	return p
}

// visit loads the page as a new user would see it, and waits for its first example.
func (p page) visit(e harness.Endpoint) {
	p.Helper()
	call(p, storage.ClearDataForOrigin, storage.ClearDataForOriginParams{Origin: e.URL, StorageTypes: "local_storage"})
	p.load(e)
	// No other test must find this one's tab in front.
	p.Cleanup(func() { p.do(chromedp.Evaluate[chromedp.Void](`try { sessionStorage.clear() } catch {}`)) })
}

// load loads the page with whatever the browser has stored for it.
func (p page) load(e harness.Endpoint) {
	p.Helper()
	p.do(chromedp.Navigate(e.URL + "/"))
	p.settle()
}

func (p page) reload() {
	p.Helper()
	p.do(chromedp.Reload())
	p.settle()
}

// call sends one command of the DevTools protocol.
func call[P, R any](p page, command cdp.Command[P, R], params P) R {
	p.Helper()
	result, err := chromedp.Call(p.ctx, command, params)
	harness.Must(p, err)
	return result
}

func (p page) do(steps ...chromedp.Action[chromedp.Void]) {
	p.Helper()
	harness.Must(p, chromedp.Do(p.ctx, steps...))
}

func evaluate[T any](p page, format string, args ...any) T {
	p.Helper()
	value, err := chromedp.Run(p.ctx, chromedp.Evaluate[T](fmt.Sprintf(format, args...)))
	harness.Must(p, err)
	return value
}

func (p page) settle() {
	p.Helper()
	harness.Eventually(p, "the explorer to finish", func() bool {
		return evaluate[bool](p, `document.getElementById("run").ariaDisabled === "false" && document.getElementById("status").textContent !== "running…"`)
	})
}

func (p page) texts(selector string) []string {
	p.Helper()
	return evaluate[[]string](p, `[...document.querySelectorAll(%q)].map((node) => node.textContent)`, selector)
}

func (p page) text(selector string) string {
	p.Helper()
	return strings.Join(p.texts(selector), " ")
}

// run fills in the form, and returns the result.
func (p page) run(query, variables, headers string) string {
	p.Helper()
	p.paste("variables", variables)
	p.paste("headers", headers)
	p.paste("query", query)
	p.click("#run")
	return p.text("#result")
}

func (p page) value(id string) string {
	p.Helper()
	return evaluate[string](p, `document.getElementById(%q).value`, id)
}

func (p page) focused() string {
	p.Helper()
	return evaluate[string](p, `document.activeElement.id || document.activeElement.textContent`)
}

// overflow returns the pixels of an element that are out of view to its sides.
func (p page) overflow(selector string) int {
	p.Helper()
	return evaluate[int](p, `((node) => node.scrollWidth - node.clientWidth)(document.querySelector(%q))`, selector)
}

// await waits until the text of some elements holds each of the parts.
func (p page) await(selector string, parts ...string) {
	p.Helper()
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		if text := p.text(selector); !slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(text, part) }) {
			return
		}
	}
	harness.Contains(p, p.text(selector), parts...)
}

// lacks fails the test if the text of some elements holds one of the parts.
func (p page) lacks(selector string, parts ...string) {
	p.Helper()
	text := p.text(selector)
	for _, part := range parts {
		if strings.Contains(text, part) {
			p.Errorf("%s has %q: %s", selector, part, text)
		}
	}
}

// holds fails the test unless an editor has this text. A "|" in it stands for the caret.
func (p page) holds(id, want string) {
	p.Helper()
	got := p.value(id)
	if strings.Contains(want, "|") {
		got = evaluate[string](p, `((a) => a.value.slice(0, a.selectionEnd) + "|" + a.value.slice(a.selectionEnd))(document.getElementById(%q))`, id)
	}
	if got != want {
		p.Errorf("#%s holds %q, want %q", id, got, want)
	}
}

// pose saves the picture for the docs, if one is asked for.
func (p page) pose() {
	if *screenshot == "" {
		return
	}
	p.do(chromedp.SendKeys(chromedp.CSS("#search"), "posts"))
	p.paste("query", strings.Replace(p.value("query"), "}}}}\n", "}}}}\n      |\n", 1))
	p.keys("posts")
	p.keys(kb.ArrowDown)
	picture, err := chromedp.Run(p.ctx, chromedp.CaptureScreenshot())
	harness.Must(p, err)
	harness.Must(p, os.WriteFile(*screenshot, picture, 0o600))
	p.keys(kb.Escape)
}
