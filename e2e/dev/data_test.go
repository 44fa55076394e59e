package dev

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/internal/db/load"
)

func loadText(t *testing.T, text string) error {
	t.Helper()
	file, err := load.Parse("data", []byte(text))
	if err != nil {
		return err
	}
	return file.Load(t.Context(), db.Client, db.Pipeline(), io.Discard)
}

func zipped(t *testing.T, text string) string {
	t.Helper()
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, err := io.WriteString(w, text)
	harness.Must(t, errors.Join(err, w.Close()))
	return b.String()
}

// Filler is more records than one batch holds.
const fillerRecords = 6000

func filler(format string) string {
	var b strings.Builder
	for i := range fillerRecords {
		fmt.Fprintf(&b, format+"\n", i)
	}
	return b.String()
}

func TestDataFormats(t *testing.T) {
	db.Apply(t, people)
	rdf := func(ada, bo, between string) string {
		return ada + ` <dgraph.type> "Person" .` + "\n" + ada + ` <Person.friends> ` + bo + " .\n" + between +
			ada + ` <Person.name> "Adà _:x <0x1>" .` + "\n" + bo + ` <Person.name> "Bo" . # a comment` + "\n"
	}
	json := func(between string) string {
		return `{"uid": "_:a", "dgraph.type": "Person", "Person.friends": [{"uid": "_:b"}]}` + between +
			`{"uid": "_:a", "Person.name": "Adà _:x <0x1>"}` + between[:1] + `{"uid": "_:b", "Person.name": "Bo"}`
	}
	for name, text := range map[string]string{
		"RDF":                 rdf("_:a", "_:b", ""),
		"RDF across batches":  zipped(t, rdf("_:a", "_:b", filler(`_:f%d <filler> "x" .`))),
		"RDF in a mutation":   "{\n  set {\n" + rdf("_:a", "_:b", "") + "  }\n}\n",
		"RDF on one line":     strings.ReplaceAll(rdf("_:a", "_:b", ""), "\n", " "),
		"RDF from an export":  strings.ReplaceAll(rdf("<0xfff1>", "<0xfff2>", ""), " .", " <0x0> ."),
		"RDF with IRIs":       rdf("<urn:ada>", "<urn:bo>", ""),
		"JSON":                "[" + json(",") + "]",
		"JSON across batches": zipped(t, "["+json(","+filler(`{"filler": "%d"},`))+"]"),
		"JSON in a mutation":  `{"set": [` + json(",") + "]}",
		"JSON lines":          json("\n"),
		"JSON from an export": strings.NewReplacer(`"_:a"`, `"0xfff1", "namespace": "0x0"`, `"_:b"`, `"0xfff2"`).Replace("[" + json(",") + "]"),
		"JSON, one to set":    `{"set": {"dgraph.type": "Person", "Person.name": "Adà _:x <0x1>", "Person.friends": {"Person.name": "Bo"}}}`,
		"JSON, empty uids":    `{"uid": "", "dgraph.type": "Person", "Person.name": "Adà _:x <0x1>", "Person.friends": {"uid": "", "Person.name": "Bo"}}`,
	} {
		t.Run(name, func(t *testing.T) {
			db.DropData(t)
			harness.Must(t, loadText(t, text))
			wantJSON(t, db.DQL(t, `{q(func: type(Person)) {name: Person.name friends: Person.friends {name: Person.name}}}`),
				`{"q": [{"name": "Adà _:x <0x1>", "friends": [{"name": "Bo"}]}]}`)
		})
	}
}

func TestBadValueIsWordedPlainly(t *testing.T) {
	db.Apply(t, "type T { i: Int, f: Float, b: Boolean, d: DateTime }")
	for field, kind := range map[string]string{"i": "a whole number", "f": "a number", "b": "true or false", "d": "a DateTime"} {
		harness.Contains(t, fmt.Sprint(loadText(t, `_:a <T.`+field+`> "n/a" .`)), `data:1: "n/a" is not `+kind)
	}
}

func TestBadRecordIsNamedAndNothingIsLoaded(t *testing.T) {
	db.Apply(t, people)
	const good = `_:a <Person.name> "Ada" .` + "\n"
	for name, c := range map[string]struct {
		text string
		line int
	}{
		"no final dot":     {good + "\n# note\n" + `_:b <Person.name> "Bo"` + "\n" + good, 4},
		"open string":      {good + `_:b <Person.name> "Bo .` + "\n" + good, 2},
		"not a number":     {good + good + `_:a <Person.age> "old" .`, 3},
		"value on an edge": {good + `_:a <Person.friends> "Bo" .`, 2},
		"stray word":       {good + `_:a <Person.age> "3" . oops`, 2},
		"in a later batch": {good + filler(`_:f%d <filler> "x" .`) + `_:a <Person.age> "old" .`, fillerRecords + 2},
		"JSON value":       {"[\n" + `{"Person.name": "Ada"},` + "\n" + `{"Person.age": "old"}` + "\n]", 3},
	} {
		t.Run(name, func(t *testing.T) {
			harness.Contains(t, fmt.Sprint(loadText(t, c.text)), fmt.Sprintf("data:%d: ", c.line), "nothing was loaded")
			wantJSON(t, db.DQL(t, `{q(func: has(Person.name)) {uid}}`), `{"q": []}`)
		})
	}
}
