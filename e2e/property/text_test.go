package property

import (
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

// textFilter evaluates a TextFilter by trying each stretch of each value.
func textFilter(values []any, filter object) (holds, present bool) {
	same := func(a, b string) bool { return a == b || filter["ignoreCase"] == true && strings.EqualFold(a, b) }
	return slices.ContainsFunc(values, func(value any) bool {
		text := []rune(plain(value))
		for name, operand := range filter {
			found, size := name == "ignoreCase", utf8.RuneCountInString(plain(operand))
			for start := 0; start+size <= len(text); start++ {
				atStart, atEnd := start == 0, start+size == len(text)
				placed := map[string]bool{"eq": atStart && atEnd, "startsWith": atStart, "endsWith": atEnd, "contains": true}[name]
				found = found || placed && same(string(text[start:start+size]), plain(operand))
			}
			if !found {
				return false
			}
		}
		return true
	}), true
}

// lower returns a text as an order that ignores case sees it.
func lower(v any) any {
	fold := func(text string) string { return strings.ToLower(strings.ToUpper(text)) }
	switch v := v.(type) {
	case string:
		return fold(v)
	case tagged:
		return tagged{fold(v.text), v.lang}
	}
	return v
}

func isText(f *field) bool { return f.domain == words || f.domain == german || f.domain == swedish }

// textFilter takes its operands from one value, so that several can hold at once.
func (g generator) textFilter(d *domain) object {
	out, text := object{"ignoreCase": g.chance(50)}, []rune(plain(pick(g.Rand, d.values)))
	for range 1 + g.IntN(4)/3 {
		name, start, end := pick(g.Rand, []string{"eq", "contains", "startsWith", "endsWith"}), 0, len(text)
		if name == "contains" || name == "endsWith" {
			start = g.IntN(end/2 + 1)
		}
		if name == "contains" || name == "startsWith" {
			end -= g.IntN((end-start)/2 + 1)
		}
		out[name] = pick(g.Rand, []func(string) string{strings.ToUpper, strings.ToLower, strings.Clone, strings.Clone})(string(text[start:end]))
	}
	return out
}

// The fields have every kind of index, and none.
func TestTextConditions(t *testing.T) {
	tr := newTrial(t, *seed, map[string]int{"User": 60, "Post": 40, "Note": 5, "Desk": 5, "Tag": 15, "Box": 3})
	for i := 0; i < *queries && (!t.Failed() || *keepGoing); i++ {
		typ := pick(tr.Rand, []string{"User", "User", "User", "Post"})
		f := tr.field(typ, isText)
		tr.check(t, selection{name: "query" + typ, args: object{"filter": object{f.name + "Text": tr.textFilter(f.domain)}}, fields: []selection{{name: "id"}}})
	}
	for _, root := range []string{"regexp", "between", "eq"} {
		tr.ran(t, `func: `+root+`\(`)
	}
	tr.ran(t, `\[regexp\]\) would spare the scan`)
}
