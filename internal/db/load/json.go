package load

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/dgraph-io/dgo/v230/protos/api"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/textfile"
)

var (
	jsonName  = regexp.MustCompile(`(?i)\.(nd)?jsonl?(\.gz)?$`)
	jsonStart = regexp.MustCompile(`^\s*(\[|\{\s*")`)
	// wrapperStart opens a list of records, or a mutation that sets a list or one record.
	wrapperStart = regexp.MustCompile(`^\s*(?:\[|\{\s*"set"\s*:\s*[\[{])`)
	// mutationStart opens a mutation that does more than set.
	mutationStart = regexp.MustCompile(`^\s*\{\s*"(?:delete|mutations)"\s*:\s*[\[{]`)
)

// jsonRecords takes a list of objects, the same under "set", or one object after another.
func jsonRecords(name string, text []byte) ([]record, error) {
	decoder := json.NewDecoder(bytes.NewReader(text))
	line, counted := 1, 0
	lineAt := func(offset int64) int {
		if end := min(int(offset), len(text)); end > counted {
			line, counted = line+bytes.Count(text[counted:end], []byte("\n")), end
		}
		return line
	}
	if mutationStart.Match(text) {
		return nil, fmt.Errorf("%s:1: only records to set can be loaded", name)
	}
	if opening := wrapperStart.Find(text); opening != nil {
		// A decoder in the middle of a list does not say where a fault is.
		if err := textfile.CheckJSON(name, text); err != nil {
			return nil, err
		}
		if opening[len(opening)-1] == '{' {
			return singleRecord(name, decoder, lineAt)
		}
		for decoder.InputOffset() < int64(len(opening)) {
			_, _ = decoder.Token() // the text is valid
		}
	}
	var records []record
	for decoder.More() {
		var raw json.RawMessage
		if err := decoder.Decode(&raw); err != nil {
			if len(records) == 0 {
				return nil, textfile.CheckJSON(name, text)
			}
			rest := text[decoder.InputOffset():]
			return nil, fmt.Errorf("%s:%d: not valid JSON: %w", name, lineAt(int64(len(text)-len(bytes.TrimSpace(rest)))), err)
		}
		start := decoder.InputOffset() - int64(len(raw))
		r := record{line: lineAt(start), text: raw, offset: int(start)}
		if raw[0] != '{' {
			return nil, fmt.Errorf("%s:%d: a record must be a JSON object", name, r.line)
		}
		records = append(records, r)
	}
	return records, expectEnd(name, decoder, lineAt)
}

// singleRecord reads {"set": {...}}, which is known to be valid JSON.
func singleRecord(name string, decoder *json.Decoder, lineAt func(int64) int) ([]record, error) {
	var raw json.RawMessage
	_, _ = decoder.Token()
	_, _ = decoder.Token()
	if err := decoder.Decode(&raw); err != nil {
		return nil, err
	}
	start := decoder.InputOffset() - int64(len(raw))
	return []record{{line: lineAt(start), text: raw, offset: int(start)}}, expectEnd(name, decoder, lineAt)
}

func expectEnd(name string, decoder *json.Decoder, lineAt func(int64) int) error {
	for {
		token, err := decoder.Token()
		if err == io.EOF {
			return nil
		}
		if token != json.Delim(']') && token != json.Delim('}') {
			return fmt.Errorf("%s:%d: only records to set can be loaded, and something else follows them", name, lineAt(decoder.InputOffset()))
		}
	}
}

func jsonMutation(records []record, rename func(string) string) (*api.Mutation, error) {
	values := make([]any, len(records))
	for i, r := range records {
		decoder := json.NewDecoder(bytes.NewReader(r.text))
		decoder.UseNumber()
		if err := decoder.Decode(&values[i]); err != nil {
			return nil, err
		}
	}
	renameUIDs(values, rename)
	text, err := json.Marshal(values)
	return &api.Mutation{SetJson: text, Set: hashQuads(records, rename)}, err
}

func renameUIDs(value any, rename func(string) string) {
	switch value := value.(type) {
	case []any:
		for _, item := range value {
			renameUIDs(item, rename)
		}
	case map[string]any:
		for key, item := range value {
			switch {
			case key != "uid":
				renameUIDs(item, rename)
			case item == nil || item == "":
				// It is no name, and must not make one node of all that have it.
				delete(value, key)
			default:
				value[key] = rename(fmt.Sprint(item))
			}
		}
	}
}

func jsonScan(r *record, g *graph) {
	decoder := json.NewDecoder(bytes.NewReader(r.text))
	decoder.UseNumber()
	var root map[string]any
	_ = decoder.Decode(&root) // it is a valid object
	named := false
	nameOf := func(node map[string]any) string {
		if node["uid"] == nil || node["uid"] == "" {
			node["uid"], named = g.newName(), true
		}
		return fmt.Sprint(node["uid"])
	}
	var scan func(node map[string]any, linked bool)
	scan = func(node map[string]any, linked bool) {
		keys := slices.DeleteFunc(slices.Sorted(maps.Keys(node)), func(key string) bool { return key == "uid" || strings.Contains(key, "|") })
		if len(keys) > 0 && (linked || node["uid"] != nil || slices.ContainsFunc(keys, g.paired)) {
			name := nameOf(node)
			g.describe(name)
			for _, t := range listed(node[model.TypePred.Name]) {
				g.describe(name, fmt.Sprint(t))
			}
		}
		for _, key := range keys {
			for _, item := range listed(node[key]) {
				if child, isObject := item.(map[string]any); isObject && len(child) > 0 {
					scan(child, g.paired(key))
					if g.paired(key) {
						g.link(nameOf(node), key, nameOf(child), r.line)
					}
				}
			}
		}
	}
	scan(root, false)
	if named {
		r.text, _ = json.Marshal(root) // it was just decoded
	}
}

func jsonFacts(f *File, record record, r *review) error {
	root, err := f.outlineAt(record.offset)
	if err != nil {
		return err
	}
	line, counted := record.line, record.offset
	// lineOf is asked in the order of the text.
	lineOf := func(v value) int {
		line, counted = line+bytes.Count(f.text[counted:v.start], []byte("\n")), v.start
		return line
	}
	var read func(node value) error
	read = func(node value) error {
		name := f.nodeName(node)
		for _, member := range node.children {
			if member.key == "uid" || strings.Contains(member.key, "|") {
				continue
			}
			predicate, _, _ := strings.Cut(member.key, "@")
			fields := r.fields[predicate]
			for _, item := range f.items(member) {
				at := slot{name, predicate}
				switch first := f.text[item.start]; {
				case first == 'n' || first == '{' && len(item.children) == 0:
				case first == '{' && (fields == nil || fields[0].Target != nil):
					r.take(fact{at, f.nodeName(item), true, lineOf(item)})
					if err := read(item); err != nil {
						return err
					}
				default:
					if first == '-' || '0' <= first && first <= '9' {
						if err := r.checkNumber(predicate, f.scalar(item)); err != nil {
							return f.errorAt(item.start, "%v", err)
						}
					}
					r.take(fact{at, f.scalar(item), false, lineOf(item)})
				}
			}
		}
		return nil
	}
	return read(root)
}

// scalar returns a string without its quotes, and any other value as it is written.
func (f *File) scalar(v value) string {
	var text string
	if raw := f.text[v.start:v.end]; raw[0] != '"' || json.Unmarshal(raw, &text) != nil {
		return string(raw)
	}
	return text
}

// nodeName returns an object's uid, or else a name made of its place.
func (f *File) nodeName(node value) string {
	for _, member := range node.children {
		if member.key == "uid" && f.text[member.start] != 'n' && f.scalar(member) != "" {
			return f.scalar(member)
		}
	}
	return "\x01" + strconv.Itoa(node.start)
}

func listed(value any) []any {
	if list, isList := value.([]any); isList || value == nil {
		return list
	}
	return []any{value}
}

// jsonSize counts the commas and the openings of objects, since each triple needs at least one of those.
func jsonSize(r record) int {
	return bytes.Count(r.text, []byte(",")) + bytes.Count(r.text, []byte("{")) + len(r.hashes)
}

func jsonLink(l link) []byte {
	text, _ := json.Marshal(map[string]any{"uid": l.from, l.predicate: map[string]string{"uid": l.to}}) // it holds only strings
	return text
}
