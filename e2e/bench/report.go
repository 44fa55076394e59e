package main

import (
	"bytes"
	"fmt"
	"html"
	"math"
)

func ms(c *contender) float64 { return c.median().Seconds() * 1000 }

func cell(c *contender) string {
	switch {
	case c == nil:
		return "–"
	case ms(c) < 10:
		return fmt.Sprintf("%.2f", ms(c))
	}
	return fmt.Sprintf("%.0f", ms(c))
}

func printTimes(results []result) {
	fmt.Println("| | Query | Rows | auto | By hand | Ratio | cascade | inverse | Built-in |\n|---|---|--:|--:|--:|--:|--:|--:|--:|")
	for _, r := range results {
		fmt.Printf("| %s | %s | %d | %s | %s | %.2f | %s | %s | %s |\n", r.id, r.title, r.rows,
			cell(r.auto), cell(r.hand), ratio(r.auto, r.hand), cell(r.cascade), cell(r.inverse), cell(r.builtIn))
	}
	fmt.Println()
}

func (b *bench) printRates(results []result) {
	fmt.Println("| | Query | auto, requests/s | Built-in, requests/s | Ratio |\n|---|---|--:|--:|--:|")
	for _, r := range results {
		// Sixteen scans at once take minutes, and their latency already tells.
		if r.builtIn != nil && (r.native || ratio(r.builtIn, r.auto) < 5) {
			ours, theirs := b.rates(r.auto, r.builtIn)
			fmt.Printf("| %s | %s | %.1f | %.1f | %.2f |\n", r.id, r.title, ours, theirs, ours/theirs)
		}
	}
	fmt.Println()
}

// chart draws each query's times as dots on a logarithmic axis.
func chart(results []result) []byte {
	const left, width, top, rowHeight = 270.0, 560.0, 56, 24
	x := func(ms float64) float64 { return left + width*(math.Log10(ms)+0.5)/4 }
	bottom := top + rowHeight*len(results)
	var svg bytes.Buffer
	fmt.Fprintf(&svg, `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 880 %d" font-family="sans-serif" font-size="13">`+"\n", bottom+30)
	fmt.Fprintln(&svg, `<rect width="100%" height="100%" fill="#fff"/>`)
	for _, tick := range []float64{1, 10, 100, 1000} {
		fmt.Fprintf(&svg, `<path d="M%.0f %d V%d" stroke="#ccc"/><text x="%.0[1]f" y="%[4]d" text-anchor="middle">%.0[5]f ms</text>`+"\n", x(tick), top-14, bottom-6, bottom+12, tick)
	}
	series := []struct{ name, style string }{
		{"Dgraph's endpoint", `r="5" fill="#999"`}, {"cascade", `r="4" fill="#e69f00"`},
		{"hand-written DQL", `r="7" fill="none" stroke="#000" stroke-width="1.5"`}, {"auto", `r="4.5" fill="#0072b2"`},
	}
	for i, s := range series {
		fmt.Fprintf(&svg, `<circle cx="%d" cy="18" %s/><text x="%d" y="23">%s</text>`+"\n", 730-150*i, s.style, 742-150*i, html.EscapeString(s.name))
	}
	for i, r := range results {
		y := top + rowHeight*i
		fmt.Fprintf(&svg, `<text x="8" y="%d">%s %s</text><path d="M%.0f %d h%.0f" stroke="#eee"/>`, y+4, r.id, html.EscapeString(r.title), left, y, width)
		for j, c := range []*contender{r.builtIn, r.cascade, r.hand, r.auto} {
			if c != nil {
				fmt.Fprintf(&svg, `<circle cx="%.1f" cy="%d" %s/>`, x(ms(c)), y, series[j].style)
			}
		}
		fmt.Fprintln(&svg)
	}
	fmt.Fprintln(&svg, "</svg>")
	return svg.Bytes()
}
