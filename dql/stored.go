package dql

import (
	"strings"
	"time"
)

// This file has what it takes to read a value as it is stored, and to write it back unchanged.

// WithFacets is a [Source] that reads a predicate and its facets.
type WithFacets struct {
	Pred Pred
	// AllLanguages reads the value in each language, under the key "alias@tag".
	AllLanguages bool
}

func (w WithFacets) printSource(p *printer) {
	w.Pred.printSource(p)
	p.when(w.AllLanguages, "@*")
	p.text(" @facets")
}

// Facet is a key and a value that are stored beside a value.
type Facet struct {
	Key   string
	Value Value
}

// Faceted returns a value, in a language if lang is not empty, together with its facets.
func Faceted(v Value, lang string, facets []Facet) Object {
	var p printer
	if lang == "" {
		v.printObject(&p)
	} else {
		p.text(v.text)
		p.lang(lang)
	}
	for i, f := range facets {
		p.separate(i, " (")
		// DQL cannot escape a facet's key. One that could break out of its place is printed
		// in a form that is not valid, so that Dgraph refuses the mutation.
		if f.Key == "" || strings.ContainsAny(f.Key, "=,()\" \t\r\n") {
			p.text(quote(f.Key) + " ")
		} else {
			p.text(f.Key)
		}
		p.text("=")
		if f.Value.rdfType == "xs:string" {
			p.text(f.Value.text)
		} else {
			p.text(strings.Trim(f.Value.text, `"`))
		}
	}
	p.when(len(facets) > 0, ")")
	return printed(p.String())
}

type printed string

func (o printed) printObject(p *printer) { p.text(string(o)) }

// OffsetTime is [Time] with +00:00 in place of Z.
func OffsetTime(t time.Time) Value {
	return Value{quote(t.Format("2006-01-02T15:04:05.999999999-07:00")), "xs:dateTime"}
}

// DescribePredicates returns the request for the definitions of some predicates.
func DescribePredicates(names []string) string {
	return describe("pred", names) + " { type list lang reverse tokenizer upsert noconflict }"
}

// DescribeTypes returns the request for the definitions of some types.
func DescribeTypes(names []string) string { return describe("type", names) + " {}" }

func describe(kind string, names []string) string {
	var p printer
	for i, name := range names {
		p.separate(i, "schema("+kind+": [")
		p.text(iri(name))
	}
	return p.String() + "])"
}
