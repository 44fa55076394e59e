package dql

import (
	"errors"
	"fmt"
	"regexp/syntax"
	"strconv"
	"strings"
	"time"
	"unicode"
)

// Value is a literal, already quoted.
type Value struct {
	text    string
	rdfType string
}

// String returns the literal as a query spells it.
func (v Value) String() string { return v.text }

// String makes a string literal.
func String(s string) Value { return Value{quote(s), "xs:string"} }

// Int makes an integer literal.
func Int(n int64) Value { return Value{strconv.FormatInt(n, 10), "xs:int"} }

// Bool makes a boolean literal.
func Bool(b bool) Value { return Value{strconv.FormatBool(b), "xs:boolean"} }

// Time makes a datetime literal, keeping t's offset.
func Time(t time.Time) Value { return Value{quote(t.Format(time.RFC3339Nano)), "xs:dateTime"} }

// Float makes a float literal that reads back as exactly f.
func Float(f float64) Value {
	text := strconv.FormatFloat(f, 'f', -1, 64)
	if len(text) > 24 {
		// DQL has no exponents, but converts a string that has one.
		text = quote(strconv.FormatFloat(f, 'g', -1, 64))
	}
	return Value{text, "xs:float"}
}

// Vector makes a float32vector literal.
func Vector(v []float64) Value { return Value{`"` + numbers(v) + `"`, "xs:[]float32"} }

// Point makes the coordinates of a point.
func Point(longitude, latitude float64) Value {
	return Value{numbers([]float64{longitude, latitude}), "Point"}
}

// Polygon makes the coordinates of a polygon from rings of [Point] values.
func Polygon(rings [][]Value) Value {
	parts := make([]Value, len(rings))
	for i, ring := range rings {
		parts[i].text = list(ring)
	}
	return Value{list(parts), "Polygon"}
}

// MultiPolygon makes the coordinates of several [Polygon] values.
func MultiPolygon(polygons []Value) Value { return Value{list(polygons), "MultiPolygon"} }

// Regexp makes a regular expression literal from "/pattern/" or "/pattern/i".
// Slashes inside the pattern may be escaped or not.
func Regexp(literal string) (Value, error) {
	end := strings.LastIndexByte(literal, '/')
	if end < 1 || literal[0] != '/' {
		return Value{}, errors.New(`write it as "/pattern/" or "/pattern/i"`)
	}
	pattern, flags := literal[1:end], literal[end+1:]
	if flags != "" && flags != "i" {
		return Value{}, fmt.Errorf("unknown flags %q: the only flag is i", flags)
	}
	if _, err := syntax.Parse(pattern, syntax.Perl); err != nil {
		return Value{}, err
	}
	text := []byte{'/'}
	for i := 0; i < len(pattern); i++ {
		switch pattern[i] {
		case '/':
			text = append(text, '\\')
		case '\\':
			i++
			if i == len(pattern) {
				return Value{}, errors.New("the pattern ends in a backslash")
			}
			text = append(text, '\\')
		}
		text = append(text, pattern[i])
	}
	return Value{text: string(text) + "/" + flags}, nil
}

// quote uses only the escapes that Dgraph's query and RDF lexers both know.
func quote(s string) string {
	var b strings.Builder
	b.Grow(len(s) + 2)
	b.WriteByte('"')
	for _, r := range s {
		switch {
		case r == '"' || r == '\\':
			b.WriteByte('\\')
			b.WriteRune(r)
		case r == '\n':
			b.WriteString(`\n`)
		case r <= 0xffff && !unicode.IsPrint(r):
			// A caller can send millions of these, and fmt is slow at that scale.
			const hex = "0123456789abcdef"
			b.Write([]byte{'\\', 'u', hex[r>>12], hex[r>>8&0xf], hex[r>>4&0xf], hex[r&0xf]})
		default:
			b.WriteRune(r)
		}
	}
	b.WriteByte('"')
	return b.String()
}

func numbers(v []float64) string {
	parts := make([]Value, len(v))
	for i, f := range v {
		parts[i].text = strconv.FormatFloat(f, 'f', -1, 64)
	}
	return list(parts)
}

func list(values []Value) string {
	var p printer
	p.list(values)
	return p.String()
}
