//go:build web

package web

import (
	"strings"
	"time"
	"unicode/utf16"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

// click clicks an element, and waits for any run that this starts.
func (p page) click(selector string) {
	p.Helper()
	p.clickAt(selector, 1, time.Now())
	p.settle()
}

// clickAt sends the first or a later click of a series. The time is the one that the page sees
// on the event, so a test can space its clicks out without sleeping.
func (p page) clickAt(selector string, count int64, when time.Time) {
	p.Helper()
	x, y := p.middle(selector)
	for _, kind := range []input.DispatchMouseEventType{chromedp.MousePressed, chromedp.MouseReleased} {
		call(p, input.DispatchMouseEvent, input.DispatchMouseEventParams{
			Type: kind, X: x, Y: y, Button: input.MouseButtonLeft, ClickCount: count, Timestamp: stamp(when),
		})
	}
}

func stamp(when time.Time) input.TimeSinceEpoch {
	return input.TimeSinceEpoch(float64(when.UnixMicro()) / 1e6)
}

// middle scrolls an element into view, and returns the place of its middle in the window.
func (p page) middle(selector string) (x, y float64) {
	p.Helper()
	place := evaluate[[2]float64](p, `((node) => {
		node.scrollIntoView({ block: "nearest", inline: "nearest" });
		const { x, y, width, height } = node.getBoundingClientRect();
		return [x + width / 2, y + height / 2];
	})(document.querySelector(%q))`, selector)
	return place[0], place[1]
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

// holdEnter presses Enter, and lets it repeat. Each repeat comes a second later, and after any run has ended.
func (p page) holdEnter(modifier chromedp.Modifier, from time.Time) {
	p.Helper()
	event := input.DispatchKeyEventParams{Type: kb.KeyDown, Key: "Enter", Code: "Enter", Text: kb.Enter, WindowsVirtualKeyCode: 13, Modifiers: int64(modifier)}
	for i := range 3 {
		event.AutoRepeat = new(i > 0)
		event.Timestamp = stamp(from.Add(time.Duration(i) * time.Second))
		call(p, input.DispatchKeyEvent, event)
		p.settle()
	}
	event.Type, event.Text = kb.KeyUp, ""
	call(p, input.DispatchKeyEvent, event)
}

// paste replaces a field's text, and leaves the caret at the "|" in it, or else at its end.
func (p page) paste(id, text string) {
	p.Helper()
	before, after, _ := strings.Cut(text, "|")
	old := evaluate[string](p, `((field) => (field.focus(), field.select(), field.value))(document.getElementById(%q))`, id)
	if old != before+after {
		call(p, input.InsertText, input.InsertTextParams{Text: before + after})
	}
	caret := len(utf16.Encode([]rune(before)))
	p.selectRange(id, caret, caret)
}

func (p page) selectRange(id string, start, end int) {
	p.Helper()
	evaluate[bool](p, `document.getElementById(%q).setSelectionRange(%d, %d), true`, id, start, end)
}
