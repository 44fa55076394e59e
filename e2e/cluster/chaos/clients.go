package main

import (
	"context"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

// outcome is what a client was told of a write.
type outcome int

const (
	acknowledged outcome = iota
	notWritten
	unknown
)

// order is one add, and the delete that may have followed it.
type order struct {
	code           string
	added, deleted outcome
}

// writer owns a counter, which it only raises, and its orders.
type writer struct {
	name string
	// sent is the highest value that the counter may have, and sure the lowest.
	sent, sure atomic.Int64
	orders     []order
	// kept is the code of the last order that was acknowledged and will stay.
	kept atomic.Pointer[string]
}

// run is the clients, and what they have seen.
type run struct {
	endpoint         harness.Endpoint
	writers          []*writer
	requests, writes atomic.Int64
	// transfers counts those that were acknowledged.
	transfers atomic.Int64

	mu sync.Mutex
	// failures counts the errors by their codes.
	failures    map[string]int
	wrong, lost map[string]bool
	slowest     time.Duration
}

func newRun(t harness.T, e harness.Endpoint, writers int) *run {
	r := &run{endpoint: e, failures: map[string]int{}, wrong: map[string]bool{}, lost: map[string]bool{}}
	for n := range writers {
		w := &writer{name: fmt.Sprint("w", n)}
		e.Data(t, fmt.Sprintf(`mutation {addCounter(input: {name: %q, a: 0, b: 0}) {numUids}}`, w.name))
		r.writers = append(r.writers, w)
	}
	r.openAccounts(t)
	return r
}

func (r *run) note(in map[string]bool, format string, args ...any) {
	r.mu.Lock()
	defer r.mu.Unlock()
	in[fmt.Sprintf(format, args...)] = true
}

// send returns an operation's data, which is empty after an error.
func (r *run) send(operation string) (string, outcome) {
	start := time.Now()
	text, err := r.endpoint.Send("/graphql", "application/graphql", operation)
	var reply harness.Reply
	if err == nil {
		err = json.Unmarshal(text, &reply)
	}
	r.requests.Add(1)
	r.mu.Lock()
	defer r.mu.Unlock()
	r.slowest = max(r.slowest, time.Since(start))
	switch {
	case err != nil:
		r.failures[err.Error()]++
	case len(reply.Errors) == 0:
		return string(reply.Data), acknowledged
	case reply.Errors[0].Extensions.Code == "":
		r.failures[reply.Messages()]++
	default:
		code := reply.Errors[0].Extensions.Code
		// An account that lacks the money is no fault.
		if code != "EXPECTATION_FAILED" {
			r.failures[code]++
		}
		if code != "OUTCOME_UNKNOWN" {
			return "", notWritten
		}
	}
	return "", unknown
}

// expect sends an operation. Unless it fails, its data must be want.
func (r *run) expect(want, format string, args ...any) outcome {
	operation := fmt.Sprintf(format, args...)
	got, told := r.send(operation)
	switch {
	case told != acknowledged:
	case got != want:
		r.note(r.wrong, "%s gave %s, want %s", operation, got, want)
	case strings.HasPrefix(operation, "mutation") && !strings.HasSuffix(want, "null}"):
		r.writes.Add(1)
	}
	return told
}

// readOrder reads an order through a nested filter, and both halves of its pair, which lie in two groups.
func (r *run) readOrder(code string, exists bool) {
	want := ""
	if exists {
		want = fmt.Sprintf(`{"code":%q,"linesAggregate":{"count":2},"lines":[{"order":{"code":%[1]q}}]}`, code)
	}
	r.expect(`{"queryOrder":[`+want+`]}`, `{queryOrder(filter: {lines: {key: {eq: "%s-1"}}}) {code linesAggregate {count} lines(first: 1) {order {code}}}}`, code)
}

func (r *run) write(ctx context.Context, w *writer) {
	for ctx.Err() == nil {
		n := w.sent.Add(1)
		if r.expect(fmt.Sprintf(`{"updateCounter":{"counter":[{"a":%d,"b":%[1]d}]}}`, n),
			`mutation {updateCounter(input: {filter: {name: {eq: %q}}, set: {a: %d, b: %[2]d}}) {counter {a b}}}`, w.name, n) == acknowledged {
			w.sure.Store(n)
		}

		o := order{code: fmt.Sprint(w.name, "-", n), deleted: notWritten}
		o.added = r.expect(fmt.Sprintf(`{"addOrder":{"order":[{"code":%q}]}}`, o.code),
			`mutation {addOrder(input: {code: "%s", lines: [{key: "%[1]s-1"}, {key: "%[1]s-2"}]}) {order {code}}}`, o.code)
		if o.added != unknown {
			r.readOrder(o.code, o.added == acknowledged)
		}
		switch {
		case n%4 == 0:
			r.expect(`{"addOrder":null}`, `mutation {addOrder(input: {code: "barred-%s", barred: true}) {numUids}}`, o.code)
		case o.added != acknowledged:
		case n%4 == 1:
			o.deleted = r.expect(`{"deleteOrder":{"numUids":1}}`, `mutation {deleteOrder(filter: {code: {eq: %q}}) {numUids}}`, o.code)
			if o.deleted != unknown {
				r.readOrder(o.code, o.deleted == notWritten)
			}
		default:
			w.kept.Store(&o.code)
		}
		w.orders = append(w.orders, o)
	}
}

func (r *run) read(ctx context.Context) {
	for ; ctx.Err() == nil; time.Sleep(10 * time.Millisecond) {
		w := r.writers[rand.IntN(len(r.writers))]
		lowest := w.sure.Load()
		if got, told := r.send(fmt.Sprintf(`{getCounter(name: %q) {a b}}`, w.name)); told == acknowledged {
			var a, b int64
			_, err := fmt.Sscanf(got, `{"getCounter":{"a":%d,"b":%d}}`, &a, &b)
			if highest := w.sent.Load(); err != nil || a != b || a < lowest || a > highest {
				r.note(r.wrong, "the counter %s gave %s, want two equal values from %d to %d", w.name, got, lowest, highest)
			}
		}
		if code := w.kept.Load(); code != nil {
			r.readOrder(*code, true)
		}
	}
}
