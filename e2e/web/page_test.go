//go:build web

package web

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

var screenshot = flag.String("screenshot", "", "`file` to save a picture of the explorer in, such as ../../docs/explorer.png")

// page is the explorer in a tab.
type page struct {
	*testing.T
	ctx context.Context
}

// open loads the page, and waits for its first example.
func open(ctx context.Context, t *testing.T, e harness.Endpoint) page {
	t.Helper()
	p := page{t, ctx}
	p.do(chromedp.Navigate(e.URL + "/"))
	p.settle()
	return p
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

func (p page) click(selector string) {
	p.Helper()
	p.do(chromedp.Click(chromedp.CSS(selector)))
	p.settle()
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
	for id, text := range map[string]string{"query": query, "variables": variables, "headers": headers} {
		evaluate[string](p, `document.getElementById(%q).value = %q`, id, text)
	}
	p.click("#run")
	return p.text("#result")
}

// keys types into whatever has the focus.
func (p page) keys(keys string, modifiers ...chromedp.Modifier) {
	p.Helper()
	// A real Enter types nothing if the page prevents its keydown, but chromedp sends the character apart.
	realEnter := func(event *input.DispatchKeyEventParams) {
		switch {
		case event.Key != "Enter":
		case event.Type == kb.KeyChar:
			event.Type = kb.KeyUp
		case event.Type == kb.KeyDown:
			event.Text = kb.Enter
		}
	}
	p.do(chromedp.KeyEvent(keys, chromedp.KeyModifiers(modifiers...), realEnter))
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

// paste replaces an editor's text, and leaves the caret at the "|" in it, or else at its end.
func (p page) paste(id, text string) {
	p.Helper()
	before, after, _ := strings.Cut(text, "|")
	parts, err := json.Marshal([]string{id, before, after})
	harness.Must(p, err)
	evaluate[bool](p, `(([id, before, after]) => {
		const area = document.getElementById(id);
		area.focus();
		area.value = before + after;
		area.setSelectionRange(before.length, before.length);
		return area.dispatchEvent(new InputEvent("input", { inputType: "insertFromPaste" }));
	})(%s)`, parts)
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
