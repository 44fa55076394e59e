package queries

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/internal/db/localdb"
)

// The planner works around these, or counts on them. A failure here means that Dgraph has changed.

const factsSchema = `
	type P { n: Int @search  rank: Int @search  word: String @search(by: [regexp])  list: [Int] @search  kids: [K] }
	type K { v: Int  big: Int64 }
	type Many { i: Int @search  hashed: String @search(by: [hash]) }`

// The node _:gone has no predicates, as after a delete.
const factsData = `
	_:a <dgraph.type> "P" .
	_:a <P.n> "1" .
	_:a <P.rank> "7" .
	_:a <P.word> "mud" .
	_:a <P.list> "1" .
	_:a <P.list> "9" .
	_:a <P.kids> _:k1 .
	_:a <P.kids> _:k2 .
	_:b <dgraph.type> "P" .
	_:b <P.n> "2" .
	_:b <P.word> "" .
	_:b <P.kids> _:gone .
	_:c <dgraph.type> "P" .
	_:c <P.n> "3" .
	_:k1 <dgraph.type> "K" .
	_:k1 <K.v> "4" .
	_:k1 <K.big> "9000000000000000000" .
	_:k2 <dgraph.type> "K" .
	_:k2 <K.v> "6" .
	_:k2 <K.big> "9000000000000000000" .
`

const (
	counts = `var(func: type(P)) { c as count(P.kids) } `
	sums   = `var(func: type(P)) { P.kids { v as K.v } s as sum(val(v)) } `
	ns     = ` { n: P.n }`
)

func TestWhatDgraphDoes(t *testing.T) {
	db.Apply(t, factsSchema)
	db.Mutate(t, "", factsData+each(1001, "_:m%[1]d <Many.i> \"%[1]d\" .\n"))
	const refused = "an error"
	for _, fact := range []struct{ name, dql, want string }{
		{"eq on a variable reads one value", counts + `q(func: uid(c)) @filter(eq(val(c), [0, 1]))` + ns, `[{"n":3}]`},
		{"an operand must have its variable's type", counts + `q(func: uid(c)) @filter(gt(val(c), 1.5))` + ns, refused},
		{"an unused variable", counts + `q(func: type(P))` + ns, refused},
		{"eq without values", `q(func: type(P)) @filter(eq(P.n))` + ns, refused},
		{"a minus sign in a list", `q(func: eq(P.n, [-1, 1]))` + ns, refused},
		{"a quoted number in a list", `q(func: eq(P.n, ["-1", 1]))` + ns, `[{"n":1}]`},
		{"a negative count", `q(func: type(P)) @filter(gt(count(P.list), -1))` + ns, refused},
		{"uid() matches nothing", `q(func: type(P)) @filter(uid())` + ns, `[]`},
		{"an empty variable under NOT", `e as var(func: eq(P.n, 9)) q(func: eq(P.n, 1)) @filter(NOT uid(e))` + ns, `[{"n":1}]`},
		{"a uid that no node has", `q(func: uid(0xfffff)) { uid }`, `[{"uid":"0xfffff"}]`},
		{"a deleted node", `q(func: eq(P.n, 2)) { all: count(P.kids) not: count(P.kids @filter(NOT eq(K.v, 4))) typed: count(P.kids @filter(type(K))) }`, `[{"all":1,"not":1,"typed":0}]`},
		{"an order stops at 1,000", `m as var(func: has(Many.i), orderasc: Many.i) q(func: uid(m)) { count(uid) }`, `[{"count":1000}]`},
		{"a missing sort key comes last", `q(func: eq(P.n, [1, 2]), orderdesc: P.rank, offset: 1)` + ns, `[{"n":2}]`},
		{"an order by a variable drops rows", sums + `q(func: type(P), orderasc: val(s))` + ns, `[{"n":1}]`},
		{"an order by a variable stands alone", counts + `q(func: type(P), orderasc: val(c), orderasc: P.n)` + ns, refused},
		{"groupby drops missing and empty keys", `q(func: type(P)) @groupby(w: P.word) { count(uid) }`, `[{"@groupby":[{"count":1,"w":"mud"}]}]`},
		{"a sum of nothing is missing", sums + `q(func: uid(s))` + ns, `[{"n":1}]`},
		{"a sum wraps around", `var(func: type(K)) { b as K.big } q() { s: sum(val(b)) }`, `[{"s":-446744073709551616}]`},
		{"two functions match two elements", `q(func: type(P)) @filter(gt(P.list, 3) AND lt(P.list, 7))` + ns, `[{"n":1}]`},
		{"between tests one element", `q(func: type(P)) @filter(between(P.list, 3, 7))` + ns, `[]`},
		{"a short regexp at the root", `q(func: regexp(P.word, /^m/))` + ns, refused},
		{"a short regexp in a filter", `q(func: type(P)) @filter(regexp(P.word, /^m/))` + ns, `[{"n":1}]`},
		{"no index at the root", `q(func: eq(K.v, 4)) { uid }`, refused},
		{"no index in a filter", `q(func: type(K)) @filter(eq(K.v, 4)) { v: K.v }`, `[{"v":4}]`},
		{"a range on a hash index, for few nodes", `m as var(func: has(Many.i), first: 9) q(func: uid(m)) @filter(gt(Many.hashed, "a")) { uid }`, `[]`},
		{"a range on a hash index, for more", `m as var(func: has(Many.i), first: 10) q(func: uid(m)) @filter(gt(Many.hashed, "a")) { uid }`, refused},
		{"a reverse edge without @reverse", `q(func: type(K)) { ~P.kids { uid } }`, refused},
	} {
		reply, err := db.Client.Read().Query(context.Background(), "{"+fact.dql+"}", nil)
		got := refused
		if err == nil {
			got = strings.TrimSuffix(strings.TrimPrefix(harness.Unordered(t, reply.JSON), `{"q":`), "}")
		}
		if got != fact.want {
			t.Errorf("%s: got %s (%v), want %s", fact.name, got, err, fact.want)
		}
	}
}

// So dql.Between takes only a predicate.
func TestBetweenOnAVariableStopsTheAlpha(t *testing.T) {
	t.Parallel()
	disposable := harness.Start(t, localdb.Options{})
	disposable.Apply(t, factsSchema)
	disposable.Mutate(t, "", factsData)
	_, err := disposable.Client.Read().Query(context.Background(), "{"+counts+`q(func: uid(c)) @filter(between(val(c), 0, 1))`+ns+"}", nil)
	harness.Contains(t, fmt.Sprint(err), "Dgraph")
	harness.Eventually(t, "the Alpha to stop", func() bool { return disposable.Client.Ping(context.Background()) != nil })
}
