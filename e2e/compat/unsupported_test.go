package compat

import (
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

func TestUnsupportedDirectives(t *testing.T) {
	sdl := withService(t).Replace(read(t, "unsupported.graphql"))
	kinds := []string{"@custom(http:) ", "@lambda ", "@lambdaOnMutate ", "@key"}
	warnings := harness.Load(t, sdl).Warnings()
	for _, kind := range kinds {
		if n := strings.Count(strings.Join(warnings, "\n"), kind); n != 1 || len(warnings) != len(kinds) {
			t.Errorf("want one warning for %s, and one for each other kind; got %q", kind, warnings)
		}
	}

	db.Apply(t, sdl)
	ours := db.Serve(t, sdl, nil)
	for _, step := range [][2]string{
		{`mutation { addNote(input: {text: "hi", author: {name: "ada"}}) { numUids } }`, `{"addNote": {"numUids": 2}}`},
		{`{ queryNote { summary } }`, "error: needs @lambda,"},
		{`{ queryNote { score } }`, "error: needs @custom(http:)"},
		{`{ weather { sky } }`, "error: needs @custom(http:)"},
		{`mutation { publish(id: "0x1") { text } }`, "error: needs @lambda,"},
		{`mutation { addNote(input: {text: "lost"}) { note { summary } } }`, "error: needs @lambda,"},
		{`mutation { addAlarm(input: {text: "lost"}) { numUids } }`, "error: @lambdaOnMutate"},
		{`mutation { deleteSiren(filter: {}) { numUids } }`, "error: @lambdaOnMutate"},
		{`subscription { queryNote { text } }`, `{"queryNote": [{"text": "hi"}]}`},
		{`{ _service { sdl } }`, "error: @key"},
		{`{ _entities(representations: [{__typename: "Writer", name: "ada"}]) { __typename } }`, "error: @key"},
		// Only the mutations that would call the lambda are refused, and those wrote nothing.
		{`mutation { addSiren(input: {text: "on"}) { numUids } updateAlarm(input: {filter: {}, set: {text: "x"}}) { numUids } }`, `{"addSiren": {"numUids": 1}, "updateAlarm": {"numUids": 0}}`},
		{`{ queryNote(filter: {author: {name: {eq: "ada"}}}) { text summary @skip(if: true) } aggregateNote { count } }`, `{"queryNote": [{"text": "hi"}], "aggregateNote": {"count": 1}}`},
	} {
		checkReply(t, step[0], ours.Ask(t, step[0]), step[1])
	}

	got := outcome(t, ours.Ask(t, "{ weather { sky } queryWriter { name } }"))
	if want := `{"queryWriter":[{"name":"ada"}],"weather":null} errors at [["weather"]]`; got != want {
		t.Errorf("an unsupported field spoils the one beside it:\n got: %s\nwant: %s", got, want)
	}
}
