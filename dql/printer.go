package dql

import (
	"fmt"
	"strings"
	"unicode"
)

type printer struct {
	strings.Builder
	// most, unless it is zero, is the length past which text panics with tooLong.
	most int
}

// tooLong is the panic that ends a printer's walk.
type tooLong struct{}

func (p *printer) text(s string) {
	if p.most > 0 && p.Len()+len(s) > p.most {
		panic(tooLong{})
	}
	p.WriteString(s)
}

func (p *printer) name(s string) { p.text(escape(s)) }

// separate prints open before the first item of a list, and a comma before each of the others.
func (p *printer) separate(i int, open string) {
	p.when(i == 0, open)
	p.when(i > 0, ", ")
}

func (p *printer) when(condition bool, s string) {
	if condition {
		p.text(s)
	}
}

// indented prints each line of text, indented by depth levels.
func (p *printer) indented(text string, depth int) {
	for line := range strings.Lines(text) {
		p.indent(depth)
		p.text(line)
	}
}

// word prints a keyword that the caller chose, such as a function's name.
// Anything but a plain name is quoted, so that Dgraph refuses it and does not run it.
func (p *printer) word(s string) {
	if plain(s) {
		p.text(s)
	} else {
		p.text(quote(s))
	}
}

func (p *printer) lang(tags string) {
	if tags == "" {
		return
	}
	p.text("@")
	for i, tag := range strings.Split(tags, ":") {
		p.when(i > 0, ":")
		if tag == "." || plain(strings.ReplaceAll(tag, "-", "_")) {
			p.text(tag)
		} else {
			p.text(iri(tag))
		}
	}
}

func (p *printer) indent(depth int) {
	for range depth {
		p.text("  ")
	}
}

func (p *printer) values(values []Value) {
	for i, v := range values {
		p.when(i > 0, ", ")
		p.text(v.text)
	}
}

func (p *printer) list(values []Value) {
	p.text("[")
	p.values(values)
	p.text("]")
}

func (p *printer) group(e Expr, parenthesize bool) {
	p.when(parenthesize, "(")
	e.printExpr(p)
	p.when(parenthesize, ")")
}

// plain reports whether DQL reads name as one token without angle brackets.
func plain(name string) bool {
	for i := range len(name) {
		c := name[i]
		letter := c == '_' || c >= 'a' && c <= 'z' || c >= 'A' && c <= 'Z'
		inner := c == '.' || c >= '0' && c <= '9'
		if !letter && (i == 0 || !inner) {
			return false
		}
	}
	return name != ""
}

func escape(name string) string {
	if plain(name) {
		return name
	}
	return iri(name)
}

func iri(name string) string {
	var b strings.Builder
	b.WriteByte('<')
	for _, r := range name {
		if r == ' ' || unicode.IsControl(r) || strings.ContainsRune("<>\"{}|^`\\", r) {
			fmt.Fprintf(&b, `\u%04x`, r)
		} else {
			b.WriteRune(r)
		}
	}
	b.WriteByte('>')
	return b.String()
}
