package property

import (
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/golang-jwt/jwt/v5"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

var appRounds = flag.Uint64("app-rounds", 12, "number of worlds on which random callers try to write")

const stepsPerRound = 40

// Random mutations by random callers must end as the model says, and leave the data that it says.
// Odd seeds are strict. Of each six seeds, four have every rule and two have a random part of them.
func TestWritesAgreeWithAModelOfTheRules(t *testing.T) {
	db.Apply(t, newAppSchema(false, func() bool { return true }).String())
	counts := map[verdict]int{}
	for i := range *appRounds {
		seed := *seed + i
		t.Run(fmt.Sprint("seed", seed), func(t *testing.T) { playAppRound(t, seed, counts) })
		if t.Failed() && !*keepGoing {
			return
		}
	}
	total := int(*appRounds) * stepsPerRound
	t.Logf("%d operations: %v", total, counts)
	if t.Failed() || *appRounds < 12 {
		return
	}
	for _, v := range []verdict{deniedSilently, refusedAsInvalid, codeForbidden, codeNotFound, codeDuplicate, codeRequired, codeRestricted, codeExpectation} {
		if counts[v] == 0 {
			t.Errorf("no operation ended with %s", v)
		}
	}
	if counts[succeeds] < total/4 {
		t.Errorf("only %d of %d operations changed anything", counts[succeeds], total)
	}
}

func playAppRound(t *testing.T, seed uint64, counts map[verdict]int) {
	g := &appGenerator{Rand: rand.New(rand.NewPCG(seed, 1))}
	kept := 100
	if seed%6 >= 4 {
		kept = pick(g.Rand, []int{10, 40, 70})
	}
	g.schema = newAppSchema(seed%2 == 1, func() bool { return g.chance(kept) })
	g.populate()
	db.DropData(t)
	g.world.save(t)
	server := db.Serve(t, g.schema.String(), func(c *harness.Config) {
		c.Strategy, c.Inverse = pick(g.Rand, harness.Strategies), "trust"
	})
	for step := 0; step < stepsPerRound && !t.Failed(); step++ {
		counts[playAppStep(t, g, server)]++
	}
}

// playAppStep sends one operation, and compares its reply and all that is stored with the model.
func playAppStep(t *testing.T, g *appGenerator, server harness.Endpoint) verdict {
	model := &appModel{schema: g.schema, caller: g.caller(), atomic: g.chance(20)}
	fields := []*appMutation{g.mutation(nil)}
	operation := "mutation"
	if model.atomic {
		operation += " @atomic"
		fields = g.atomicFields()
	}
	operation += " {"
	for i, field := range fields {
		operation += fmt.Sprintf("\n  f%d: %s", i, field)
	}
	operation += " }"
	model.run(g.world, fields)
	model.commit()

	token, err := jwt.NewWithClaims(jwt.SigningMethodHS256, jwt.MapClaims{"app": model.caller}).SignedString([]byte(appSigningKey))
	harness.Must(t, err)
	reply := server.With("X-Token", token).Ask(t, operation)
	var payloads map[string]*struct{ NumUids int }
	if reply.Data != nil {
		harness.Must(t, json.Unmarshal(reply.Data, &payloads))
	}
	got := verdictOf(reply, payloads["f0"] == nil)

	before := g.world.lines()
	complain := func(format string, args ...any) {
		t.Errorf("strict: %v, caller: %v\n%s\nreply: %s %s\n%s\nthe data before:\n%s\nthe schema:\n%s", g.schema.strict, model.caller,
			operation, reply.Data, reply.Messages(), fmt.Sprintf(format, args...), g.world.describe(), g.schema)
	}
	allowed := slices.Concat(model.faults, model.excuses)
	if model.faults == nil {
		allowed = append(allowed, succeeds)
	}
	if !slices.Contains(allowed, got) || strings.Contains(reply.Messages(), "internal error") {
		complain("got %s, want one of %v", got, allowed)
		return got
	}
	next := g.world
	if got == succeeds {
		next = model.after
	}
	stored, uids := readApp(t, g.schema)
	if want := next.lines(); !slices.Equal(stored, want) {
		complain("stored, but not in the model: %q\nin the model, but not stored: %q", linesOnlyIn(stored, want), linesOnlyIn(want, stored))
		return got
	}
	for i, field := range fields {
		payload := payloads[fmt.Sprint("f", i)]
		if (payload != nil) != (got == succeeds) {
			complain("f%d must be null if the operation fails, and only then", i)
		} else if payload != nil && field.action == "delete" && payload.NumUids != model.deleted[field] {
			complain("f%d must delete %d nodes", i, model.deleted[field])
		}
	}

	for _, n := range next.nodes {
		n.uid = uids[next.nameOf(n)]
	}
	g.gone = append(g.gone, slices.DeleteFunc(slices.Clone(g.world.nodes), next.exists)...)
	g.world = next
	if got == succeeds && slices.Equal(stored, before) {
		return "no change"
	}
	return got
}

func verdictOf(reply harness.Reply, isNull bool) verdict {
	switch {
	case len(reply.Errors) > 0 && reply.Errors[0].Extensions.Code != "":
		return verdict(reply.Errors[0].Extensions.Code)
	case len(reply.Errors) > 0:
		return refusedAsInvalid
	case isNull:
		return deniedSilently
	}
	return succeeds
}

func linesOnlyIn(these, others []string) []string {
	return slices.DeleteFunc(slices.Clone(these), func(line string) bool { return slices.Contains(others, line) })
}

// describe spells the world for a failure's message, with one node a line.
func (w *appWorld) describe() string {
	var text strings.Builder
	lines := w.lines()
	for _, n := range w.nodes {
		fmt.Fprint(&text, n.uid, " ", w.nameOf(n))
		for _, line := range lines {
			if rest, isOwn := strings.CutPrefix(line, w.nameOf(n)+" "); isOwn {
				fmt.Fprint(&text, ", ", rest)
			}
		}
		text.WriteString("\n")
	}
	return text.String()
}
