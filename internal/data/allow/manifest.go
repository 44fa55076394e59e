package allow

import (
	"bytes"
	"encoding/json"
	"fmt"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/gql2dql/gql2dql/internal/data/textfile"
)

const (
	apolloFormat = "apollo-persisted-query-manifest"
	formats      = `a manifest is Apollo's, with "format": "` + apolloFormat + `", or Relay's, an object from each id to its text`
)

// startsAsJSON matches no GraphQL document, in which a quote cannot follow the first brace.
var startsAsJSON = regexp.MustCompile(`^\s*(\[|\{\s*")`)

func isManifest(name string, text []byte) bool {
	return strings.EqualFold(filepath.Ext(name), ".json") || startsAsJSON.Match(text)
}

// member is a value in a JSON object or list. Line is that of its start in the file.
type member struct {
	key   string
	value json.RawMessage
	line  int
}

// members returns what is inside a value, in order. The value must be valid JSON.
func (m member) members() (inside []member) {
	decoder := json.NewDecoder(bytes.NewReader(m.value))
	opening, _ := decoder.Token()
	line, counted := m.line, 0
	for decoder.More() {
		var next member
		if opening == json.Delim('{') {
			key, _ := decoder.Token()
			next.key, _ = key.(string)
		}
		_ = decoder.Decode(&next.value)
		start := int(decoder.InputOffset()) - len(next.value)
		line += bytes.Count(m.value[counted:start], []byte("\n"))
		next.line, counted = line, start
		inside = append(inside, next)
	}
	return inside
}

// get returns the member with a key, or one with no value.
func (m member) get(key string) member {
	for _, inside := range m.members() {
		if inside.key == key {
			return inside
		}
	}
	return member{line: m.line}
}

// text returns a string's value, and nothing for any other.
func (m member) text() (text string) {
	_ = json.Unmarshal(m.value, &text)
	return text
}

func (l *List) addManifest(name string, text []byte) error {
	if err := textfile.CheckJSON(name, text); err != nil {
		return err
	}
	manifest := member{value: text, line: 1}
	if !bytes.HasPrefix(bytes.TrimSpace(text), []byte("{")) {
		return fmt.Errorf("%s:1: %s", name, formats)
	}
	entries := manifest.members()
	if manifest.get("format").text() == apolloFormat {
		if version := manifest.get("version"); string(version.value) != "1" {
			return fmt.Errorf("%s:%d: only version 1 of Apollo's manifest is known", name, version.line)
		}
		entries = nil
		for _, operation := range manifest.get("operations").members() {
			entry := operation.get("body")
			entry.key = operation.get("id").text()
			entries = append(entries, entry)
		}
	}
	if len(entries) == 0 {
		return fmt.Errorf("%s: the manifest has no operation", name)
	}
	for _, entry := range entries {
		if err := l.addEntry(name, entry); err != nil {
			return err
		}
	}
	return nil
}

// addEntry takes a member whose key is an id, and whose value is a document.
func (l *List) addEntry(file string, entry member) error {
	place := fmt.Sprintf("%s:%d", file, entry.line)
	id, text := entry.key, entry.text()
	if id == "" || text == "" {
		return fmt.Errorf("%s: expected an id and the text of an operation; %s", place, formats)
	}
	if earlier, taken := l.byID[id]; taken && earlier != text {
		return fmt.Errorf("%s: the id %q already stands for another text", place, id)
	}
	l.byID[id] = text
	doc, err := parse(file, text, func(line, column int) string { return fmt.Sprintf("%s (at %d:%d of its text)", place, line, column) })
	if err != nil {
		return err
	}
	if len(doc.Operations) == 0 {
		return fmt.Errorf("%s: the text of the id %q has no operation", place, id)
	}
	return l.addOperations(doc, newLibrary(doc))
}
