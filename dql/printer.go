package dql

import (
	"fmt"
	"strings"
	"unicode"
)

type printer struct{ strings.Builder }

func (p *printer) text(s string) { p.WriteString(s) }

func (p *printer) name(s string) { p.text(escape(s)) }

// word prints a keyword that the caller chose, such as a function's name.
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
		if i > 0 {
			p.text(":")
		}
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
		if i > 0 {
			p.text(", ")
		}
		p.text(v.text)
	}
}

func (p *printer) list(values []Value) {
	p.text("[")
	p.values(values)
	p.text("]")
}

func (p *printer) group(e Expr, parenthesize bool) {
	if parenthesize {
		p.text("(")
	}
	e.printExpr(p)
	if parenthesize {
		p.text(")")
	}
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
