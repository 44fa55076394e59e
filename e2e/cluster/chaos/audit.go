package main

import (
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"slices"
	"time"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

// audit compares what the clients were told with what an Alpha holds, which it reads in DQL.
func (r *run) audit(t harness.T, db *harness.DB) {
	var stored struct {
		Orders []struct {
			Code  string
			Lines []struct{ Order struct{ Code string } }
		}
		Counters []struct {
			Name string
			A, B int64
		}
	}
	harness.Must(t, json.Unmarshal(db.DQL(t, `{
		orders(func: has(Order.code)) {code: Order.code lines: Order.lines {order: Line.order {code: Order.code}}}
		counters(func: has(Counter.name)) {name: Counter.name a: Counter.a b: Counter.b}
	}`), &stored))
	r.checkAccounts(string(db.DQL(t, `{accounts(func: has(Account.name)) {balance: Account.balance}}`)))
	found := map[string]bool{}
	for _, o := range stored.Orders {
		if found[o.Code] || len(o.Lines) != 2 || o.Lines[0].Order.Code != o.Code || o.Lines[1].Order.Code != o.Code {
			r.note(r.wrong, "the order %s is stored twice, in part, or against the rule: %v", o.Code, o.Lines)
		}
		found[o.Code] = true
	}
	counters := map[string]int64{}
	for _, c := range stored.Counters {
		counters[c.Name] = min(c.A, c.B)
		if c.A != c.B {
			r.note(r.wrong, "the counter %s is stored as %d and %d", c.Name, c.A, c.B)
		}
	}
	for _, w := range r.writers {
		if counters[w.name] < w.sure.Load() {
			r.note(r.lost, "the counter %s is at %d, not %d", w.name, counters[w.name], w.sure.Load())
		}
		for _, o := range w.orders {
			switch {
			case !found[o.code] && o.added == acknowledged && o.deleted == notWritten:
				r.note(r.lost, "the add of %s", o.code)
			case found[o.code] && o.deleted == acknowledged:
				r.note(r.lost, "the delete of %s", o.code)
			case found[o.code] && o.added == notWritten:
				r.note(r.wrong, "the order %s is stored, although its error said that it is not", o.code)
			}
		}
	}
}

// report prints the figures, and reports whether they are as they must be.
func (r *run) report(out io.Writer) bool {
	fmt.Fprintf(out, "\nrequests: %d, the slowest in %v\nacknowledged writes: %d\nacknowledged transfers: %d\n", r.requests.Load(), r.slowest.Round(100*time.Millisecond), r.writes.Load(), r.transfers.Load())
	for _, cause := range slices.Sorted(maps.Keys(r.failures)) {
		fmt.Fprintf(out, "failed with %s: %d\n", cause, r.failures[cause])
	}
	list := func(title string, faults map[string]bool) {
		fmt.Fprintf(out, "%s: %d\n", title, len(faults))
		for _, fault := range slices.Sorted(maps.Keys(faults))[:min(len(faults), 20)] {
			fmt.Fprintln(out, "  "+fault)
		}
	}
	list("wrong answers", r.wrong)
	list("acknowledged writes lost", r.lost)
	return len(r.wrong)+len(r.lost) == 0 && r.writes.Load() > 0 && (r.transfers.Load() > 0 || *tellers == 0)
}
