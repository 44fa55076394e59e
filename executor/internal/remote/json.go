package remote

import (
	"bytes"
	"encoding/json"
	"iter"
)

// These read JSON that is known to be valid and compact, and copy none of it.

// object is a JSON object. It marshals with sorted keys, as Dgraph's requests do.
type object map[string]json.RawMessage

func isNull(value []byte) bool { return len(value) == 0 || value[0] == 'n' }

func marshal(value any) json.RawMessage {
	text, _ := json.Marshal(value) // it holds only strings, integers and valid JSON
	return text
}

// length returns that of the first value in text.
func length(text []byte) int {
	depth := 0
	for i := 0; i < len(text); i++ {
		switch text[i] {
		case '"':
			for i++; text[i] != '"'; i++ {
				if text[i] == '\\' {
					i++
				}
			}
		case '{', '[':
			depth++
		case '}', ']':
			depth--
			if depth < 0 {
				return i
			}
		case ',', ':':
			if depth == 0 {
				return i
			}
		}
	}
	return len(text)
}

// items yields the entries of a list, or the keys and values of an object in turn.
func items(container []byte) iter.Seq[json.RawMessage] {
	return func(yield func(json.RawMessage) bool) {
		for rest := container[1:]; len(rest) > 1; {
			n := length(rest)
			if !yield(rest[:n:n]) {
				return
			}
			rest = rest[n+1:]
		}
	}
}

// members yields an object's keys and values in order.
func members(value []byte) iter.Seq2[string, json.RawMessage] {
	return func(yield func(string, json.RawMessage) bool) {
		var key []byte
		for item := range items(value) {
			if key == nil {
				key = item
				continue
			}
			if !yield(plain(key), item) {
				return
			}
			key = nil
		}
	}
}

// objectOf is empty for a value of another kind.
func objectOf(value []byte) object {
	o := object{}
	if len(value) > 0 && value[0] == '{' {
		for key, item := range members(value) {
			o[key] = item
		}
	}
	return o
}

// plain returns a string's text, and any other value as it is written.
func plain(value []byte) (text string) {
	switch {
	case len(value) == 0 || value[0] != '"':
		return string(value)
	case bytes.IndexByte(value, '\\') < 0:
		return string(value[1 : len(value)-1])
	}
	_ = json.Unmarshal(value, &text) // it is valid
	return text
}

// compact makes a service's reply fit for the functions above, or returns nil.
func compact(text []byte) json.RawMessage {
	var b bytes.Buffer
	if json.Compact(&b, text) != nil {
		return nil
	}
	return bytes.ToValidUTF8(b.Bytes(), []byte("\uFFFD"))
}
