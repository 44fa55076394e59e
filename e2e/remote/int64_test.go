package remote

import (
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

func TestInt64ReachesAServiceAsFromDgraph(t *testing.T) {
	p := open(t, "int64", "")
	const (
		written  = `(n: 9007199254740993, list: [1, "-2"], span: {from: 3, to: ["4"]})`
		declared = `query($n: Int64, $list: [Int64], $span: Span) `
		passed   = `(n: $n, list: $list, span: $span)`
		values   = `{"n": 9007199254740993, "list": [1, "-2"], "span": {"from": 3, "to": ["4"]}}`
	)
	for field, reply := range map[string]string{"rest": `$CALL`, "lambda": `$CALL`, "graph": `{"data": {"sum": $CALL}}`} {
		p.agree(t,
			exchange{"{ " + field + written + " }", "", reply, 1},
			exchange{declared + "{ " + field + passed + " }", values, reply, 1},
			exchange{"query($n: Int64 = 5) { " + field + "(n: $n, list: [$n]) }", "", reply, 1},
		)
	}
	p.agree(t, exchange{`{ ledger { above(n: 9007199254740993) } }`, "", `{"data": {"ledger": {"above": "x"}}}`, 1})

	events := func(e harness.Endpoint) (bodies []string) {
		service.reply("")
		for _, step := range [][2]string{
			{`mutation { addAccount(input: {balance: 9007199254740993, past: [1, "2"]}) { numUids } }`},
			{`mutation($set: AccountPatch) { updateAccount(input: {filter: {}, set: $set, remove: {past: [1]}}) { numUids } }`, `{"set": {"balance": "9007199254740995", "past": [7]}}`},
		} {
			e.Data(t, step[0], step[1])
			var calls []call
			harness.Eventually(t, "an event", func() bool {
				calls = service.take()
				return len(calls) > 0
			})
			bodies = append(bodies, uidOrTimestamp.ReplaceAllString(harness.Canonical(t, []byte(calls[0].Body)), "N"))
		}
		// A parent's value is stored, and not an argument. Dgraph sends it as a number.
		if e.URL == p.theirs.URL {
			p.agree(t, exchange{`{ queryAccount { note } }`, "", `[$CALL]`, 1})
		}
		e.Data(t, `mutation { deleteAccount(filter: {}) { numUids } }`)
		return bodies
	}
	theirs, ours := events(p.theirs), events(p.ours)
	if diff := cmp.Diff(theirs, ours); diff != "" {
		t.Errorf("-Dgraph +ours:\n%s", diff)
	}
	harness.Contains(t, ours[0], `"9007199254740993"`)
}
