package load

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
)

// holdsInputs tells {"Author": [...]} from a record of DQL's JSON, also if the type's name is misspelt.
func holdsInputs(object []byte, schema *model.Schema) bool {
	var members map[string]json.RawMessage
	_ = json.Unmarshal(object, &members) // it is a valid object
	nested := len(members) > 0 && !bytes.Contains(object, []byte(`"dgraph.type"`))
	for key, value := range members {
		isPredicate := slices.ContainsFunc(schema.Storage.Predicates, func(p dql.Predicate) bool { return p.Name == key })
		if schema.ByName[key] != nil && !isPredicate {
			return true
		}
		nested = nested && !isPredicate && !strings.Contains(key, ".") && (value[0] == '[' || value[0] == '{')
	}
	return nested
}

// typeLeftOut returns a type whose input the first record looks like, if the file is JSON that no query could read.
func (f *File) typeLeftOut() *model.Type {
	var members map[string]json.RawMessage
	if f.syntax != jsonSyntax || f.HasTypes() || json.Unmarshal(f.records[0].text, &members) != nil || len(members) == 0 {
		return nil
	}
	keys := slices.Collect(maps.Keys(members))
	if slices.ContainsFunc(f.schema.Storage.Predicates, func(p dql.Predicate) bool { return members[p.Name] != nil }) {
		return nil
	}
	for _, t := range f.schema.Types {
		foreign := func(key string) bool { return key == "uid" || t.ByName[key] == nil && key != "__typename" }
		if f.addable(t.Name) == nil && !slices.ContainsFunc(keys, foreign) {
			return t
		}
	}
	return nil
}

// value is a JSON value's place in its file, with those of its members or items.
type value struct {
	start, end int
	// key is its name in an object, and keyAt where that is written.
	key      string
	keyAt    int
	children []value
}

// outline reads the next value of a valid text that starts at base. It refuses a repeated key, which a decoder would drop.
func (f *File) outline(decoder *json.Decoder, base int) (v value, err error) {
	next := func() int {
		at := base + int(decoder.InputOffset())
		return len(f.text) - len(bytes.TrimLeft(f.text[at:], " \t\n,:"))
	}
	v.start = next()
	if opening, _ := decoder.Token(); opening == json.Delim('{') || opening == json.Delim('[') {
		seen := map[string]bool{}
		for decoder.More() {
			key, keyAt := "", next()
			if opening == json.Delim('{') {
				token, _ := decoder.Token()
				key = fmt.Sprint(token)
				if seen[key] {
					return v, f.errorAt(keyAt, "%.80q is given twice in one object", key)
				}
				seen[key] = true
			}
			child, err := f.outline(decoder, base)
			if err != nil {
				return v, err
			}
			child.key, child.keyAt = key, keyAt
			v.children = append(v.children, child)
		}
		_, _ = decoder.Token()
	}
	v.end = base + int(decoder.InputOffset())
	return v, nil
}

func (f *File) outlineAt(offset int) (value, error) {
	decoder := json.NewDecoder(bytes.NewReader(f.text[offset:]))
	decoder.UseNumber()
	return f.outline(decoder, offset)
}

// items returns those of a list. One value may stand for a list.
func (f *File) items(v value) []value {
	if f.text[v.start] != '[' {
		return []value{v}
	}
	return v.children
}

// find returns where a path leads from the value at an offset, or as far as it can be followed.
func (f *File) find(offset int, path ast.Path) int {
	v, _ := f.outlineAt(offset) // it has been read before
	for _, step := range path {
		i := -1
		switch step := step.(type) {
		case ast.PathName:
			i = slices.IndexFunc(v.children, func(child value) bool { return child.key == string(step) })
		case ast.PathIndex:
			if f.text[v.start] != '[' {
				continue // one value may stand for a list
			}
			i = int(step)
		}
		if i < 0 || i >= len(v.children) {
			break
		}
		v = v.children[i]
	}
	return v.start
}

// planInputs makes one write of all the file's inputs, so that any may refer to any other by its @id.
func (f *File) planInputs(rewrite Rewrite) error {
	all := &plan.Write{Action: model.Add}
	type origin struct {
		name   string
		offset int
	}
	var origins []origin
	for _, r := range f.records {
		root, err := f.outlineAt(r.offset)
		if err != nil {
			return err
		}
		for _, list := range root.children {
			if err := f.addable(list.key); err != nil {
				return f.errorAt(list.keyAt, "%v", err)
			}
			query := fmt.Sprintf("mutation($in: Add%[1]sInput!) { add%[1]s(input: [$in]) { __typename } }", list.key)
			for i, item := range f.items(list) {
				name := fmt.Sprintf("%s[%d]", list.key, i)
				p, err := rewrite(query, slices.Concat([]byte(`{"in":`), f.text[item.start:item.end], []byte("}")))
				if err != nil {
					return f.badInput(name, item.start, err)
				}
				w := p.Fields[0].Write
				all.Adding = w.Adding
				all.Inputs = append(all.Inputs, w.Inputs[0])
				origins = append(origins, origin{name, item.start})
			}
		}
	}
	if len(origins) == 0 {
		return nil
	}
	f.writes = []*planned{{all, func(path ast.Path, cause string) error {
		if len(path) < 2 {
			return fmt.Errorf("%s: %s (nothing was loaded)", f.name, cause)
		}
		i, _ := path[1].(ast.PathIndex)
		return f.errorAt(f.find(origins[i].offset, path[2:]), "%s: %s", joined(origins[i].name, path[2:]), cause)
	}}}
	return nil
}

func (f *File) addable(name string) error {
	t, root := f.schema.ByName[name], f.schema.Mutations["add"+name]
	switch {
	case t == nil:
		const form = `; each key is a type, as in {"Author": [...]}`
		return fmt.Errorf("the schema has no type %.80q%s", name, cmp.Or(nearest(name, slices.Sorted(maps.Keys(f.schema.ByName))), form))
	case t.Kind != ast.Object:
		return fmt.Errorf("%s is not an object type: list each record under its own type", name)
	case root == nil || root.Kind != model.AddRoot:
		return fmt.Errorf("the API has no add%s that writes to Dgraph", name)
	}
	return nil
}

var (
	variableError = regexp.MustCompile(`(?s)^variable \$in((?:\.\w+|\[\d+\])*): (.*)`)
	pathStep      = regexp.MustCompile(`\w+`)
	unknownField  = regexp.MustCompile(`^\w+ has no field "(\w+)"`)
)

// badInput moves an error about the variable to the value's place in the file.
func (f *File) badInput(name string, offset int, err error) error {
	message := err.Error()
	if errs := gqlerror.List(nil); errors.As(err, &errs) {
		message = errs[0].Message
	}
	var path ast.Path
	if match := variableError.FindStringSubmatch(message); match != nil {
		name, message = name+match[1], match[2]
		for _, step := range pathStep.FindAllString(match[1], -1) {
			if i, err := strconv.Atoi(step); err == nil {
				path = append(path, ast.PathIndex(i))
			} else {
				path = append(path, ast.PathName(step))
			}
		}
	}
	if match := unknownField.FindStringSubmatch(message); match != nil {
		path = append(path, ast.PathName(match[1]))
		if match[1] == "id" {
			message = match[0] + "; Dgraph makes the IDs, so leave it out, or declare it as id: String! @id"
		}
	}
	return f.errorAt(f.find(offset, path), "%s: %s", name, message)
}
