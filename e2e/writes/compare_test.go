package writes

import (
	"cmp"
	"fmt"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/rewriter"
)

// step is an operation by a caller.
type step struct {
	caller claims
	text   string
}

// lines makes a step of each line.
func lines(caller claims, script string) []step {
	var steps []step
	for line := range strings.Lines(script) {
		line = strings.TrimSpace(line)
		if line != "" {
			steps = append(steps, step{caller, line})
		}
	}
	return steps
}

// outcome is what a step answered and wrote, and what was wrong with the graph after it.
type outcome struct {
	data, errors, changes string
	faults                []string
}

// take runs a step on the graph before, and returns the graph after it.
// It removes any half pair, so that Dgraph's endpoint goes on from the graph that it should have left.
func take(t *testing.T, e harness.Endpoint, s step, before graph) (outcome, graph) {
	t.Helper()
	reply, after := s.caller.at(t, e).Ask(t, before.fill(operation(s.text))), before
	if !strings.HasPrefix(s.text, "{") {
		after = stored(t)
	}
	faults, stale := after.faults(), ""
	for _, half := range after.halfPairs() {
		stale += fmt.Sprintf("<%s> <%s> <%s> .\n", half.from, half.pred, half.to)
	}
	if stale != "" {
		db.Mutate(t, stale, "")
		after = stored(t)
	}
	data := uidPattern.ReplaceAllStringFunc(string(reply.Data), func(uid string) string { return cmp.Or(after.names[uid], before.name(uid)) })
	return outcome{harness.Unordered(t, []byte(data)), reply.Messages(), changes(before.facts, after.facts), faults}, after
}

// compare plays steps through Dgraph's endpoint and through gql2dql. Errors may be worded differently.
func compare(t *testing.T, sdl string, steps []step, strategies ...rewriter.Strategy) {
	t.Helper()
	reset(t, sdl)
	wants, g := make([]outcome, len(steps)), graph{}
	for i, s := range steps {
		wants[i], g = take(t, db.BuiltIn, s, g)
		for _, invalid := range []string{"Cannot query field", "is not defined by", "Unknown argument", "Expected "} {
			if strings.Contains(wants[i].errors, invalid) {
				t.Fatalf("step %d is not valid: %s\n%s", i, s.text, wants[i].errors)
			}
		}
	}
	for _, strategy := range strategies {
		reset(t, sdl)
		e, g := serve(t, sdl, strategy), graph{}
		for i, want := range wants {
			if strings.Contains(want.errors, unknownRemoved) {
				continue // a listed deviation, in which Dgraph wrote nothing
			}
			var got outcome
			got, g = take(t, e, steps[i], g)
			if (got.errors == "") != (want.errors == "") || want.errors == "" && got.data != want.data || got.changes != want.changes || got.faults != nil {
				t.Errorf("%s, step %d as %v: %s\ngql2dql: %+v\n Dgraph: %+v", strategy, i, steps[i].caller, steps[i].text, got, want)
			}
			if got.changes != want.changes {
				break // the steps after it would start from different graphs
			}
		}
	}
}
