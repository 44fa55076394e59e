package load

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
)

func zipped(t *testing.T, text string) string {
	t.Helper()
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	if _, err := w.Write([]byte(text)); errors.Join(err, w.Close()) != nil {
		t.Fatal(err)
	}
	return b.String()
}

func TestRecordsKnowTheirLines(t *testing.T) {
	const rdf = "# people\n_:a <p> \"1\" .\n\n  _:b <p> \"2\" .\n"
	for text, want := range map[string][]int{
		rdf:                        {2, 4},
		zipped(t, rdf):             {2, 4},
		"{\nset\n{" + rdf + "}\n}": {4, 6},
		"\ufeff" + strings.ReplaceAll(rdf, "\n", "\r\n"): {2, 4},
		"[\n{\"p\":\n1},\n{\"p\": 2}]":                   {2, 4},
		"{\"set\": [\n{\"p\": 1},\n\n{\"p\": 2}\n]}":     {2, 4},
		"{\"set\":\n{\"p\": 1}}":                         {2},
		"\n{\"p\": 1}\n\n{\"p\": 2}\n":                   {2, 4},
	} {
		f, err := Parse("f", []byte(text))
		if err != nil {
			t.Errorf("%q: %v", text, err)
			continue
		}
		var got []int
		for _, r := range f.records {
			got = append(got, r.line)
		}
		if !slices.Equal(got, want) {
			t.Errorf("%q: records at lines %v, want %v", text, got, want)
		}
	}
}

func TestParseNamesThePlace(t *testing.T) {
	whole := zipped(t, `_:a <p> "1" .`)
	for text, want := range map[string]string{
		"":                                 "f: the file has no records",
		"# nothing\n":                      "f: the file has no records",
		"[]":                               "f: the file has no records",
		whole[:len(whole)-4]:               "f: its gzip is damaged",
		"\n_:a <p> \"caf\xe9\" .":          "f:2:13: byte 0xE9 is not UTF-8",
		"[\n{},\n{},]":                     "f:3:4: not valid JSON",
		"[\n{},\n{":                        "f:3:1: not valid JSON",
		"[\n{},\n7]":                       "f:3: a record must be a JSON object",
		"{\"p\": 1}\n{\"p\": }\n":          "f:2: not valid JSON",
		"{\"p\": 1}\n}\n{\"p\": 2}":        "f:2: ",
		`{"delete": [{"uid": "0x1"}]}`:     "f:1: only records to set",
		"{\"set\": [{}],\n\"delete\": []}": "f:2: only records to set",
	} {
		if _, err := Parse("f", []byte(text)); !strings.HasPrefix(fmt.Sprint(err), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestJSONIsKnownByItsName(t *testing.T) {
	_, err := Parse("f.json.gz", []byte(zipped(t, "// note\n[{}]")))
	if !strings.HasPrefix(fmt.Sprint(err), "f.json.gz:1:1: not valid JSON") {
		t.Errorf("got %v", err)
	}
}

func TestNodesAreRenamedAndNothingElse(t *testing.T) {
	for text, want := range map[string]string{
		`_:old <p> _:b.`:                          `<0x2a> <p> _:n1 .`,
		`<0x1F> <p> <31> <0x0> .`:                 `_:n1 <p> _:n1 <0x0> .`,
		`_:b <p> "_:old \" <0x1> ."@en .`:         `_:n1 <p> "_:old \" <0x1> ."@en .`,
		`_:b <p> "1"^^<xs:int> (by="_:b )") .`:    `_:n1 <p> "1"^^<xs:int> (by="_:b )") .`,
		`_:b <p> _:old . _:old <p> _:b . # _:old`: `_:n1 <p> <0x2a> . <0x2a> <p> _:n1 . # _:old`,
		`{"uid": "_:old", "big": 9007199254740993, "to": [{"uid": "0x7", "s": "_:old"}, {"uid": null}]}`: `[{"big":9007199254740993,"to":[{"s":"_:old","uid":"_:n1"},{}],"uid":"0x2a"}]`,
	} {
		nodes := newNames()
		nodes.uids[strings.TrimPrefix(nodes.rename("_:old"), "_:")] = 42
		f, err := Parse("f", []byte(text))
		if err != nil {
			t.Fatal(err)
		}
		m, err := f.syntax.mutation(f.records, nodes.rename)
		if got := strings.Join(strings.Fields(string(m.SetNquads)+string(m.SetJson)), " "); err != nil || got != want {
			t.Errorf("%s\ngot  %s, %v\nwant %s", text, got, err, want)
		}
	}
}

func TestHashesLeaveTheirRecords(t *testing.T) {
	hash := "$2a$10$" + strings.Repeat("x", 53)
	f, err := Parse("f", fmt.Appendf(nil, `{"uid": "0x7", "pw": %[1]q, "note": %[1]q, "to": [{"pw": %[1]q}, {"pw": "plain"}]}`, hash))
	if err != nil {
		t.Fatal(err)
	}
	f.schema = &model.Schema{Storage: dql.Schema{Predicates: []dql.Predicate{{Name: "pw", Type: "password"}}}}
	f.takeHashes()
	nodes := newNames()
	nodes.rename("7")
	m, err := f.syntax.mutation(f.records, nodes.rename)
	if want := `[{"note":"` + hash + `","to":[{"uid":"_:n1"},{"pw":"plain"}],"uid":"_:n0"}]`; err != nil || string(m.SetJson) != want {
		t.Errorf("got %s, %v\nwant %s", m.SetJson, err, want)
	}
	got := map[string]string{}
	for _, quad := range m.Set {
		got[quad.Subject] = quad.ObjectValue.GetPasswordVal()
	}
	if len(got) != 2 || got["_:n0"] != hash || got["_:n1"] != hash {
		t.Errorf("the hashes are %v", got)
	}
}
