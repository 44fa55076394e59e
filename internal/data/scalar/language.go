package scalar

import (
	"strings"
	"sync"

	"golang.org/x/text/collate"
	"golang.org/x/text/language"
)

// collators holds a *sync.Pool for each language of a schema, since a collator is slow to make and cannot be shared.
var collators sync.Map

// Language returns the language that orders a predicate with these tags. That is the first
// tag, or none if the first is ".", which stands for any language.
func Language(tags string) string {
	first, _, _ := strings.Cut(tags, ":")
	return strings.TrimPrefix(first, ".")
}

// In returns the value with the Rank that sorts it in a language. Different texts never tie, since their bytes decide last.
func (v Value) In(lang string) Value {
	if lang == "" || v.Missing() {
		return v
	}
	stored, found := collators.Load(lang)
	if !found {
		stored, _ = collators.LoadOrStore(lang, &sync.Pool{New: func() any { return collate.New(language.Make(lang)) }})
	}
	pool, _ := stored.(*sync.Pool)
	collator, _ := pool.Get().(*collate.Collator)
	defer pool.Put(collator)
	v.Rank = string(collator.KeyFromString(&collate.Buffer{}, v.Text))
	return v
}

// In returns the test with its operands as the language orders them.
func (t Test) In(lang string) Test {
	if lang == "" {
		return t
	}
	ranked := Test{t.Op, make([]Value, len(t.Values))}
	for i, v := range t.Values {
		ranked.Values[i] = v.In(lang)
	}
	return ranked
}
