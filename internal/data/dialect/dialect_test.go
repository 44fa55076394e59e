package dialect

import (
	"strings"
	"testing"
)

func TestEmptyParenthesesInOperations(t *testing.T) {
	for text, want := range map[string]string{
		`query Q() { a() @cascade() { b( , ) } }`: "",
		"query () { a( # none\n ) x: b() }":       "",
		`{ a() b(c: "é ()") d() 5 }`:              "input:1:24: Expected Name, found Int",
		"{ a(\n) b(c: \"\"\"é\n\"\"\") d()\n 5 }": "input:4:2:",
		`{ a()(b: 1) }`:                           "found )",
		`{ a(): b }`:                              "found )",
		`{ a() b(c: D()) }`:                       "input:1:13:",
		`{ a() ...F() }`:                          "input:1:11:",
	} {
		_, err := ParseQuery(text, 0)
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func TestTextKeepsItsParentheses(t *testing.T) {
	doc, err := ParseSchema("s", `type A @auth() { "é f()" b: Int @search() }`)
	if err != nil || doc.Definitions[0].Fields[0].Description != "é f()" {
		t.Fatalf("got %v, %v", doc, err)
	}
	for _, text := range []string{`type A { b(): Int }`, `directive @d() on FIELD`} {
		if _, err := ParseSchema("s", text); err == nil {
			t.Errorf("%s parses, and in Dgraph it does not", text)
		}
	}
}
